"""The rank test: Wilcoxon and Mann-Whitney's, summed over problems, with Holm's correction.

SciPy's test is exact only without ties. Searches tie all the time, by reaching the same optimum,
and its approximation then finds a difference between three seeds and three.
"""

import math
from collections.abc import Sequence

import numpy as np

from problems.jit.arrays import Floats

LEVEL = 0.05  # of significance
EQUAL = 1e-9  # values that differ by less than this share are tied
MOST_EXACT = 60  # With more values than this on one problem, the normal approximation is used.


def midranks(losses: Floats) -> Floats:
    """Ranks from 1 for the least. Tied values, infinite ones too, share their mean rank."""
    order = np.argsort(losses, kind="stable")
    ordered = losses[order]
    level = np.cumsum(np.append(False, ~np.isclose(ordered[1:], ordered[:-1], EQUAL, 0)))
    counts = np.bincount(level)
    ranks = np.empty(len(losses))
    ranks[order] = (np.cumsum(counts) - (counts - 1) / 2)[level]
    return ranks


def rank_test(samples: Sequence[tuple[Floats, Floats]]) -> float:
    """The two-sided p-value that the first side has the lower losses; 1 if they are the higher.

    There is a pair of samples for each problem. Values are ranked within a problem only.
    """
    doubled = [(2 * midranks(np.concatenate(pair))).astype(int) for pair in samples]
    blocks = [(ranks, len(pair[0])) for ranks, pair in zip(doubled, samples, strict=True)]
    observed = sum(int(ranks[:size].sum()) for ranks, size in blocks)
    expected = sum(size * (len(ranks) + 1) for ranks, size in blocks)
    if observed >= expected:
        return 1.0
    if max(map(len, doubled)) > MOST_EXACT:
        variance = sum(
            ranks.var() * size * (len(ranks) - size) / (len(ranks) - 1) for ranks, size in blocks
        )
        return math.erfc((expected - observed - 1) / math.sqrt(2 * variance))
    chances = np.ones(1)
    for ranks, size in blocks:
        chances = np.convolve(chances, _chances_of_sums(ranks.tolist(), size))[: observed + 1]
    return min(2 * float(chances.sum()), 1.0)


def _chances_of_sums(ranks: list[int], size: int) -> Floats:
    """For each sum from 0 up, the chance that `size` of the ranks drawn at random add up to it."""
    ways = np.zeros((size + 1, sum(ranks) + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] = ways[1:, rank:] + ways[:-1, :-rank]
    return np.asarray(ways[size] / ways[size].sum())


def holm_corrected(p_values: Sequence[float], configurations: int) -> Floats:
    """Holm's correction of the p-values of the leader against each other configuration.

    The leader was picked by looking at the results, so every pair counts as having been tested.
    """
    order = np.argsort(p_values)
    factors = math.comb(configurations, 2) - np.arange(len(order))
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(factors * np.asarray(p_values)[order]).clip(max=1)
    return adjusted


def seeds_needed(configurations: int, problems: int) -> int:
    """The fewest seeds with which the clearest possible lead would pass the test."""
    seeds = 1
    while 2 * math.comb(configurations, 2) > LEVEL * min(
        math.comb(2 * seeds, seeds) ** problems, 2**99
    ):
        seeds += 1
    return seeds
