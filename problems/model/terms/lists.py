"""Terms over a list of values for each person: the most shared value, and those all share."""

from collections.abc import Sequence

import numpy as np

from problems.jit.arrays import Bits2
from problems.model import ALIKE, OVERLAP, Term
from problems.model.terms.kind import TermKind, fixed_cost


def alike(lists: Sequence[Sequence[int]]) -> Term:
    """The number of members less the count of the code that most of them list."""
    return _list_term(ALIKE, lists)


def overlap(lists: Sequence[Sequence[int]], at_least: int) -> Term:
    """How far the number of codes that every member lists falls short of `at_least`.

    `numbers` is 1 for those who take part. Set it for someone whose list is empty but not blank.
    """
    return _list_term(OVERLAP, lists).replace(low=at_least)


def _list_term(kind: int, lists: Sequence[Sequence[int]]) -> Term:
    """Hold the lists twice: as sparse rows to count from, and as bit sets to score moves with."""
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


KINDS = (
    TermKind(ALIKE, lambda term, fewest, most: (0, most - 1), move_cost=fixed_cost(8)),
    TermKind(OVERLAP, lambda term, fewest, most: (0, term.low), move_cost=fixed_cost(8)),
)
