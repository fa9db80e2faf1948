"""Constrained non-dominated sorting and crowding distance, as in NSGA-II (Deb et al. 2002)."""

import threading
from functools import lru_cache

import numpy as np

from problems.jit.arrays import Floats2, Ints
from problems.jit.kernel import inline, kernel, step
from problems.jit.structs import Struct

# The columns of `keys`, which rows are sorted by. The objectives come after VIOLATION.
REPEATED, FRONT, CROWDED, VIOLATION = range(4)


class _SortState(Struct):
    keys: Floats2  # by row; CROWDED is minus the crowding distance, so that less is better
    order: Ints  # rows, as last sorted
    merged: Ints  # scratch for sorting
    newest: Ints  # by front: the row that was last put into it
    previous: Ints  # by row: the one put into its front before it


@inline
def _before(keys: Floats2, row: int, other: int, column: int, end: int) -> bool:
    while column < end - 1 and keys[row, column] == keys[other, column]:
        column += 1
    return keys[row, column] < keys[other, column]


@step
def _sort(state: _SortState, column: int, end: int) -> None:
    """A stable merge sort of `order` by the keys from `column` up to `end`."""
    order, merged, rows, width = state.order, state.merged, len(state.order), 1
    while width < rows:
        for start in range(0, rows, 2 * width):
            middle, stop = min(start + width, rows), min(start + 2 * width, rows)
            left, right = start, middle
            for place in range(start, stop):
                from_right = left == middle or (
                    right < stop and _before(state.keys, order[right], order[left], column, end)
                )
                merged[place] = order[right if from_right else left]
                left, right = left + (not from_right), right + from_right
        for place in range(rows):
            order[place] = merged[place]
        width *= 2


@inline
def _at_most(keys: Floats2, row: int, other: int) -> bool:
    at_most = True
    for column in range(VIOLATION, keys.shape[1]):
        at_most &= keys[row, column] <= keys[other, column]
    return at_most


@step
def _front_dominates(state: _SortState, front: int, row: int) -> bool:
    keys, member = state.keys, state.newest[front]
    if keys[member, VIOLATION] < keys[row, VIOLATION]:
        return True
    if keys.shape[1] <= VIOLATION + 3:  # with two objectives, the newest is best in the second
        return _at_most(keys, member, row)
    while member >= 0 and not _at_most(keys, member, row):
        member = state.previous[member]
    return member >= 0


@step
def _sort_into_fronts(state: _SortState) -> None:
    """Give each row its front, by efficient non-dominated sorting with binary search (ENS-BS).

    The rows are in lexicographic order, so a row can be dominated only by earlier ones.
    """
    keys, fronts, last = state.keys, 0, -1
    for row in state.order:
        if last >= 0 and _at_most(keys, row, last):
            keys[row, FRONT], keys[row, REPEATED] = keys[last, FRONT], 1
            continue
        low, high = 0, fronts
        while low < high:
            middle = (low + high) // 2
            dominated = _front_dominates(state, middle, row)
            low, high = (middle + 1, high) if dominated else (low, middle)
        state.previous[row] = state.newest[low] if low < fronts else -1
        keys[row, FRONT], state.newest[low] = low, row
        fronts, last = max(fronts, low + 1), row


@step
def _add_crowding(state: _SortState, column: int) -> None:
    """Add one objective's share to every crowding distance. `order` is sorted by that objective."""
    keys, newest, previous = state.keys, state.newest, state.previous
    for front in range(len(newest)):
        newest[front] = -1
    for row in state.order:
        if not keys[row, REPEATED]:
            front = int(keys[row, FRONT])
            previous[row], newest[front] = newest[front], row
    for highest in newest:
        if highest < 0:
            break
        lowest = highest
        while previous[lowest] >= 0:
            lowest = previous[lowest]
        span = keys[highest, column] - keys[lowest, column]
        above, row = highest, previous[highest]
        while span > 0 and row != lowest:
            keys[row, CROWDED] -= (keys[above, column] - keys[previous[row], column]) / span
            above, row = row, previous[row]
        if span > 0 or highest == lowest:
            keys[highest, CROWDED] = keys[lowest, CROWDED] = -np.inf


@kernel
def _rank(state: _SortState, scores: Floats2) -> None:
    """Leave the rows in `state.order`, best first, by non-dominated sorting and crowding.

    For n rows it costs O(n log n) with two objectives, and at worst O(objectives × n²) with more.
    """
    keys, end = state.keys, state.keys.shape[1]
    for row in range(len(scores)):
        state.order[row] = row
        keys[row, REPEATED] = keys[row, CROWDED] = 0
        for column in range(VIOLATION, end):
            keys[row, column] = scores[row, column - VIOLATION - 1]  # -1 is the violation
    _sort(state, VIOLATION, end)
    _sort_into_fronts(state)
    for column in range(VIOLATION + 1, end):
        if column > VIOLATION + 1:
            _sort(state, column, column + 1)
        _add_crowding(state, column)
    _sort(state, REPEATED, VIOLATION)


@lru_cache(maxsize=16)
def _sort_state(rows: int, columns: int, thread: int) -> _SortState:
    """Buffers for one thread, cached because making them takes longer than a small sort."""
    order, merged, newest, previous = np.zeros((4, rows), np.int32)
    keys = np.zeros((rows, VIOLATION + columns))
    return _SortState(keys=keys, order=order, merged=merged, newest=newest, previous=previous)


def best_first(scores: Floats2) -> Ints:
    """Order rows by front, then by falling crowding distance, with repeated scores last.

    The last column is the violation, and a smaller violation dominates whatever the objectives.
    """
    state = _sort_state(*scores.shape, threading.get_ident())
    _rank(state, np.array(scores, float, order="C"))
    return state.order.copy()
