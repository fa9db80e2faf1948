"""Checks the size of a zipped workbook's sheets before calamine opens it.

calamine lays out the whole rectangle that a sheet's cells span, and a failed allocation ends the
process. One stray cell in a far corner of a tiny file is enough for that.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO
from xml.parsers import expat

from problems import limits
from problems.errors import InputError
from problems.tables.files import Upload

# A cell that closes itself has only a format, and takes no room.
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_NO_VALUE = re.compile(rb"""\bt="e"|</f>(?:<v ?/>|<v></v>)?</c>(?<!"str">)""")


def check_archive(file: Upload) -> list[str]:
    """Refuse a workbook beyond the limits. Returns notes on cells that will be read as blank."""
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        parts = archive.infolist()
        limits.check_unpacked_size(sum(part.file_size for part in parts), file.name)
        names = archive.namelist()
        if any(part.flag_bits & 1 for part in parts):
            raise InputError("the file has a password. Save a copy without", file.name)
        if "content.xml" in names:
            with archive.open("content.xml") as stream:
                _OdsRange(file.name).check(stream)
            return []
        if "xl/workbook.xml" not in names:
            cause = "this archive is not an xlsx or ods workbook. Unpack it, or export it as xlsx"
            raise InputError(cause, file.name)
        failed = 0
        for name in names:
            if "sheets/" in name.lower() and name.lower().endswith(".xml"):
                with archive.open(name) as stream:
                    failed += _check_xlsx_sheet(stream, file.name)
    note = f"formulas that show an error or were never calculated count as blank ({failed} in all)"
    return [note] if failed else []


def _check_xlsx_sheet(stream: IO[bytes], file: str) -> int:
    """Check the range of the cells in use, and count the formulas that have no value."""
    rows = columns = failed = 0
    for piece in _whole_tags(stream):
        if found := _FILLED_CELL.findall(piece):
            rows = max(rows, *(int(digits[:12]) for digits in {cell[1] for cell in found}))
            columns = max(columns, *map(_column_number, {cell[0] for cell in found}))
            limits.check_sheet_range(rows, columns, file)
        if b"</f>" in piece or b't="e"' in piece:
            failed += len(_NO_VALUE.findall(piece))
    return failed


def _whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while piece := stream.read(4 * limits.MEGABYTE):
        whole, bracket, rest = (rest + piece).rpartition(b">")
        yield whole + bracket


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("A") + 1
    return number


class _OdsRange:
    """Follows the repeat counts by which an ods file packs its rows and cells."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.row = self.column = self.widest = 0

    def check(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(stream)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.row = self.widest = 0
        elif tag == "table:table-row":
            self.row += _repeats(attributes.get("table:number-rows-repeated", ""))
            self.column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += _repeats(attributes.get("table:number-columns-repeated", ""))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self.widest = max(self.widest, self.column)
                limits.check_sheet_range(self.row, self.widest, self.file)


def _repeats(count: str) -> int:
    return int(count[:18]) if count.isdecimal() else 1
