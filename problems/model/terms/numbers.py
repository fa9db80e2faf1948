"""Terms over one number for each person: totals, limits, means, ranges, seats and places."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from problems.jit.arrays import Floats, Floats2, Ints
from problems.model import LIMITS, MEAN, PLACES, RANGE, SEATS, TOTAL, Model, Term
from problems.model.terms.extremes import extreme_sums, pool_members, sum_over_pools
from problems.model.terms.kind import Range, TermKind, fixed_cost
from problems.model.terms.pair_sums import sparse_move_cost, sparse_term


def total(numbers: Floats) -> Term:
    """The sum of the members' numbers."""
    return Term(kind=TOTAL, numbers=np.append(np.nan_to_num(numbers), 0.0))


def _total_pool_bounds(model: Model, term: Term, teams: Sequence[int]) -> list[Range]:
    def by_seat(pools: list[int]) -> list[Range]:
        levels = [term.numbers[pool_members(model, pool)] for pool in pools]
        return [(level.min(), level.max()) for level in levels]

    return [sum_over_pools(model, team, by_seat) for team in teams]


def limits(numbers: Floats, low: float, high: float) -> Term:
    """How far the sum of the members' numbers lies outside [low, high]. Either may be infinite."""
    return total(numbers).replace(kind=LIMITS, low=low, high=high)


def mean_gap(numbers: Floats, centre: float) -> Term:
    """The distance of the members' mean from `centre`."""
    return Term(kind=MEAN, numbers=np.append(numbers, np.nan), low=centre)


def _mean_gap_bounds(term: Term, fewest: int, most: int) -> Range:
    gaps = term.numbers[~np.isnan(term.numbers)] - term.low
    counted = max(1, fewest - (len(term.numbers) - 1 - len(gaps)))
    return 0, max(map(abs, extreme_sums(gaps, counted, counted))) / counted


def spread(numbers: Floats) -> Term:
    """The largest of the members' numbers less the smallest."""
    return Term(kind=RANGE, numbers=np.append(numbers, np.nan))


def _spread_bounds(term: Term, fewest: int, most: int) -> Range:
    known = term.numbers[~np.isnan(term.numbers)]
    return 0, float(np.ptp(known)) if most > 1 and len(known) else 0


def seat_levels(levels: Floats2, rows: Ints) -> Term:
    """The sum over filled seats of `levels[rows[seat], holder]`."""
    return Term(kind=SEATS, table=np.pad(levels, ((0, 0), (0, 1))), rows=rows)


def _seat_pool_bounds(model: Model, term: Term, teams: Sequence[int]) -> list[Range]:
    bounds = []
    for team in teams:
        levels = [
            term.table[term.rows[seat], pool_members(model, model.seat_pool[seat])]
            for seat in range(model.first_seat[team], model.first_seat[team + 1])
        ]
        lows, highs = np.transpose([(level.min(), level.max()) for level in levels])
        filled = int(model.min_size[team]), len(levels)
        bounds.append((extreme_sums(lows, *filled)[0], extreme_sums(highs, *filled)[1]))
    return bounds


def places(elsewhere: Floats, listed: Any) -> Term:
    """The sum over members of `elsewhere[person] + listed[person, team]`; `listed` is sparse."""
    return sparse_term(PLACES, listed).replace(numbers=np.append(elsewhere, 0.0))


def _place_contributions(model: Model, term: Term, fewest: int, most: int) -> tuple[Floats, Floats]:
    shape = (model.people, len(model.min_size))
    listed = sparse.csr_array((term.amounts, term.items, term.starts), shape, copy=True)
    elsewhere = term.numbers[:-1]
    return elsewhere + listed.min(axis=1).toarray(), elsewhere + listed.max(axis=1).toarray()


KINDS = (
    TermKind(
        TOTAL,
        contributions=lambda model, term, fewest, most: (term.numbers[:-1], term.numbers[:-1]),
        pool_bounds=_total_pool_bounds,
        move_cost=fixed_cost(2),
    ),
    TermKind(LIMITS, move_cost=fixed_cost(2)),  # only rules use it, and they need no bounds
    TermKind(MEAN, _mean_gap_bounds, move_cost=fixed_cost(8)),
    TermKind(RANGE, _spread_bounds, move_cost=fixed_cost(8)),
    TermKind(SEATS, pool_bounds=_seat_pool_bounds, move_cost=fixed_cost(2)),
    TermKind(PLACES, contributions=_place_contributions, move_cost=sparse_move_cost),
)
