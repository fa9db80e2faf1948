"""Random numbers inside kernels: SplitMix64, which costs about a nanosecond a draw."""

import numpy as np

from problems.arrays import Floats, Ints
from problems.kernel import inline, step
from problems.structs import Struct


class Chance(Struct):
    """A stream of random numbers. Any `state` is a good seed."""

    state: int


@inline
def _bits(chance: Chance) -> int:
    """53 random bits."""
    bits = np.uint64(chance.state) + np.uint64(0x9E3779B97F4A7C15)
    chance.state = np.int64(bits)  # type: ignore[assignment]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)))


@inline
def uniform(chance: Chance) -> float:
    """A number in [0, 1)."""
    return _bits(chance) * 2.0**-53


@inline
def below(chance: Chance, bound: int) -> int:
    """A whole number in [0, bound), for a bound under 2³¹."""
    return ((_bits(chance) >> 21) * bound) >> 32


@step
def shuffle(chance: Chance, items: Ints, count: int) -> None:
    """Put the first `count` items in random order."""
    for last in range(count - 1, 0, -1):
        other = below(chance, last + 1)
        items[last], items[other] = items[other], items[last]


@step
def roulette(chance: Chance, running_total: Floats, start: int, stop: int) -> int:
    """A position in [start, stop), in proportion to weights whose running total begins at start."""
    mark = uniform(chance) * running_total[stop - 1]
    stop -= 1
    while start < stop:
        middle = (start + stop) // 2
        if running_total[middle] > mark:
            stop = middle
        else:
            start = middle + 1
    return start
