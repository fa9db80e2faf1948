"""Random numbers inside kernels: SplitMix64, which costs about a nanosecond a draw."""

import numpy as np

from problems.jit.arrays import Floats, Ints
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct


class Rng(Struct):
    """A stream of random numbers. Any `state` is a good seed."""

    state: int


@inline
def _bits(rng: Rng) -> int:
    """53 random bits."""
    bits = np.uint64(rng.state) + np.uint64(0x9E3779B97F4A7C15)
    rng.state = np.int64(bits)  # type: ignore[assignment]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)))


@inline
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    return _bits(rng) * 2.0**-53


@inline
def below(rng: Rng, bound: int) -> int:
    """A whole number in [0, bound), for a bound under 2³¹."""
    return ((_bits(rng) >> 21) * bound) >> 32


@step
def shuffle(rng: Rng, items: Ints, count: int) -> None:
    """Put the first `count` items in random order (Fisher-Yates), in O(count)."""
    for last in range(count - 1, 0, -1):
        other = below(rng, last + 1)
        items[last], items[other] = items[other], items[last]


@step
def roulette(rng: Rng, running_total: Floats, start: int, stop: int) -> int:
    """Draw a position in [start, stop) in proportion to its weight, by bisection.

    `running_total` holds the cumulative weights, counted from `start`.
    """
    mark = uniform(rng) * running_total[stop - 1]
    stop -= 1
    while start < stop:
        middle = (start + stop) // 2
        if running_total[middle] > mark:
            stop = middle
        else:
            start = middle + 1
    return start
