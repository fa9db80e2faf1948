"""Reads a sheet of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from xml.parsers.expat import ExpatError

import python_calamine as calamine

from problems import limits
from problems.errors import InputError, suggestion
from problems.tables.cells import Cells, as_text, check_rows, from_rows
from problems.tables.files import Upload
from problems.tables.spreadsheet_checks import check_archive
from problems.tables.text_matching import fold

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_POINT_AND_THREE = re.compile(r"\W*[1-9]\d{0,2}\.\d{3}\W*")


def read_workbook(file: Upload, sheet: str | None, of_people: bool = False) -> Cells:
    """The named sheet, or else the first visible one that holds a table."""
    try:
        notes = check_archive(file) if file.content.startswith(b"PK") else []
        with calamine.CalamineWorkbook.from_filelike(io.BytesIO(file.content)) as book:
            if sheet is None:
                chosen = _first_sheet(book, file.name, notes)
            else:
                chosen = book.get_sheet_by_name(_sheet_name(book, sheet, file.name))
            limits.check_cells(chosen.height, chosen.width, file.name)
            if of_people and limits.too_many_people(chosen.height):
                check_rows(chosen.iter_rows(), file.name, of_people)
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
    typed = (value for row in rows for value in row if isinstance(value, str))
    stores_numbers = not any(map(_POINT_AND_THREE.fullmatch, typed))
    return replace(cells, notes=notes, lengths=None, stores_numbers=stores_numbers)


def _first_sheet(
    book: calamine.CalamineWorkbook, file: str, notes: list[str]
) -> calamine.CalamineSheet:
    visible = (
        book.get_sheet_by_name(about.name)
        for about in book.sheets_metadata
        if about.typ == calamine.SheetTypeEnum.WorkSheet
        and about.visible == calamine.SheetVisibleEnum.Visible
    )
    filled, first = [], None
    for sheet in visible:
        if sheet.start is not None:
            filled.append(sheet.name)
            if first is None or (_is_cover(first) and not _is_cover(sheet)):
                first = sheet
    if first is None:
        raise InputError("the workbook is empty", file)
    if others := [repr(name) for name in filled if name != first.name]:
        notes.append(f"read the sheet {first.name!r}, not {', '.join(others)}")
    return first


def _is_cover(sheet: calamine.CalamineSheet) -> bool:
    """Whether a sheet holds only a few lines of instructions, rather than a list of people."""
    if sheet.width > 1 or sheet.height > 30:
        return False
    lines = [as_text(row[0]) for row in sheet.to_python() if row[0] != ""]
    return len(lines) < 2 or sum(len(line.split()) for line in lines) > 4 * len(lines)


def _sheet_name(book: calamine.CalamineWorkbook, sheet: str, file: str) -> str:
    names = book.sheet_names
    matches = [sheet] if sheet in names else [name for name in names if fold(name) == fold(sheet)]
    if len(matches) != 1:
        raise InputError(f"there is no sheet {sheet!r}. {suggestion(sheet, names)}", file)
    return matches[0]
