"""Turns a file's cells into a table in which each row is a person, noting every guess."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from problems.errors import InputError
from problems.tables import table_detection as plain
from problems.tables.cells import Cells, LeftOut
from problems.tables.exports import header_rows
from problems.tables.exports.cell_shapes import is_time, most, shape
from problems.tables.exports.other_rows import other_rows
from problems.tables.exports.rewriting import with_blanks
from problems.tables.headers import Headers
from problems.tables.known_words import says
from problems.tables.table import Table
from problems.wording import listed

_TOP_ROWS = 60
_WIDEST = 300  # the columns that are looked at to find the header


class TableLayout(NamedTuple):
    """The keys of `[people]` that overrule the guesses. Rows are numbered as in the file."""

    header: Sequence[int] | None = None  # [0] if there is none
    across: bool | None = None
    keep_rows: Sequence[int] = ()
    skip_rows: Sequence[int] = ()
    blanks: Mapping[str, Sequence[str]] = {}


def find_people(cells: Cells, expect: Sequence[str], layout: TableLayout) -> Table:
    """The table of people. `expect` are the columns that the problem names."""
    cells = replace(plain.without_empty(cells), of_people=True)
    cells = _upright(cells, expect, layout)
    if layout.header is None:
        headers, body = _guessed_header(cells, expect, layout.keep_rows)
    else:
        headers, body = _given_header(cells, layout.header)
    table = Table(headers, _only_people(body, layout))
    for column, words in layout.blanks.items():
        table = with_blanks(table, column, words)
    return table


def _top(cells: Cells) -> list[list[str]]:
    return cells.rows(slice(_TOP_ROWS)).columns(slice(_WIDEST)).text()


def _upright(cells: Cells, expect: Sequence[str], layout: TableLayout) -> Cells:
    """The cells with a row for each person, turned over if the people run across."""
    if layout.across is False or (layout.across is None and layout.header is not None):
        return cells
    first, top = plain.header_row(cells, ()), _top(cells)
    sides = list(zip(*top[first + 1 :], strict=True))
    timed = next((at for at, side in enumerate(sides) if most(map(is_time, side))), 0)
    if timed:
        times_first = cells.columns(np.r_[timed, np.delete(np.arange(cells.index.shape[1]), timed)])
        if header_rows.runs_across(_top(times_first)[first], _top(times_first)[first + 1 :]):
            return _upright(times_first, expect, layout)
    if not layout.across:
        named = Headers(top[first][1:], range(len(top[first]) - 1))
        if any(map(named.same, expect)) or not header_rows.runs_across(
            top[first], top[first + 1 :]
        ):
            return cells
        cells.notes.append(
            f"the people run across row {cells.row_numbers[first]}, so each column is read as a "
            "person. If that is wrong, set `across = false` under [people]"
        )
    return plain.without_empty(plain.without_titles(cells, first)).turned()


def _given_header(cells: Cells, numbers: Sequence[int]) -> tuple[Headers, Cells]:
    columns = cells.column_numbers.tolist()
    if list(numbers) == [0]:
        return Headers([""] * len(columns), columns), cells
    rows = np.flatnonzero(np.isin(cells.row_numbers, numbers))
    if len(rows) < len(set(numbers)):
        empty = min(set(numbers) - set(cells.row_numbers[rows].tolist()))
        raise InputError(f"`header` names {cells.line} {empty}, which is empty.", cells.file)
    typed = header_rows.joined(cells.rows(rows).text(), " ")
    plain.check_lengths(cells.rows(slice(rows[-1], None)))
    return Headers(typed, columns), cells.rows(slice(rows[-1] + 1, None))


def _guessed_header(
    cells: Cells, expect: Sequence[str], keep: Sequence[int]
) -> tuple[Headers, Cells]:
    first = 0 if cells.across else plain.header_row(cells, expect)
    top = _top(cells)
    poll = None if cells.has_header else header_rows.poll_header(top)
    if poll:
        below = plain.without_empty(plain.without_titles(cells, poll.start))
        typed = header_rows.joined(below.rows(slice(len(poll))).text(), " ")
        return _of_several(below, typed, len(poll), len(poll) - 1, expect)
    if not cells.has_header and not cells.across:
        if len(top[0]) == 1:  # a title is as wide as this table, so only words tell it
            first = next((at for at in (2, 1) if at + 1 < len(top) and _heads(top[at][0])), first)
        row = top[first]
        verdict = header_rows.is_header(row, top[first + 1 :])
        named = any(map(Headers(row, range(len(row))).same, expect))
        named = named and not all(name.startswith("column ") for name in expect)
        if verdict is False and not named:
            return _headless(cells, first)
        if not verdict:
            cells.notes.append(
                f"row {cells.row_numbers[first]}, {row[0]!r}, is taken as the header. If it is a "
                "person, set `header = 0` under [people]"
            )
    cells = plain.without_empty(plain.without_titles(cells, first))
    plain.check_lengths(cells)
    (extra, questions), top, typed = plain.survey_rows(cells), _top(cells), cells.row(0)
    may_go_on = not extra and len(top) > 1 and cells.row_numbers[1] not in keep
    if may_go_on and header_rows.continues_header(top[0], top[1], top[2:]):
        return _of_several(cells, header_rows.joined([typed, _options(cells)], ": "), 2, 0, expect)
    body = plain.without_repeated_header(cells.rows(slice(1 + extra, None)), typed)
    if cells.across and most(map(is_time, typed[1:])):
        typed[0] = "Name"  # the corner spoke of the times
    return Headers(typed, cells.column_numbers.tolist(), questions), body


def _heads(cell: str) -> bool:
    return says(cell, "name header")


def _options(cells: Cells) -> list[str]:
    """The cells of a second header row that are needed to tell a question's columns apart."""
    above, below = cells.row(0), cells.row(1)
    spans = [not cell for cell in above] + [False]
    return [cell if spans[at] or spans[at + 1] else "" for at, cell in enumerate(below)]


def _of_several(
    cells: Cells, typed: list[str], count: int, main: int, expect: Sequence[str]
) -> tuple[Headers, Cells]:
    """A header of `count` rows. The row `main` is used alone if the problem names its cells."""
    numbers, rows = cells.column_numbers.tolist(), cells.row_numbers[:count].tolist()
    cells.notes.append(
        f"rows {listed(map(str, rows))} are read as one header. If that is wrong, set "
        f"`header = {rows[main]}` under [people]"
    )
    headers = max(
        (Headers(typed, numbers), Headers(cells.row(main), numbers)),
        key=lambda each: sum(len(each.same(name) or each.worded(name)) == 1 for name in expect),
    )
    return headers, cells.rows(slice(count, None))


def _headless(cells: Cells, first: int) -> tuple[Headers, Cells]:
    # Someone who left most cells blank looks like a title.
    while first and shape(cells.row(first - 1)[0]) == shape(cells.row(first)[0]):
        if header_rows.is_header(
            cells.row(first - 1)[:1], [row[:1] for row in _top(cells)[first:]]
        ):
            break
        first -= 1
    cells = plain.without_empty(plain.without_titles(cells, first))
    plain.check_lengths(cells)
    number, label = cells.row_numbers[0], next(cell for cell in cells.row(0) if cell)
    cells.notes.append(
        f"there seems to be no header, so row {number}, {label!r}, is read as a person, and the "
        f"columns are called 'column 1' and so on. If it is the header, set `header = {number}` "
        "under [people]"
    )
    return _given_header(cells, [0])


def _only_people(body: Cells, layout: TableLayout) -> Cells:
    numbers = body.row_numbers
    for number in np.setdiff1d(np.array(layout.skip_rows, int), numbers)[:1]:
        raise InputError(f"`skip_rows` names {body.line} {number}, which holds nobody.", body.file)
    found = {at: why for at, why in other_rows(body).items() if numbers[at] not in layout.keep_rows}
    asked = np.flatnonzero(np.isin(numbers, layout.skip_rows)).tolist()
    for at, why in sorted((found | dict.fromkeys(asked, "listed in `skip_rows`")).items()):
        cells = [cell for cell in body.row(at) if cell]
        label = next((cell for cell in cells if shape(cell) == "name"), "".join(cells[:1]))[:60]
        body.left_out.append(LeftOut(int(numbers[at]), label, why))
        undo = f". If it is a person, set `keep_rows = [{numbers[at]}]` under [people]"
        body.notes.append(
            f"skipped {body.line} {numbers[at]}, {label!r}: {why}{undo * (at not in asked)}"
        )
    gone = [*found, *asked]
    return body.rows(np.delete(np.arange(len(numbers)), gone)) if gone else body
