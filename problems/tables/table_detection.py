"""Finds the header and the data among titles, extra header rows, empty rows and totals."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from problems.errors import InputError
from problems.tables.cells import Cells
from problems.tables.headers import Headers, header_key
from problems.tables.number_parsing import is_numeral
from problems.tables.text_matching import fold

_TOP_ROWS = 40
_USUAL_HEADERS = ("id", "name")
_TOTALS = {"total", "totals", "grand total", "average"}


def find_table(cells: Cells, expect: Sequence[str]) -> tuple[Headers, Cells]:
    """The headers and the rows under them. Whatever else is left out gets a note."""
    cells = without_empty(cells)
    top = [cells.row(row) for row in range(min(len(cells.index), _TOP_ROWS))]
    header = header_row(cells, expect)
    cells = without_empty(without_titles(cells, header))
    check_lengths(cells)
    extra, questions = survey_rows(cells)
    headers = Headers(cells.row(0), cells.column_numbers.tolist(), questions)
    body = without_repeated_header(cells.rows(slice(1 + extra, None)), cells.row(0))
    if not cells.has_header and _looks_like_data(top[header:], expect):
        cells.notes.append(
            f"row {cells.row_numbers[0]} was taken as the header, but looks like the rows below. "
            "If it is one of them, add a header above it"
        )
    return headers, _without_total(body)


def find_grid(cells: Cells) -> Cells:
    """The cells of a matrix, without the titles, empty margins and totals around it."""
    tight = without_empty(cells)
    top = [tight.row(row) for row in range(min(len(tight.index), _TOP_ROWS))]
    width = max(map(_filled, top))
    titles = 0
    while not cells.has_header and titles + 1 < len(top) and _is_grid_title(top[titles], width):
        titles += 1
    tight = without_empty(without_titles(tight, titles))
    if all(is_numeral(cell) for cell in tight.row(0) + tight.column(0).to_pylist() if cell):
        # In a bare matrix, an empty row or column is someone who named nobody or was not named.
        rows = np.flatnonzero(_between(cells.row_numbers, tight.row_numbers))
        columns = np.flatnonzero(_between(cells.column_numbers, tight.column_numbers))
        if len(rows) == len(columns) and len(set(tight.index.shape)) > 1:
            return cells.rows(rows).columns(columns)
    if tight.index.shape[1] > 2 and fold(label := tight.row(0)[-1]) in _TOTALS:
        tight.notes.append(f"skipped column {tight.column_numbers[-1]}, {label!r}")
        tight = without_empty(tight.columns(slice(-1)))
    return _without_total(tight)


def _between(numbers: np.ndarray, kept: np.ndarray) -> np.ndarray:
    return (numbers >= kept[0]) & (numbers <= kept[-1])


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def without_empty(cells: Cells) -> Cells:
    """The cells without empty rows and columns."""
    rows, columns = (np.asarray(cells.index.any(axis=axis)) for axis in (1, 0))
    if not rows.any():
        raise InputError("there is nothing in it", cells.file)
    rows[0] |= cells.has_header
    cells = cells if rows.all() else cells.rows(rows)
    return cells if columns.all() else cells.columns(columns)


def without_titles(cells: Cells, count: int) -> Cells:
    """The cells without the first `count` rows, which get a note."""
    if count:
        title = next(cell for cell in cells.row(0) if cell)
        cells.notes.append(f"skipped what is above row {cells.row_numbers[count]}: {title[:60]!r}")
        cells = replace(
            cells, title=". ".join(filter(None, chain(*cells.rows(slice(count)).text())))
        )
    return cells.rows(slice(count, None))


def header_row(cells: Cells, expect: Sequence[str]) -> int:
    """The first row that is no title, unless another names more of the expected columns."""
    if cells.has_header:
        return 0
    top, numbers = cells.rows(slice(_TOP_ROWS)).text(), cells.row_numbers
    width = max(map(_filled, top))
    by_shape = next((row for row in range(len(top)) if not _is_title(top, row, width, numbers)), 0)
    wanted = _wanted(expect)
    hits = [len(wanted.intersection(map(header_key, set(row)))) for row in top]
    best = hits.index(max(hits))
    if hits[best] == hits[by_shape]:
        return by_shape
    # One hit further down may be an answer that happens to equal a header.
    no_numbers = not any(map(is_numeral, top[best]))
    stands_out = _filled(top[best]) > _filled(top[by_shape]) or width == 1
    return best if best < by_shape or hits[best] > 1 or (no_numbers and stands_out) else by_shape


def _is_title(top: list[list[str]], row: int, width: int, numbers: np.ndarray) -> bool:
    """Whether a row looks like a title or a remark above the header, judging by its shape."""
    cells, below = top[row], top[row + 1 :]
    if not below:
        return False
    if cells[0].startswith("# ") and not any(map(is_numeral, below[0])):
        return True
    filled = _filled(cells)
    set_apart = len(below) > 1 and numbers[row + 1] - numbers[row] > 1
    set_apart = set_apart and numbers[row + 2] - numbers[row + 1] == 1
    if filled == width:
        return width <= 2 and set_apart and _heads_numbers(below)
    if filled == 1:
        return width > 2 or bool(cells[0])
    if any(map(is_numeral, max(below, key=_filled))) and _filled(below[0]) > 2:
        return 2 * filled <= width and not any(map(is_numeral, below[0]))
    return 2 * filled <= width or set_apart or _heads_numbers(below)


def _heads_numbers(rows: list[list[str]]) -> bool:
    """Whether the first row is all words, one of them over a column of numbers."""
    if len(rows) < 2 or any(map(is_numeral, rows[0])):
        return False
    return any(
        head and any(rest) and all(is_numeral(cell) for cell in rest if cell)
        for head, *rest in zip(*rows, strict=True)
    )


def _looks_like_data(rows: list[list[str]], expect: Sequence[str]) -> bool:
    """Whether the first row names no known column, and has a number or an answer like the rest."""
    if _wanted(expect).intersection(map(header_key, rows[0])):
        return False
    return any(
        head
        and (head in rest or (_outline(head) != head and _outline(head) in map(_outline, rest)))
        for head, *rest in zip(*rows, strict=True)
    )


def _outline(cell: str) -> str:
    """A cell with its digits and any e-mail user name masked, so that similar ids compare equal."""
    return re.sub(r"\d+|.+(?=@)", "#", cell[:200])


def _wanted(expect: Sequence[str]) -> set[str]:
    return {header_key(name) for name in (*expect, *_USUAL_HEADERS)}


def _is_grid_title(row: list[str], width: int) -> bool:
    first = next(cell for cell in row if cell)
    if is_numeral(first) or (width == 2 and not row[0]):
        return False
    return first.startswith("# ") or (2 * _filled(row) <= width and len(first) > 1)


def check_lengths(cells: Cells) -> None:
    """A line with more cells than the header has a stray separator, which shifts its values."""
    if cells.lengths is None:
        return
    lengths = cells.lengths[cells.row_numbers - 1]
    beyond = cells.index[:, cells.column_numbers > lengths[0]].any(axis=1)
    if beyond.any():
        row = int(beyond.argmax())
        raise InputError(
            f"it has {lengths[row]} cells, but the header in row {cells.row_numbers[0]} has "
            f'{lengths[0]}. Put "quotes" round any cell that holds {cells.separator!r}',
            cells.file,
            f"row {cells.row_numbers[row]}",
        )
    short = cells.row_numbers[lengths < cells.column_numbers[-1]]
    if len(short):
        others = f" and {len(short) - 1} more" if len(short) > 1 else ""
        cells.notes.append(f"cells missing from the end of row {short[0]}{others} count as blank")


def survey_rows(cells: Cells) -> tuple[int, list[str]]:
    """How many more header rows Qualtrics wrote, and the questions among them."""
    header, *below = (cells.row(row) for row in range(min(len(cells.index), 3)))
    imports = [any(cell.startswith('{"ImportId"') for cell in row) for row in below]
    extra = imports.index(True) + 1 if any(imports) else 0
    if below and not extra:
        own = {("startdate", "Start Date"), ("responseid", "Response ID"), ("v1", "ResponseID")}
        extra = int(not own.isdisjoint(zip(map(fold, header), below[0], strict=True)))
    if extra:
        numbers = " and ".join(f"row {number}" for number in cells.row_numbers[1 : 1 + extra])
        cells.notes.append(f"took {numbers} as more of a Qualtrics header")
    return extra, below[0] if extra and not imports[0] else []


def without_repeated_header(body: Cells, header: list[str]) -> Cells:
    """Drop rows that repeat the header, as happens when exports are pasted one under another."""
    if _filled(header) < 2:
        return body
    rows = np.arange(len(body.index))
    for column, text in enumerate(header):
        if not len(rows):
            return body
        rows = rows[body.words.take(body.index[rows, column]).to_numpy(False) == text]
    if len(rows):
        body.notes.append(
            f"skipped the header where it comes again, as in row {body.row_numbers[rows[0]]}"
        )
    return body.rows(np.delete(np.arange(len(body.index)), rows))


def _without_total(body: Cells) -> Cells:
    if len(body.index) < 3:
        return body
    label, *rest = (cell for cell in body.row(-1) if cell)
    if fold(label).rstrip(":") in _TOTALS and rest and all(map(is_numeral, rest)):
        body.notes.append(f"skipped row {body.row_numbers[-1]}, {label!r}")
        return body.rows(slice(-1))
    return body
