"""The table of how many people of each department go into each team."""

from typing import NamedTuple

import numpy as np

from problems.errors import InputError, suggestion
from problems.limits import MAX_PEOPLE
from problems.people.columns import Column
from problems.tables import Table, fold
from problems.tables.number_parsing import is_label
from problems.tables.text_matching import category
from problems.wording import counted, listed

_TOTALS = ("total", "totals", "sum")


class Quotas(NamedTuple):
    """A table of quotas. `values` and `teams` are its row and column labels, if it has any."""

    file: str
    counts: np.ndarray  # by value and team
    values: list[str]
    teams: list[str]


def read_quotas(grid: Table, by: str | None) -> Quotas:
    """Read quotas, with or without labels. A blank is 0, and a last line of totals is skipped."""
    top, side = grid.frame.iloc[0].tolist(), grid.text(grid.columns[0])
    words_above, words_beside = (any(map(is_label, cells[1:])) for cells in (top, side))
    numbered = top[1:] == [str(number) for number in range(1, len(top))] and len(top) > 2
    names_column = bool(by) and fold(top[0]) == fold(by or "")
    has_top = words_above or names_column or (not top[0] and (words_beside or numbered))
    has_top = has_top or (is_label(top[0]) and not words_beside)
    has_side = words_beside or (has_top and (names_column or not top[0] or not words_above))
    has_side = has_side and len(top) > 1
    counts = np.nan_to_num(grid.block_numbers(int(has_top), int(has_side)))
    for row, column in np.argwhere((counts < 0) | (counts % 1 > 0) | (counts > MAX_PEOPLE))[:1]:
        cause = f"{counts[row, column]:g} is not a number of people."
        raise grid.error(cause, row + has_top, grid.columns[column + has_side])
    teams, values = top[has_side:] * has_top, side[has_top:] * has_side
    if teams and fold(teams[-1]) in _TOTALS:
        counts, teams = counts[:, :-1], teams[:-1]
    if values and fold(values[-1]) in _TOTALS:
        counts, values = counts[:-1], values[:-1]
    if not counts.size:
        raise grid.error("there are no quotas in it.")
    if "" in teams or "" in values:
        raise grid.error(f"a {'column' if '' in teams else 'row'} of the quotas has no label.")
    for team in np.flatnonzero(counts.sum(axis=0) == 0)[:1]:
        raise grid.error("this team would have nobody.", None, grid.columns[team + has_side])
    return Quotas(grid.file, counts.astype(int), values, teams)


def counts_by_code(quotas: Quotas, by: Column) -> np.ndarray:
    """The quotas with a row for each category of `by`, checked to seat exactly its people."""
    codes, labels = by.codes()
    if quotas.values:
        counts = _by_label(quotas, labels, by.header)
    elif len(counts := quotas.counts[quotas.counts.any(axis=1)]) != len(labels):
        raise InputError(
            f"it has {counted(len(counts), 'row')}, but the column {by.header!r} has "
            f"{counted(len(labels), 'value')}: {listed(labels)}.",
            quotas.file,
        )
    seats, people = counts.sum(axis=1), np.bincount(codes, minlength=len(labels))
    if wrong := [
        f"{labels[code]} has {counted(people[code])} for {counted(seats[code], 'seat')}"
        for code in np.flatnonzero(seats != people)
    ]:
        raise InputError(f"the quotas do not add up: {listed(wrong)}.", quotas.file)
    return counts


def _by_label(quotas: Quotas, labels: list[str], header: str) -> np.ndarray:
    code_of = {category(label): code for code, label in enumerate(labels)}
    counts, seen = np.zeros((len(labels), quotas.counts.shape[1]), int), set()
    for value, row in zip(quotas.values, quotas.counts, strict=True):
        if (key := category(value)) in seen:
            raise InputError(f"there are two rows for {value!r}.", quotas.file)
        seen.add(key)
        if key in code_of:
            counts[code_of[key]] = row
        elif row.any():
            cause = f"nobody has {value!r} in the column {header!r}. {suggestion(value, labels)}"
            raise InputError(cause, quotas.file)
    return counts
