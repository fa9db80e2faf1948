"""Reads CSV, TSV and other delimited text, detecting the separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from problems import limits
from problems.errors import InputError
from problems.tables.cells import Cells, check_rows, from_rows
from problems.tables.number_parsing import is_numeral

_SEPARATORS = "\t;,|"
_SAMPLE_ROWS = 60
_PIECE_CHARACTERS = 1_000_000
_LINE_END = re.compile(r"\r\n?|\n")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\n|\r)', re.IGNORECASE)


def read_delimited(text: str, file: str, of_people: bool = False) -> Cells:
    """Read delimited text. As in a spreadsheet, a cell with line breaks counts as one row."""
    text = text.replace("\r\r\n", "\n")
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[:500_000])
    _check_size(text, separator, file, of_people)
    try:
        cells = from_rows(_rows(text, separator, strict=True), file)
    except csv.Error:
        cells = from_rows(_rows_with_loose_quotes(text, separator, file), file)
    return replace(cells, separator=separator, stores_numbers=False)


def _check_size(text: str, separator: str, file: str, of_people: bool) -> None:
    """Count the rows before any is kept, if the text has enough lines or cells to pass a limit."""
    lines = max(text.count("\n"), text.count("\r")) + 1
    cells = lines + text.count(separator)
    if cells > limits.MAX_CELLS or (of_people and limits.too_many_people(lines)):
        with suppress(csv.Error):  # reading the rows reports it, with its place
            check_rows(_rows(text, separator, strict=False), file, of_people)


def _separator(sample: str) -> str:
    best = max(_SEPARATORS, key=lambda separator: _score(sample, separator))
    if _score(sample, best)[0]:
        return best
    # Programs write bare matrices with spaces.
    return " " if all(map(is_numeral, sample.split()[:100])) else ","


def _rows(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    lines = chain.from_iterable(io.StringIO(piece, newline=None) for piece in _pieces(text))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _pieces(text: str) -> Iterator[str]:
    """The text in runs of whole lines, so that it is never copied all at once."""
    start = 0
    while line_end := _LINE_END.search(text, start + _PIECE_CHARACTERS):
        yield text[start : line_end.end()]
        start = line_end.end()
    yield text[start:]


def _rows_with_loose_quotes(text: str, separator: str, file: str) -> Iterator[list[str]]:
    """Allow text after a closing quote, but never let an open quote swallow the rows below."""
    done = 0
    try:
        for row in _rows(text + "\n", separator, strict=False):
            if any("\n" in cell for cell in row):
                raise csv.Error
            yield row
            done += 1
        return
    except csv.Error:
        done = 0
    try:
        for _ in _rows(text, separator, strict=True):
            done += 1
    except csv.Error:
        pass
    raise InputError(
        'a quotation mark (") opens a cell and does not close it at its end, '
        f"or a cell has over {csv.field_size_limit():,} characters",
        file,
        f"row {done + 1}",
    )


def _score(sample: str, separator: str) -> tuple[float, int]:
    """How well a separator explains the first rows: the share that it cuts to one same width.

    Lists and decimal commas can be just as regular, but they leave the header uncut.
    """
    try:
        rows = [row for row in islice(_rows(sample, separator, False), _SAMPLE_ROWS) if row]
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0, 0
    width, count = widths.most_common(1)[0]
    first = next(number for number, row in enumerate(rows) if len(row) == width)
    if _cuts_lists(rows, first, separator):
        return 0, 0
    # Quotes left inside cells show that the cuts fell in the wrong places.
    stray = sum(any(cell.endswith('"') for cell in row) for row in rows)
    return (count - stray / 2) / len(rows), -_SEPARATORS.index(separator)


def _cuts_lists(rows: list[list[str]], first: int, separator: str) -> bool:
    """Whether `separator` only splits lists within cells, and another one divides the columns.

    The sign is an unsplit line just above row `first` that shares another separator with the rows
    below.
    """
    if first == 0 or len(rows[first - 1]) > 1:
        return False
    above, below = rows[first - 1][0], [separator.join(row) for row in rows[first:-1]]
    return bool(below) and any(
        other in above and all(0 < line.count(other) <= above.count(other) for line in below)
        for other in _SEPARATORS.replace(separator, "")
    )
