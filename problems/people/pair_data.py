"""Directed data about pairs of people: a matrix, a list of pairs, or typed names."""

from typing import Any

import numpy as np
from scipy import sparse

from problems.errors import InputError
from problems.jit.arrays import Floats2, Longs
from problems.limits import check_dense_pairs
from problems.people.roster import Roster
from problems.spec.criteria import PairSpec
from problems.spec.input_files import Sources
from problems.tables import Table, fold
from problems.tables.number_parsing import is_label, is_numeral
from problems.wording import between, counted, listed

Limits = tuple[float | None, float | None]


def read_pairs(
    goal: PairSpec, roster: Roster, sources: Sources, limits: Limits = (None, None)
) -> Any:
    """Read an objective's value for each ordered pair of people, refusing any outside `limits`.

    The result is square with a zero diagonal: an array if it came from a matrix, and otherwise
    sparse.
    """
    if goal.matrix:
        return _matrix(sources.grid(goal.matrix), roster, limits)
    if goal.pairs:
        return _pair_list(sources.table(goal.pairs, expect=["from", "to", "value"]), roster, limits)
    return nominated(goal.likes or [], roster) - nominated(goal.dislikes or [], roster)


def matrix_labels(grid: Table, ids: list[str] | None) -> tuple[list[str], list[str]]:
    """The labels above a matrix and those beside it; either list may be empty.

    Ids that are numbers look like values, and are told from them by the shape and by never
    repeating. `ids` is None where the matrix itself is to say who the people are.
    """
    top, side = grid.take([0]).frame.iloc[0].tolist(), grid.text(grid.columns[0])
    if len(side) == len(top) + 1 and _distinct(top) and not _has_words(side[1:]):
        return top, []
    if len(top) == len(side) + 1 and _distinct(side) and not _has_words(top[1:]):
        return [], side
    corner, top, side = top[0], top[1:], side[1:]
    if _has_words(top) and _has_words(side):
        return top, side
    if is_numeral(corner) or not (_distinct(top) and _distinct(side)):
        return [], []
    if ids is None:
        are_ids = len(top) > 2 and set(top) == set(side) and all(map(str.isdigit, top))
    else:
        are_ids = len(side) + 1 != len(ids) or (len(top) > 2 and set(top) <= set(ids))
    return (top, side) if are_ids else ([], [])


def _distinct(cells: list[str]) -> bool:
    return len(set(cells) - {""}) == len(cells)


def _has_words(cells: list[str]) -> bool:
    return any(map(is_label, cells))


def _matrix(grid: Table, roster: Roster, limits: Limits) -> Floats2:
    people = len(roster)
    check_dense_pairs(people, f"the matrix {grid.file}")
    if len(grid) == 1 and people > 1:
        raise grid.error(f"the matrix has only one row, but there are {counted(people)}.")
    top, side = matrix_labels(grid, roster.ids)
    if top and side and len(top) != len(side):
        _refuse_not_square(top, side, grid)
    first_row, first_column = int(bool(top)), int(bool(side))
    rows = columns = np.arange(people)
    if side:
        places = [grid.place(row) for row in range(first_row, len(grid))]
        rows = columns = _people_of_labels(side, places, "row", grid, roster)
    if top:
        places = [grid.place(0, column) for column in grid.columns[first_column:]]
        columns = _people_of_labels(top, places, "column", grid, roster)
        rows = rows if side else columns
    values = grid.block_numbers(first_row, first_column)
    if values.shape != (len(rows), len(columns)):
        size = f"{counted(values.shape[0], 'row')} and {counted(values.shape[1], 'column')}"
        raise grid.error(f"the matrix has {size}, but there are {counted(people)}.")
    values[(rows[:, None] == columns) | (rows[:, None] >= people) | (columns >= people)] = 0
    for row, column in np.argwhere(_outside(values, limits))[:1]:
        cause = f"{values[row, column]:g} is out of range: it must be {between(*limits)}."
        raise grid.error(cause, row + first_row, grid.columns[column + first_column])
    if blanks := int(np.isnan(values).sum()):
        grid.notes.append(f"{grid.file}: {counted(blanks, 'blank cell')}, taken as 0.")
    matrix = np.zeros((people + 1, people + 1))
    matrix[np.ix_(np.minimum(rows, people), np.minimum(columns, people))] = np.nan_to_num(values)
    return matrix[:people, :people]


def _refuse_not_square(top: list[str], side: list[str], grid: Table) -> None:
    size = f"{counted(len(side), 'row')} and {counted(len(top), 'column')}"
    more, fewer, lacking = (top, side, "row") if len(top) > len(side) else (side, top, "column")
    known = set(map(fold, fewer))
    odd = [repr(label) for label in more if fold(label) not in known]
    which = f" There is no {lacking} for {listed(odd)}." if odd else ""
    raise grid.error(f"the matrix must be square, but it has {size}.{which}")


def _people_of_labels(
    labels: list[str], places: list[str], line: str, grid: Table, roster: Roster
) -> Longs:
    """The person for each row or column label. Everyone who answered must appear exactly once."""
    found: dict[int, str] = {}
    for label, place in zip(labels, places, strict=True):
        person = roster.directory.position(label, grid.file, place)
        if person in found:
            raise InputError(f"{label!r} is also in {found[person]}.", grid.file, place)
        found[person] = place
    if missing := [person for person in range(roster.answered) if person not in found]:
        raise grid.error(f"the matrix has no {line} for {roster.named(missing)}.")
    return np.array(list(found), np.int64)


def _outside(values: np.ndarray, limits: Limits) -> np.ndarray:
    low, high = limits
    return (values < (-np.inf if low is None else low)) | (
        values > (np.inf if high is None else high)
    )


def _pair_list(table: Table, roster: Roster, limits: Limits) -> Any:
    givers, takers = (roster.directory.positions(table, end) for end in ("from", "to"))
    values = np.ones(len(table)) if len(table.columns) == 2 else table.numbers("value")
    for row in np.flatnonzero(_outside(values, limits) & (givers != takers))[:1]:
        cause = f"{values[row]:g} is out of range: it must be {between(*limits)}."
        raise table.error(cause, row, "value")
    if blanks := int(np.isnan(values).sum()):
        table.notes.append(f"{table.file}: {counted(blanks, 'blank value')}, taken as 0.")
    values = np.nan_to_num(values)
    keys = givers * (len(roster) + len(roster.excluded)) + takers
    _, firsts, group = np.unique(keys, return_index=True, return_inverse=True)
    for row in np.flatnonzero(values != values[firsts[group]])[:1]:
        cause = f"this pair has another value in {table.place(firsts[group[row]])}."
        raise table.error(cause, row)
    return _sparse(givers[firsts], takers[firsts], values[firsts], len(roster))


def nominated(names: list[str], roster: Roster) -> Any:
    """1 where one person names another in any of the columns, however often."""
    pairs: list[tuple[int, int]] = []
    for lists in (roster.nominations(name).people for name in names):
        pairs += [(giver, taker) for giver, takers in enumerate(lists) for taker in takers]
    givers, takers = np.array(pairs, np.int64).reshape(-1, 2).T
    return _sparse(givers, takers, np.ones(len(pairs)), len(roster)).minimum(1)


def _sparse(givers: Longs, takers: Longs, values: np.ndarray, people: int) -> Any:
    kept = (givers != takers) & (givers < people) & (takers < people)
    return sparse.csr_array((values[kept], (givers[kept], takers[kept])), (people, people))
