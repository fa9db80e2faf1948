"""The least and the greatest sums that a team can reach, from which kinds build their bounds."""

from collections.abc import Callable

import numpy as np

from problems.jit.arrays import Floats, Floats2, Ints
from problems.model import Model
from problems.model.terms.kind import UNBOUNDED, Range


def extreme_sums(numbers: Floats, fewest: int, most: int) -> Range:
    """The least and the greatest sum of between `fewest` and `most` of the numbers."""
    low, high = extreme_row_sums(np.sort(numbers)[None], fewest, most)
    return float(low[0]), float(high[0])


def extreme_row_sums(ascending: Floats2, fewest: int, most: int) -> tuple[Floats, Floats]:
    """The `extreme_sums` of each row of a table whose rows are sorted."""
    smallest, largest = ascending[:, :most], ascending[:, ::-1][:, :most]
    return (
        smallest[:, :fewest].sum(axis=1) + np.minimum(smallest[:, fewest:], 0).sum(axis=1),
        largest[:, :fewest].sum(axis=1) + np.maximum(largest[:, fewest:], 0).sum(axis=1),
    )


def pool_members(model: Model, pool: int) -> Ints:
    """The people in a pool."""
    return model.pool_people[model.pool_start[pool] : model.pool_start[pool + 1]]


def sum_over_pools(model: Model, team: int, summands: Callable[[list[int]], list[Range]]) -> Range:
    """Bound a team's sum by its seats' pools, from which `summands` bounds each thing summed.

    This beats a bound from the team's size only where its seats draw on different pools and
    people may be left out, so elsewhere it is not worked out.
    """
    pools = model.seat_pool[model.first_seat[team] : model.first_seat[team + 1]].tolist()
    if model.place_everyone or len(set(pools)) == 1:
        return UNBOUNDED
    parts = np.array(summands(pools))
    if model.multi_role[team]:  # someone in two seats counts once, so any summand may drop out
        parts = np.column_stack([np.minimum(parts[:, 0], 0), np.maximum(parts[:, 1], 0)])
    low, high = parts.sum(axis=0)
    return low, high
