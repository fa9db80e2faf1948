"""Writes a run's result files into its folder, and reads run.json back."""

import codecs
import json
import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from tracking.records import Outcome
from tracking.report import render_report
from tracking.storage.errors import NotARun, StorageError
from tracking.storage.folder import RunFolder
from tracking.storage.locations import shown
from tracking.tables.spreadsheets import guard, to_csv, to_workbook
from tracking.tables.teams import (
    coded_solutions,
    recommended_row,
    seat_columns,
    teams_table,
)
from tracking.tables.words import explanation_of, word_sheets

FORMAT = 1
TEAMS_SUFFIXES = (".csv", ".xlsx")


def write_outcome(folder: RunFolder, outcome: Outcome) -> None:
    """Write every result, run.json last. If the disk fills, the earlier results stay whole.

    If the workbook cannot hold everything, a remark is added to the outcome's summary.
    """
    files = {}
    with ThreadPoolExecutor(1) as beside:  # Arrow releases the GIL, so this runs in parallel.
        solutions = beside.submit(_solutions_parquet, outcome)
        if outcome.staffing is not None:
            row = recommended_row(outcome)
            nobody = pd.DataFrame(columns=list(seat_columns(outcome.staffing)))
            teams = nobody if row is None else teams_table(outcome.staffing, row)
            files["teams.csv"] = to_csv(teams)
            words = {} if row is None else word_sheets(explanation_of(outcome, row))
            files["teams.xlsx"], cuts = to_workbook(teams, words)
            for cut in cuts:
                remark = f"teams.xlsx is cut: {cut}. teams.csv has everything."
                if remark not in (remarks := outcome.summary.get("remarks", ())):
                    outcome.summary["remarks"] = [*remarks, remark]
        files["front.csv"] = front_csv(outcome.front)
        for name, table in (("constraints", outcome.constraints), ("outputs", outcome.outputs)):
            if table is not None and table.shape[1] > 1:
                files[f"{name}.parquet"] = _parquet(table.apply(_of_one_type))
        files["history.parquet"] = _parquet(outcome.history)
        files["report.html"] = render_report(outcome).encode(errors="replace")
        files["solutions.parquet"] = solutions.result()
    files["run.json"] = summary_json(outcome.summary)
    folder.write_together(files)


def summary_json(summary: dict[str, Any]) -> bytes:
    """The content of run.json."""
    strict = _json_value({"format": FORMAT, **summary})
    return f"{json.dumps(strict, indent=2, allow_nan=False)}\n".encode()


def write_teams(
    table: pd.DataFrame, path: str | Path, words: Mapping[str, pd.DataFrame] | None = None
) -> list[str]:
    """Write one solution to the path or URI of a .csv or .xlsx file, whole or not at all.

    A workbook also gets the sheets of `words`. Gives a warning for whatever it could not hold.
    """
    folder, name = RunFolder.holding(path)
    if not name.lower().endswith(TEAMS_SUFFIXES):
        raise StorageError(f"Cannot write {shown(path)}: the name must end in .csv or .xlsx.")
    content, cuts = (
        to_workbook(table, words) if name.lower().endswith(".xlsx") else (to_csv(table), [])
    )
    folder.write(name, content)
    return [f"{name} is cut: {cut}. A .csv file would have everything." for cut in cuts]


def front_csv(front: pd.DataFrame) -> bytes:
    """The front at full precision. Scripts read it, so it has a byte-order mark only if needed."""
    header = [guard(str(name)) for name in front.columns]
    content = front.to_csv(index=False, header=header, lineterminator="\n").encode()
    return content if content.isascii() else codecs.BOM_UTF8 + content


def read_summary(folder: RunFolder) -> dict[str, Any]:
    """Read run.json. Raises `StorageError` if it is missing, damaged or of a newer format."""
    content = folder.read("run.json")
    try:
        summary = json.loads(content)
    except ValueError as error:
        raise StorageError(f"{folder.place('run.json')} is damaged: {error}") from error
    version = summary.get("format") if isinstance(summary, dict) else None
    if not isinstance(version, int):
        raise NotARun(f"{folder.place('run.json')} was not written by team-islands.")
    if version > FORMAT:
        raise StorageError(
            f"{folder.place('run.json')} has format {version}, and this version reads up to "
            f"{FORMAT}. Use a newer team-islands."
        )
    return dict(summary)


def _solutions_parquet(outcome: Outcome) -> bytes:
    if outcome.staffing is not None:
        return _parquet(coded_solutions(outcome.staffing))
    table = outcome.front[["solution"]] if outcome.variables is None else outcome.variables
    # A Parquet column has one type, so a choice between options of several types is text.
    mixed = [name for name, dtype in table.dtypes.items() if pd.api.types.is_object_dtype(dtype)]
    return _parquet(table.astype(dict.fromkeys(mixed, "str")))


def _of_one_type(column: pd.Series) -> pd.Series:
    """The column as it is if Parquet can hold it, else with each value as JSON."""
    try:
        _parquet(column.to_frame())
    except (pa.ArrowException, OverflowError):
        return column.map(json.dumps)
    return column


def _parquet(table: pd.DataFrame | pa.Table) -> bytes:
    if isinstance(table, pd.DataFrame):
        table = pa.Table.from_pandas(table, preserve_index=False)
    content = pa.BufferOutputStream()
    # Without the Arrow schema, coded columns read back as plain text.
    pq.write_table(table, content, store_schema=False, write_statistics=False)
    return bytes(content.getvalue())


def _json_value(value: Any) -> Any:
    """The value in types that JSON has: a number that is not finite becomes null."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
