"""Sheets of xlsx, xls and ods workbooks."""

import io
import zipfile
import zlib
from dataclasses import replace
from xml.parsers.expat import ExpatError

import python_calamine as calamine

from problems.errors import InputError, suggestion
from problems.tables.cells import Cells, as_text, from_rows
from problems.tables.files import Upload
from problems.tables.words import fold
from problems.tables.workbook_checks import check_archive

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_workbook(file: Upload, sheet: str | None) -> Cells:
    """The named sheet, or else the first visible one that holds anything."""
    try:
        notes = check_archive(file) if file.content.startswith(b"PK") else []
        with calamine.CalamineWorkbook.from_filelike(io.BytesIO(file.content)) as book:
            chosen = _first_sheet(book, file.name, notes) if sheet is None else None
            chosen = chosen or book.get_sheet_by_name(_sheet_name(book, sheet or "", file.name))
            rows = chosen.to_python(skip_empty_area=False)
            merged = chosen.merged_cell_ranges or []
    except calamine.PasswordError:
        raise InputError("the workbook has a password. Save a copy without", file.name) from None
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, ExpatError, EOFError) as error:
        cause = f"this is not a workbook that can be read, or it is damaged ({error})"
        raise InputError(cause, file.name) from None
    cells = from_rows(([as_text(value) for value in row] for row in rows), file.name)
    for (top, left), (bottom, right) in merged:
        # A cell merged down a column, such as a section beside its people, holds for each row.
        if left == right and top < len(rows) and left < cells.index.shape[1]:
            cells.index[top : bottom + 1, left] = cells.index[top, left]
    return replace(cells, notes=notes, lengths=None)


def _first_sheet(
    book: calamine.CalamineWorkbook, file: str, notes: list[str]
) -> calamine.CalamineSheet:
    visible = (
        book.get_sheet_by_name(about.name)
        for about in book.sheets_metadata
        if about.typ == calamine.SheetTypeEnum.WorkSheet
        and about.visible == calamine.SheetVisibleEnum.Visible
    )
    filled = (sheet for sheet in visible if sheet.start is not None)
    first = next(filled, None)
    if first is None:
        raise InputError("the workbook is empty", file)
    if others := [repr(sheet.name) for sheet in filled]:
        notes.append(f"read the sheet {first.name!r}, not {', '.join(others)}")
    return first


def _sheet_name(book: calamine.CalamineWorkbook, sheet: str, file: str) -> str:
    names = book.sheet_names
    matches = [sheet] if sheet in names else [name for name in names if fold(name) == fold(sheet)]
    if len(matches) != 1:
        raise InputError(f"there is no sheet {sheet!r}. {suggestion(sheet, names)}", file)
    return matches[0]
