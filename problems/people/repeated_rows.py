"""Finds the rows that are one person answering again, and keeps the one that counts."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from problems.errors import InputError
from problems.people.identifiers import Identifiers, full_names
from problems.people.row_comparison import RowComparison, Verdict
from problems.tables import Table, fold
from problems.tables.cells import LeftOut
from problems.wording import counted, listed

_COMPARED = 20  # a row is compared with at most this many earlier people who share a key with it


class Doubt(NamedTuple):
    """Two rows, by the numbers that the user sees, that may be one person or two."""

    rows: tuple[int, int]
    label: str  # what they share
    column: str


def id_key(person: str) -> str:
    """The key under which two ids are the same."""
    return " ".join(person.casefold().split())


def refusal(file: str, doubts: Sequence[Doubt]) -> InputError:
    """The error that asks the user to settle these doubts."""
    (earlier, later), label, column = doubts[0]
    more = listed(f"{each.label!r} (rows {each.rows[0]} and {each.rows[1]})" for each in doubts[1:])
    return InputError(
        f"{label!r} is also in row {earlier}{f'; likewise {more}' * bool(more)}. If people "
        'answered twice, set `repeats` to "first" or "last" under [people], or give --repeats. If '
        'they are different people, set it to "keep", or name a column that tells them apart as '
        "`id`. `skip_rows` leaves out single rows.",
        file,
        f"row {later}, column {column!r}",
    )


def _sharing(cells: list[str]) -> Iterator[list[int]]:
    """The rows of each value that comes more than once."""
    keys = pd.Series(cells, dtype=object)
    keys = keys[keys.duplicated(keep=False) & (keys != "")]
    yield from (keys.index[at].tolist() for at in keys.groupby(keys, sort=False).indices.values())


def group_rows(
    table: Table, rows: RowComparison, found: Identifiers, given: list[str], repeats: str | None
) -> tuple[list[list[int]], list[Doubt]]:
    """The rows of each person who has several, and the pairs of rows that are in doubt."""

    def verdict(one: int, other: int) -> Verdict:
        if repeats in ("first", "last") and (given or not found.personal):
            return "different" if rows.contradicts(one, other, given) else "same"
        judged = "unclear" if given or not found.personal else rows.verdict(one, other)
        if repeats in ("first", "last"):
            by_name = fold(rows.names[one]) == fold(rows.names[other]) != ""
            by_name = by_name and not rows.contradicts(one, other, found.name)
            return "same" if judged != "different" or by_name else "different"
        return "unclear" if repeats == "error" and judged == "same" else judged

    shared = rows.keys | ({found.name[0]: rows.names} if found.name else {})
    if given or (not found.personal and table.find("id")):
        columns = given or [table.find("id") or table.columns[0]]
        shared = {columns[0]: full_names(table, columns)}
    person: dict[int, int] = {}  # by row, an earlier row of the same person
    doubts: dict[tuple[int, int], Doubt] = {}
    apart: dict[tuple[int, int], str] = {}

    def first(row: int) -> int:
        while row in person:
            row = person[row]
        return row

    for column, cells in shared.items() if repeats != "keep" else ():
        for same in _sharing(list(map(id_key if given else fold, cells))):
            earlier: list[int] = []
            for row in same:
                verdicts = {other: verdict(other, row) for other in earlier[-_COMPARED:]}
                twin = next((other for other, said in verdicts.items() if said == "same"), None)
                if twin is not None:
                    if first(row) != first(twin):
                        person[first(row)] = first(twin)
                    continue
                earlier.append(row)
                for other, said in verdicts.items():
                    numbers = table.number(other), table.number(row)
                    if said == "unclear":
                        doubts.setdefault((other, row), Doubt(numbers, cells[row], column))
                    else:
                        apart.setdefault(
                            (other, row), f"{cells[row]!r} (rows {numbers[0]} and {numbers[1]})"
                        )
    if twice := [text for (one, other), text in apart.items() if first(one) != first(other)]:
        table.note(
            f"these come twice, but seem to be different people, so all are placed: {listed(twice)}"
            ". To leave a row out, list it in `skip_rows` under [people]"
        )
    groups: dict[int, list[int]] = {}
    for row in person:
        groups.setdefault(first(row), [first(row)]).append(row)
    unsettled = [doubt for (one, other), doubt in doubts.items() if first(one) != first(other)]
    return [sorted(group) for group in groups.values()], unsettled


def one_row_each(
    table: Table, rows: RowComparison, groups: list[list[int]], repeats: str | None
) -> Table:
    """The table without the rows that another row of the same person replaces."""
    if not groups:
        return table
    which = "first" if repeats == "first" else "last"
    labels = (rows.names, *rows.keys.values(), table.text(table.find("id") or table.columns[0]))
    kept, people = np.ones(len(table), bool), []
    for group in groups:
        in_order = rows.in_order(group)[:: -1 if which == "first" else 1]
        if repeats not in ("first", "last"):  # an empty answer does not replace a full one
            in_order.sort(key=rows.has_answers)
        *dropped, counts = in_order
        kept[dropped] = False
        for row in dropped:
            label = next((cells[row] for cells in labels if cells[row]), "")
            why = f"answered again in row {table.number(counts)}"
            table.left_out.append(LeftOut(table.number(row), label, why))
        people.append(f"{label} (not row {listed(str(table.number(row)) for row in dropped)})")
    table.note(
        f"{counted(len(groups))} answered more than once, and the {which} answer counts: "
        f'{listed(people)}. `repeats` under [people] may be "first", "last" or "keep", for all rows'
    )
    return table.take(kept)
