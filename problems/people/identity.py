"""Decides who is in a table: each person's id, and which rows are the same person again."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from problems.errors import InputError
from problems.people.identifiers import Identifiers, find_identifiers, full_names
from problems.people.repeated_rows import Doubt, group_rows, id_key, one_row_each
from problems.people.row_comparison import RowComparison
from problems.spec.schema import PeopleSpec
from problems.tables import Table, fold
from problems.tables.cells import LeftOut
from problems.tables.exports.cell_shapes import is_full_name, most, repeats_others
from problems.tables.known_words import mentions
from problems.wording import listed

_LARGE = 20_000  # in a longer list with no times, ids that never repeat are not questioned


class Identity(NamedTuple):
    """The people of a table. Rows in doubt are all kept."""

    table: Table  # one row for each person
    ids: list[str]
    columns: list[str]  # those that the ids were taken from
    found: Identifiers
    doubts: list[Doubt]


def first_choice(table: Table) -> str:
    """The column that holds the ids unless there is evidence against it."""
    return table.find("id") or table.columns[0]


def identify(table: Table, keys: PeopleSpec) -> Identity:
    """Tell the people apart, by `id` and `repeats` if they are given and else by the evidence."""
    if not len(table):
        raise InputError("there are no people in it.", table.file)
    found = find_identifiers(table)
    given = [table.column(name) for name in keys.id or ()]
    usual = given or [first_choice(table)]
    table = table if given else _without_empty_rows(table, found, keys.keep_rows)
    _note_second_list(table, found)
    if given and "" in (ids := full_names(table, given)):
        cause = "the id is blank. Fill it in, or name another column as `id` under [people]."
        raise table.error(cause, ids.index(""), given[0])
    plain = (found.personal == usual or len(table) > _LARGE) and not found.timestamps
    trusted = given or not found.personal or plain
    if trusted and tells_apart(ids := full_names(table, usual)):
        return Identity(table, ids, usual, found, [])
    rows = RowComparison(table, found)
    groups, doubts = group_rows(table, rows, found, given, keys.repeats)
    people = one_row_each(table, rows, groups, keys.repeats)
    # Only `init` and a bare table ask; a problem file may rely on any first column as its ids.
    measured = keys.repeats == "ask" and _holds_amounts(people, usual[0], found)
    ids, columns = _ids(people, found, given, measured)
    if not given and columns != usual:
        table.note(
            f"people are told apart by {listed(map(repr, columns))}. To use another column, set "
            "`id` under [people], or --id"
        )
    return Identity(people, ids, columns, found, doubts)


def tells_apart(ids: list[str]) -> bool:
    """Whether none of the ids is blank or comes twice."""
    return "" not in ids and len(set(map(id_key, ids))) == len(ids)


def _is_an_answer(table: Table, column: str, found: Identifiers) -> bool:
    """Whether a column tells of the answer, not of who gave it, even if no value repeats."""
    if fold(column) == "id" or column in found.personal:
        return False
    if column in found.timestamps or mentions(column, "usual", "marks", "birthday", "counter"):
        return True
    head = table.take(range(min(len(table), 200)))
    own = [full_names(head, found.name), *map(head.text, found.personal)]
    return any(repeats_others(head.text(column), cells) for cells in own)


def _holds_amounts(table: Table, column: str, found: Identifiers) -> bool:
    """Whether a column holds numbers that are neither codes nor in rising order, as marks are."""
    if fold(column) == "id" or column in found.personal or not table.is_numeric(column):
        return False
    cells = table.different(column, 200)
    return cells != sorted(cells, key=lambda cell: (len(cell), cell))


def _without_empty_rows(table: Table, found: Identifiers, keep: Sequence[int]) -> Table:
    """Drop rows with no name and no answer: a survey that was only opened, or a spare line."""
    if not found.name or not (empty := table.blank(found.name[0])).any():
        return table
    for column in table.columns:
        kept_by_tool = mentions(table.question(column), "counter", "survey tool")
        if not kept_by_tool and column not in found.timestamps + found.counters:
            empty &= table.blank(column)
    rows = [row for row in np.flatnonzero(empty).tolist() if table.number(row) not in keep]
    if not rows:
        return table
    numbers = [table.number(row) for row in rows]
    table.left_out += [LeftOut(number, "", "no name and no answer") for number in numbers]
    table.note(
        f"skipped {listed(map(table.place, rows))}: no name and no answer. To place such a row, "
        "list it in `keep_rows` under [people]"
    )
    return table.take(np.delete(np.arange(len(table)), rows))


def _note_second_list(table: Table, found: Identifiers) -> None:
    """Note a column that is headed like that of the names, and holds as many other names."""
    if len(found.name) != 1 or len(table) > _LARGE:
        return

    def stem(header: str) -> str:
        return re.sub(r" (\(column \d+\)|\w|\d+\w?)$", "", header)

    names = set(table.text(found.name[0]))
    for column in table.columns[:20]:
        if column != found.name[0] and stem(column) == stem(found.name[0]):
            cells = list(filter(None, table.text(column)))
            if most(is_full_name(cell) and cell not in names for cell in cells):
                table.note(
                    f"only the people in {found.name[0]!r} are placed. If those in {column!r} "
                    "belong in teams too, move them into the same column"
                )


def _ids(
    table: Table, found: Identifiers, given: list[str], measured: bool
) -> tuple[list[str], list[str]]:
    """Each person's id, and the columns that it is from. Namesakes are numbered if need be.

    `measured`: the first column holds amounts, so any other way to tell people apart is better.
    """
    usual = [first_choice(table)]
    choices = [*([column] for column in found.emails + found.codes), found.name]
    if given:
        choices = [given, found.name] if set(given) <= set(found.name) else [given]
    elif not found.personal:
        choices = [usual, *([column] for column in table.columns[:200] if not table.find("id"))]
    elif not measured and not _is_an_answer(table, usual[0], found):
        choices.insert(0, usual)
    for columns in filter(None, choices):
        fit = given or found.personal or columns == usual or _looks_like_ids(table, columns[0])
        if fit and tells_apart(ids := full_names(table, columns)):
            return ids, columns
    columns = choices[-1] or choices[0] if given else found.name or found.personal[:1] or usual
    if not (given or found.personal or table.find("id")):
        raise table.error(
            "no column tells people apart. Add one headed 'id', with a value in every row"
        )
    spare = [
        table.text(column)
        for column in (*found.emails, *found.codes, *found.counters, *found.timestamps)
    ]
    ids = [
        next(filter(None, cells), "")
        for cells in zip(full_names(table, columns), *spare, strict=True)
    ]
    if "" in ids:
        cause = "the id is blank. Fill it in, or list the row in `skip_rows` under [people]."
        raise table.error(cause, ids.index(""), columns[0])
    times = Counter(map(id_key, ids))
    return [
        f"{person} (row {table.number(row)})" if times[id_key(person)] > 1 else person
        for row, person in enumerate(ids)
    ], columns


def _looks_like_ids(table: Table, column: str) -> bool:
    return not mentions(column, "usual") and not table.is_numeric(column)
