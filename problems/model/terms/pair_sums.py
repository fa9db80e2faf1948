"""Terms that sum a table, dense or sparse, over the pairs of a team's members."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
from scipy import sparse

from problems.jit.arrays import Floats, Floats2
from problems.model import LINKS, PAIRS, Model, Term
from problems.model.terms.extremes import extreme_row_sums, pool_members, sum_over_pools
from problems.model.terms.kind import Range, TermKind, cost_by_pair, fixed_cost

# Up to this many people, small whole pair values are also kept as bytes, which fit a fast cache.
SMALL_TABLE_UP_TO = 1000
ROWS_AT_ONCE = 256  # bounds sort the table in blocks of rows, to avoid a copy of all of it


def pair_table(values: Floats2) -> Floats2:
    """A table by two people as terms hold it, with zeros on the diagonal and for `NOBODY`."""
    table = np.pad(np.asarray(values, float), (0, 1))
    np.fill_diagonal(table, 0.0)
    return table


def sparse_term(kind: int, values: Any) -> Term:
    """A term that holds a sparse table, with a row for each person, in compressed (CSR) form."""
    rows = sparse.csr_array(values, dtype=float, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    return Term(kind=kind, starts=rows.indptr, items=rows.indices, amounts=rows.data)


def sparse_move_cost(model: Model, term: Term) -> float:
    """The nanoseconds that it takes to read the sparse rows of the people whom a move shifts."""
    return 10 + 4 * len(term.items) / model.people


def pairs(values: Floats2) -> Term:
    """The sum over unordered pairs of members of a symmetric table. The diagonal is ignored."""
    term = Term(kind=PAIRS, table=pair_table(values))
    if len(values) > SMALL_TABLE_UP_TO:
        return term
    small = term.table.clip(-128, 127).astype(np.int8)
    return term.replace(small_table=small) if (small == term.table).all() else term


def _pair_contributions(model: Model, term: Term, fewest: int, most: int) -> tuple[Floats, Floats]:
    """Each person adds half of their values with their teammates."""
    parts = []
    for first in range(0, model.people, ROWS_AT_ONCE):
        rows = term.table[:-1, :-1][first : first + ROWS_AT_ONCE].copy()
        np.fill_diagonal(rows[:, first:], np.inf)
        parts.append(extreme_row_sums(np.sort(rows)[:, :-1], fewest - 1, most - 1))
    low, high = np.concatenate(parts, axis=1) / 2
    return low, high


def _pair_pool_bounds(model: Model, term: Term, teams: Sequence[int]) -> list[Range]:
    @cache
    def between(one: int, other: int) -> Range:
        rows, columns = pool_members(model, one), pool_members(model, other)
        block = term.table[np.ix_(rows, columns)][rows[:, None] != columns]
        return (block.min(), block.max()) if block.size else (0.0, 0.0)

    def by_pair_of_seats(pools: list[int]) -> list[Range]:
        return [between(*sorted(pair)) for pair in combinations(pools, 2)]

    return [sum_over_pools(model, team, by_pair_of_seats) for team in teams]


def links(values: Any) -> Term:
    """The sum over unordered pairs of members of a sparse symmetric table."""
    return sparse_term(LINKS, sparse.triu(values, 1) + sparse.tril(values, -1))


def _link_contributions(model: Model, term: Term, fewest: int, most: int) -> tuple[Floats, Floats]:
    """Each person adds at most half of their strongest links, one for each teammate."""
    owner = np.repeat(np.arange(model.people), np.diff(term.starts))
    kept = np.arange(len(owner)) - term.starts[owner] < most - 1

    def strongest(amounts: Floats) -> Floats:
        gains = np.maximum(amounts, 0)
        return np.bincount(owner, gains[np.lexsort((-gains, owner))] * kept, model.people) / 2

    return -strongest(-term.amounts), strongest(term.amounts)


KINDS = (
    TermKind(
        PAIRS,
        contributions=_pair_contributions,
        pool_bounds=_pair_pool_bounds,
        measure_cost=cost_by_pair,
        move_cost=fixed_cost(2),
    ),
    TermKind(LINKS, contributions=_link_contributions, move_cost=sparse_move_cost),
)
