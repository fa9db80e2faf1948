"""The weightings of the objectives that annealing chains take, and which island takes which."""

import numpy as np

from problems.jit.arrays import Floats, Floats2, Longs

SAMPLE = 2048  # weightings that stand for all
TO_AN_END = 0.25  # the share of them that weigh one objective alone
GOLDEN_RATIO = (5**0.5 - 1) / 2  # Its multiples fill an interval evenly, wherever they stop.


class Weightings:
    """A fixed sample of weightings, cut into regions that each hold an equal share of it.

    Regions with neighbouring numbers lie next to each other.
    """

    def __init__(self, criteria: int, regions: int) -> None:
        weights = np.random.default_rng(0).exponential(size=(SAMPLE, criteria)) ** 1.5
        weights /= weights.sum(axis=1, keepdims=True)
        ends = int(TO_AN_END * SAMPLE) if criteria else 0
        weights[:ends] = np.eye(criteria)[np.arange(ends) % max(criteria, 1)]
        self.weights = weights[_ordered(weights, np.arange(SAMPLE))] if criteria > 1 else weights
        self.regions = regions

    def pick(self, region: int, place: float) -> Floats:
        """The weighting at a place, from 0 to 1, in the region."""
        return self.weights[int((region % self.regions + place) / self.regions * SAMPLE)]

    def in_turn(self, region: int, turn: float, offset: float) -> Floats:
        """Weightings that cover the region evenly, turn after turn."""
        return self.pick(region, (offset + turn * GOLDEN_RATIO) % 1)


def _ordered(weights: Floats2, rows: Longs) -> Longs:
    """The rows in the order of a k-d tree, in which any stretch of them lies close together."""
    # The last weight follows from the others, which gives two objectives one fixed order.
    widest = weights[rows, : 1 if weights.shape[1] == 2 else None].std(axis=0).argmax()
    rows = rows[np.argsort(weights[rows, widest], kind="stable")]
    if len(rows) <= 16:
        return rows
    return np.concatenate([_ordered(weights, half) for half in np.array_split(rows, 2)])
