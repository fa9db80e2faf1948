"""LFR networks (Lancichinetti, Fortunato, Radicchi 2008): power laws of degree and community size.

The published construction rewires until every degree is met, and may never end. Here, stubs (ends
of ties) left without a partner take a random one in their community, and random ties make up any
shortfall after that. So it always ends, with the number of ties asked for.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from problems.jit.arrays import Floats, Longs

DEGREE_EXPONENT = 2.5
COMMUNITY_EXPONENT = 1.5
_ROUNDS = 12


class Lfr(NamedTuple):
    """A generated network: each tie once, with `first` < `second`, and each node's community."""

    first: Longs
    second: Longs
    community: Longs


def lfr(random: Generator, nodes: int, degree: float, mixing: float) -> Lfr:
    """A network of this mean degree in which about `mixing` of the ties leave their community."""
    wanted = round(nodes * degree / 2)
    degrees = _degrees(random, nodes, degree)
    inside = _round(random, np.multiply(degrees, 1 - mixing))
    community = _communities(random, inside)
    inside = np.minimum(inside, np.bincount(community)[community] - 1)
    everyone = np.arange(nodes)
    keys, spare = _wire(random, np.repeat(everyone, inside), community, within=True)
    keys = np.concatenate([keys, _local_ties(random, spare, community, keys)])
    ends = np.repeat(everyone, degrees - inside)
    keys = np.concatenate([keys, _wire(random, ends, community, within=False)[0]])
    if len(keys) < wanted:
        keys = np.concatenate([keys, _random_ties(random, nodes, keys, wanted - len(keys))])
    first, second = np.divmod(np.sort(random.permutation(keys)[:wanted]), nodes)
    return Lfr(first, second, community)


def _power_law(quantile: Floats, exponent: float, least: float, most: float) -> Floats:
    power = 1 - exponent
    return (least**power + quantile * (most**power - least**power)) ** (1 / power)


def _round(random: Generator, values: Floats) -> Longs:
    """Round at random, so that the mean is kept."""
    return np.floor(values + random.random(len(values))).astype(np.int64)


def _degrees(random: Generator, nodes: int, mean: float) -> Longs:
    """Degrees under a power law whose lower end is found, by bisection, to give this mean."""
    most = min(nodes - 1, max(2 * mean, np.sqrt(nodes * mean) / 2))
    quantile, low, high = random.random(nodes), 0.0, mean
    for _ in range(30):
        least = (low + high) / 2
        degrees = _power_law(quantile, DEGREE_EXPONENT, least, most)
        low, high = (least, high) if degrees.mean() < mean else (low, least)
    return np.minimum(_round(random, degrees), nodes - 1)


def _communities(random: Generator, inside: Longs) -> Longs:
    """Put each node, highest degree first, in a random community large enough for its ties."""
    nodes = len(inside)
    least, most = np.minimum([1.25 * inside.min() + 3, 1.25 * inside.max() + 3], nodes)
    drawn = _power_law(random.random(nodes), COMMUNITY_EXPONENT, least, most).round()
    drawn[0] = round(most)
    sizes = drawn[np.cumsum(drawn) <= nodes].astype(np.int64)
    sizes += random.multinomial(nodes - sizes.sum(), sizes / sizes.sum())
    sizes = np.sort(sizes)[::-1]
    seats = np.repeat(np.arange(len(sizes)), sizes)
    order, turns = np.argsort(-inside, kind="stable"), np.arange(nodes)
    roomy = np.searchsorted(-sizes[seats], -inside[order], side="left")
    free = seats.tolist()
    for turn, pick in enumerate(random.integers(turns, np.maximum(roomy, turns + 1)).tolist()):
        free[turn], free[pick] = free[pick], free[turn]
    community = np.empty(nodes, np.int64)
    community[order] = free
    return community


def _keys(one: Longs, other: Longs, nodes: int) -> Longs:
    """Encode each tie as one number, whichever way round its ends are given."""
    return np.minimum(one, other) * nodes + np.maximum(one, other)


def _wire(random: Generator, ends: Longs, community: Longs, within: bool) -> tuple[Longs, Longs]:
    """Pair ends at random, within communities or across. Return the ties and the ends left."""
    keys = np.array([np.iinfo(np.int64).max])
    for _ in range(_ROUNDS):
        ends = random.permutation(ends)
        if within:
            ends = ends[np.argsort(community[ends], kind="stable")]
        paired = len(ends) // 2 * 2
        one, other = ends[0:paired:2], ends[1:paired:2]
        fit = np.flatnonzero((one != other) & ((community[one] == community[other]) == within))
        tried, pair = np.unique(_keys(one, other, len(community))[fit], return_index=True)
        places = np.searchsorted(keys, tried)
        new = keys[places] != tried
        keys = np.insert(keys, places[new], tried[new])
        ends = np.delete(ends, np.concatenate([2 * fit[pair[new]], 2 * fit[pair[new]] + 1]))
    return keys[:-1], ends


def _local_ties(random: Generator, ends: Longs, community: Longs, keys: Longs) -> Longs:
    """Up to one new tie for every two loose ends, to a random member of the same community."""
    members, sizes = np.argsort(community, kind="stable"), np.bincount(community)
    one = np.repeat(ends, 4)
    last = np.cumsum(sizes)[community[one]]
    other = members[random.integers(last - sizes[community[one]], last)]
    tried = np.unique(_keys(one, other, len(community))[one != other])
    return random.permutation(np.setdiff1d(tried, keys, assume_unique=True))[: len(ends) // 2]


def _random_ties(random: Generator, nodes: int, keys: Longs, count: int) -> Longs:
    """Draw so many distinct pairs that `count` of them are sure to be new, however dense it is."""
    drawn = random.choice(nodes * (nodes - 1) // 2, len(keys) + count, replace=False)
    before = np.arange(nodes) * (np.arange(nodes) - 1) // 2
    second = np.searchsorted(before, drawn, side="right") - 1
    tried = (drawn - before[second]) * nodes + second
    return tried[~np.isin(tried, keys, assume_unique=True)][:count]
