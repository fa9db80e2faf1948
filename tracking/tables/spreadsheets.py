"""Writes tables as CSV or as a workbook, so that no text from the input can run as a formula."""

import csv
import datetime
import io
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

# Text that a spreadsheet would run as a formula. It also matches after leading apostrophes, so that
# a reader can always undo `guard` by removing one apostrophe from text that matches.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_STYLES: dict[str, dict[str, Any]] = {
    "head": {"bold": True, "bg_color": "#E4EEF0"},
    "first": {"top": 4},
    "rest": {},
}

# What a sheet can hold. Excel counts a character beyond U+FFFF, such as an emoji, as two.
MOST_CHARACTERS, MOST_ROWS, MOST_COLUMNS = 32_767, 1_048_576, 16_384
_MOST_NAMED = 5  # how many shortened cells a warning names

Cell = str | int | float


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run, as download.js does too."""
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def cells(column: pd.Series) -> list[Cell]:
    """A column as text and finite numbers; a blank is "", and 3.0 is 3."""
    if column.dtype.kind == "f" and column.dtype.itemsize < 8:
        column = column.astype("str").astype(float)  # 0.1, not 0.10000000149
    objects = column.to_numpy(dtype=object)
    values = np.where(pd.isna(objects), "", objects).tolist()
    return [value if isinstance(value, str) else _cell(value) for value in values]


def _cell(value: Any) -> Cell:
    if pd.api.types.is_bool(value):
        return "TRUE" if value else "FALSE"
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        return str(value).removesuffix(":00")
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() and abs(value) < 1e15 else float(value)
    if pd.api.types.is_integer(value) and abs(int(value)) < 1e15:  # A workbook keeps 15 digits.
        return int(value)
    return str(value)


def _rows(table: pd.DataFrame) -> list[tuple[Cell, ...]]:
    header = tuple(str(name) for name in table.columns)
    return [header, *zip(*(cells(column) for _, column in table.items()), strict=True)]


def to_csv(table: pd.DataFrame, for_excel: bool = True) -> bytes:
    """The table as CSV in UTF-8. Excel needs a byte-order mark, or it garbles accents."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [guard(cell) if isinstance(cell, str) else cell for cell in row] for row in _rows(table)
    )
    return text.getvalue().encode("utf-8-sig" if for_excel else "utf-8", errors="replace")


def to_workbook(
    table: pd.DataFrame, further: Mapping[str, pd.DataFrame] | None = None
) -> tuple[bytes, list[str]]:
    """The table as an .xlsx file, and a phrase for each thing that was cut to fit its sheet.

    The sheet also marks each cut where it is. `further` sheets, of sentences, follow it.
    """
    import xlsxwriter

    content = io.BytesIO()
    rows, cuts = _fitted(_rows(table))
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _write_sheet(book, "Teams", rows, {}, widest=40)
        for name, words in (further or {}).items():
            wrapped = {"text_wrap": True, "valign": "top"}
            _write_sheet(book, name, _fitted(_rows(words))[0], wrapped, widest=80)
    return content.getvalue(), cuts


def _write_sheet(
    book: Any, name: str, rows: list[list[Cell]], common: dict[str, Any], widest: int
) -> None:
    """A line is drawn wherever the first column changes, or the team within a round."""
    sheet = book.add_worksheet(name)
    # `quote_prefix` keeps a cell text even after somebody edits it.
    styles = {
        (place, quoted): book.add_format({**common, **look, "quote_prefix": quoted})
        for place, look in _STYLES.items()
        for quoted in (False, True)
    }
    leading = 2 if rows[0][:2] == ["round", "team"] else 1
    for down, row in enumerate(rows):
        same = row[:leading] == rows[down - 1][:leading]
        place = "head" if down == 0 else "rest" if same else "first"
        for across, cell in enumerate(row):
            quoted = isinstance(cell, str) and bool(_FORMULA.match(cell))
            _write_cell(sheet, down, across, cell, styles[place, quoted])
    for across in range(len(rows[0])):
        longest = max(len(str(row[across])) for row in rows[:200])
        sheet.set_column(across, across, min(longest + 4, widest))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)


def _fitted(whole: list[tuple[Cell, ...]]) -> tuple[list[list[Cell]], list[str]]:
    """The rows within the limits of a sheet, and a phrase for each kind of cut."""
    from xlsxwriter.utility import xl_rowcol_to_cell

    rows, cuts = [list(row[:MOST_COLUMNS]) for row in whole[:MOST_ROWS]], []
    if len(whole[0]) > MOST_COLUMNS:
        cuts.append(f"the last {len(whole[0]) - MOST_COLUMNS + 1:,} columns do not fit in a sheet")
        for row in rows:
            row[-1] = ""
        rows[0][-1] = f"[Cut: {cuts[-1]}.]"
    if len(whole) > MOST_ROWS:
        cuts.append(f"the last {len(whole) - MOST_ROWS + 1:,} rows do not fit in a sheet")
        rows[-1] = [f"[Cut: {cuts[-1]}.]", *[""] * (len(rows[0]) - 1)]
    places = []
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            if isinstance(cell, str) and (shorter := _shortened(cell)):
                row[across] = shorter
                places.append(xl_rowcol_to_cell(down, across))
    if places:
        more = f" and {len(places) - _MOST_NAMED:,} more" if len(places) > _MOST_NAMED else ""
        cuts.append(
            f"the text in {', '.join(places[:_MOST_NAMED])}{more} is longer than the "
            f"{MOST_CHARACTERS:,} characters that a cell can hold"
        )
    return rows, cuts


def _shortened(text: str) -> str | None:
    """As much of the text as fits in a cell, ending in a notice. None if all of it fits."""
    if 2 * len(text) <= MOST_CHARACTERS:
        return None
    units = text.encode("utf-16-le", errors="replace")
    if len(units) <= 2 * MOST_CHARACTERS:
        return None
    notice = f" [Cut: the whole text has {len(text):,} characters.]"
    return units[: 2 * (MOST_CHARACTERS - len(notice))].decode("utf-16-le", "ignore") + notice


def _write_cell(sheet: Any, down: int, across: int, cell: Cell, style: Any) -> None:
    if not isinstance(cell, str):
        sheet.write_number(down, across, cell, style)
    elif not cell:
        sheet.write_blank(down, across, None, style)
    elif cell.startswith("<r>") and cell.endswith("</r>"):
        # XlsxWriter would take this for its own markup; in pieces it is escaped.
        sheet.write_rich_string(down, across, cell[0], cell[1], cell[2:], style)
    else:
        sheet.write_string(down, across, cell, style)
