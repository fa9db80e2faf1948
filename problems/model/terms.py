"""The kinds of term, each made from plain arrays with one entry for each person in the model.

Every objective and rule is one or more of these. A function here says what is measured in one
team; `Term.replace` then sets the target, weight, constant, team and `worst`. Members are distinct
people. A member with a blank (NaN, a code of -1 or an empty list) takes no part, and a team with
nobody taking part measures 0 unless a function says otherwise.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from problems import model
from problems.jit.arrays import Bits2, Floats, Floats2, Ints, Ints2
from problems.model import Term

# Up to this many people, complete answers are also laid out by pair, so that a move costs O(1).
ALPHA_PAIRS_UP_TO = 1500
# Up to this many, small whole pair values are also kept as bytes, which stay in the fastest caches.
SMALL_TABLE_UP_TO = 1000


def total(numbers: Floats) -> Term:
    """The sum of the members' numbers."""
    return Term(kind=model.TOTAL, numbers=np.append(np.nan_to_num(numbers), 0.0))


def limits(numbers: Floats, low: float, high: float) -> Term:
    """How far that sum lies outside [low, high]. Either may be infinite."""
    return total(numbers).replace(kind=model.LIMITS, low=low, high=high)


def mean_gap(numbers: Floats, centre: float) -> Term:
    """The distance of the members' mean from `centre`."""
    return Term(kind=model.MEAN, numbers=np.append(numbers, np.nan), low=centre)


def spread(numbers: Floats) -> Term:
    """The largest number less the smallest."""
    return Term(kind=model.RANGE, numbers=np.append(numbers, np.nan))


def seat_levels(levels: Floats2, rows: Ints) -> Term:
    """The sum over filled seats of `levels[rows[seat], holder]`."""
    return Term(kind=model.SEATS, table=np.pad(levels, ((0, 0), (0, 1))), rows=rows)


def places(elsewhere: Floats, listed: Any) -> Term:
    """The sum over members of `elsewhere[person] + listed[person, team]`; `listed` is sparse."""
    return _sparse(model.PLACES, listed).replace(numbers=np.append(elsewhere, 0.0))


def pairs(values: Floats2) -> Term:
    """The sum over unordered pairs of members of a symmetric table. The diagonal is ignored."""
    term = Term(kind=model.PAIRS, table=_by_pair(values))
    if len(values) > SMALL_TABLE_UP_TO:
        return term
    small = term.table.clip(-128, 127).astype(np.int8)
    return term.replace(small_table=small) if (small == term.table).all() else term


def links(values: Any) -> Term:
    """The same sum for a sparse symmetric table."""
    return _sparse(model.LINKS, sparse.triu(values, 1) + sparse.tril(values, -1))


def diameter(distances: Floats2) -> Term:
    """The longest distance between two members."""
    return Term(kind=model.DIAMETER, table=_by_pair(distances))


def spanning_tree(distances: Floats2) -> Term:
    """The length of the members' minimum spanning tree."""
    return Term(kind=model.TREE, table=_by_pair(distances))


def disagreement(answers: Ints2, values: Floats, level: int) -> Term:
    """Minus Krippendorff's alpha, and -1 where alpha is undefined.

    `answers[person, question]` is a position in `values`, which ascend.
    """
    padded = np.pad(answers, ((0, 1), (0, 0)), constant_values=-1)
    term = Term(kind=model.ALPHA, answers=padded, by_code=values, level=level)
    if level == model.NOMINAL and len(values) <= 16:
        codes = np.repeat(padded.T, 2, axis=0)
        ones = np.uint64(1) << (8 * (codes % 8)).astype(np.uint64)
        term = term.replace(packed=ones * (codes // 8 == np.arange(len(codes))[:, None] % 2))
    few = max(len(answers), len(values)) <= ALPHA_PAIRS_UP_TO
    if level == model.ORDINAL or not few or (answers < 0).any():
        return term
    apart = _differences(values, level)
    observed = sum(apart[np.ix_(column, column)] for column in answers.T)
    counts = np.array([np.bincount(row, minlength=len(values)) for row in answers])
    expected = counts @ apart @ counts.T
    return term.replace(
        table=_by_pair(np.asarray(observed)),
        second_table=_by_pair(expected),
        numbers=np.append(np.diag(expected) / 2, 0.0),
        low=apart[apart > 0].min(initial=np.inf) / 2,  # a smaller expected sum is rounding error
    )


def mix(codes: Ints, shares: Floats | Floats2, sections: Ints | None = None) -> Term:
    """Summed over codes, how far its count lies outside size × share, rounded down and up.

    With `sections`, which no move may mix, `shares` has a row for each. `by_code` has the least.
    """
    table = np.atleast_2d(shares)
    term = Term(kind=model.MIX, codes=np.append(codes, -1), table=table, by_code=table.min(axis=0))
    return term if sections is None else term.replace(rows=sections)


def repeats(codes: Ints) -> Term:
    """The number of members less the number of distinct codes."""
    return lone(codes, np.zeros(codes.max(initial=-1) + 1)).replace(kind=model.REPEATS)


def lone(codes: Ints, watched: Floats) -> Term:
    """The sum of `watched[code]` over the codes that exactly one member has."""
    return Term(kind=model.LONE, codes=np.append(codes, -1), by_code=watched)


def alike(lists: Sequence[Sequence[int]]) -> Term:
    """The number of members less the count of the code that most of them list."""
    return _listed(model.ALIKE, lists)


def overlap(lists: Sequence[Sequence[int]], at_least: int) -> Term:
    """How many short of `at_least` the codes are that every member lists.

    `numbers` is 1 for those who take part. Set it for someone whose list is empty but not blank.
    """
    return _listed(model.OVERLAP, lists).replace(low=at_least)


def _by_pair(values: Floats2) -> Floats2:
    table = np.pad(np.asarray(values, float), (0, 1))
    np.fill_diagonal(table, 0.0)
    return table


def _sparse(kind: int, values: Any) -> Term:
    rows = sparse.csr_array(values, dtype=float, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    return Term(kind=kind, starts=rows.indptr, items=rows.indices, amounts=rows.data)


def _differences(values: Floats, level: int) -> Floats2:
    gap = values[:, None] - values
    if level == model.NOMINAL:
        return 1.0 - np.eye(len(values))
    if level == model.INTERVAL:
        return gap**2
    both = values[:, None] + values
    return np.divide(gap, both, out=np.zeros_like(gap), where=both != 0) ** 2


def _listed(kind: int, lists: Sequence[Sequence[int]]) -> Term:
    distinct = [sorted(set(codes)) for codes in lists]
    lengths = np.array([len(codes) for codes in distinct], int)
    items = np.array([code for codes in distinct for code in codes], np.int32)
    sets: Bits2 = np.zeros((len(lists) + 1, items.max(initial=0) // 64 + 1), np.uint64)
    owners = np.repeat(np.arange(len(lists)), lengths)
    np.bitwise_or.at(sets, (owners, items // 64), np.uint64(1) << (items % 64).astype(np.uint64))
    return Term(
        kind=kind,
        sets=sets,
        numbers=np.append(lengths > 0, 0.0),
        starts=np.append(0, np.cumsum(lengths)),
        items=items,
    )
