"""Reads a table from any source. The format is detected from the content, not the file's name."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

import pandas as pd
import pyarrow as pa

from problems import limits
from problems.errors import InputError
from problems.tables import spreadsheets
from problems.tables.cells import Cells
from problems.tables.csv_files import read_delimited
from problems.tables.dataframes import PARQUET_SIGNATURE, from_frame, read_parquet
from problems.tables.exports.people_table import TableLayout, find_people
from problems.tables.files import Upload, unzipped, upload
from problems.tables.headers import Headers
from problems.tables.json_files import read_json
from problems.tables.table import Table
from problems.tables.table_detection import find_grid, find_table
from problems.tables.text_encoding import decode

Source: TypeAlias = Path | pd.DataFrame | Upload


def read_table(
    source: Source,
    *,
    sheet: str | None = None,
    name: str | None = None,
    expect: Sequence[str] = (),
    of_people: bool = False,
    layout: TableLayout | None = None,
) -> Table:
    """Read a table that has a header row.

    `name` replaces the file's own in messages. `expect` lists headers that the caller will look
    for, which helps to tell the header row from titles; they need not be there. `of_people`
    says that each row is a person, so that too many are refused before they are read. With a
    `layout`, the table may be any export of people, even one without a header.
    """
    cells = _read_cells(source, sheet, name, as_grid=False, of_people=of_people)
    return find_people(cells, expect, layout) if layout else Table(*find_table(cells, expect))


def read_grid(source: Source, *, sheet: str | None = None, name: str | None = None) -> Table:
    """Read a matrix. Any labels stay among its cells, and its columns are named "1", "2", ..."""
    cells = find_grid(_read_cells(source, sheet, name, as_grid=True))
    numbers = range(1, cells.index.shape[1] + 1)
    return Table(Headers([str(number) for number in numbers], numbers), cells, is_grid=True)


def _read_cells(
    source: Source, sheet: str | None, name: str | None, as_grid: bool, of_people: bool = False
) -> Cells:
    if isinstance(source, pd.DataFrame):
        name = name or "the DataFrame"
        if of_people:
            limits.check_people_rows(len(source), name)
        try:
            return from_frame(source, name, as_grid)
        except RecursionError:
            raise InputError("a cell holds lists that are nested too deeply", name) from None
    file = source if isinstance(source, Upload) else upload(source)
    file = unzipped(Upload(name or file.name, file.content))
    if file.content.startswith(spreadsheets.SIGNATURES):
        return spreadsheets.read_workbook(file, sheet, of_people)
    if file.content.startswith(PARQUET_SIGNATURE):
        if of_people:
            _check_parquet_people(file)
        cells = from_frame(read_parquet(file), file.name, as_grid)
    else:
        cells = _read_text(file, of_people)
    if sheet is not None:
        cells.notes.append(f"it is not a workbook, so the sheet {sheet!r} does not apply")
    return cells


def _check_parquet_people(file: Upload) -> None:
    import pyarrow.parquet as pq

    rows = 0
    with suppress(pa.ArrowException, OSError, ValueError):  # reading the file reports the damage
        rows = pq.read_metadata(pa.BufferReader(file.content)).num_rows
    limits.check_people_rows(rows, file.name)


def _read_text(file: Upload, of_people: bool) -> Cells:
    text, notes = decode(file)
    if text.startswith("```"):  # pasted with its Markdown fence; the rows keep their numbers
        text = re.sub(r"(?m)^```\w*\r?$", "", text)
    if re.match(r"\s*(<(!doctype|html|\?xml|table)|%PDF)", text, re.IGNORECASE):
        cause = "this is a web page or a document, not a table. Export it as CSV or xlsx"
        raise InputError(cause, file.name)
    is_json = re.match(r'\s*(\{\s*["}]|\[\s*[\[{"\]])', text) or (
        re.search(r"\.jsonl?(\.gz)?$", file.name.lower()) and re.search(r"[\[{]", text)
    )
    cells = (read_json if is_json else read_delimited)(text, file.name, of_people)
    cells.notes.extend(notes)
    return cells
