"""Reads DataFrames and Parquet files as cells of text, and restores their columns' types."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from problems import limits
from problems.errors import InputError
from problems.tables.cells import Cells, Vocabulary, as_text
from problems.tables.files import Upload
from problems.tables.text_matching import fold

PARQUET_SIGNATURE = b"PAR1\x15"
_TYPES = "team-islands.types"  # the key in `DataFrame.attrs`, which Parquet files keep
# The dtype for a column of Python objects, by the kind that pandas infers for it.
_OBJECT_DTYPES = {
    "integer": "Int64",
    "boolean": "boolean",
    "floating": "float64",
    "mixed-integer-float": "float64",
}
# Python objects that stay objects, and how each is read from its text.
_OBJECT_PARSERS: dict[str, Callable[[str], Any]] = {
    "date": datetime.date.fromisoformat,
    "datetime": pd.Timestamp,
    "time": datetime.time.fromisoformat,
    "timedelta": pd.Timedelta,
    "decimal": Decimal,
}
# How the values of other columns are read from their text, by `dtype.kind`.
_PARSERS: dict[str, Callable[[str], Any]] = {
    "i": int,
    "u": int,
    "f": float,
    "b": {"TRUE": True, "FALSE": False}.__getitem__,
    "M": pd.Timestamp,
    "m": pd.Timedelta,
}


def read_parquet(file: Upload) -> pd.DataFrame:
    """Read a Parquet file, checking its size against the limits before unpacking it."""
    import pyarrow.parquet as pq

    try:
        stored = pq.ParquetFile(pa.BufferReader(file.content))
        about = stored.metadata
        limits.check_cells(about.num_rows, about.num_columns, file.name)
        groups = (about.row_group(group) for group in range(about.num_row_groups))
        limits.check_unpacked_size(sum(group.total_byte_size for group in groups), file.name)
        table = stored.read()
        table.validate(full=True)
        return table.to_pandas(integer_object_nulls=True)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"the Parquet file is damaged ({error})", file.name) from None


def from_frame(frame: pd.DataFrame, file: str, as_grid: bool) -> Cells:
    """The frame's cells, below a header row of its column labels. Data rows are numbered from 1.

    In a grid, labels that only count from 0 are left out, so a bare matrix stays bare.
    """
    limits.check_cells(len(frame), len(frame.columns), file)
    columns = [(_label(label), values) for label, values in frame.items()]
    labels = _index_columns(frame)
    # An unnamed index of numbers is what filtering or sorting leaves: it must not pass for the ids.
    left_over = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index)
    if left_over and as_grid and frame.shape[1] and not _holds_numbers(columns[0][1]):
        labels = []
    columns = columns + labels if left_over and not as_grid else labels + columns
    vocabulary = Vocabulary()
    index = np.zeros((len(frame) + 1, len(columns)), np.int32, order="F")
    index[0] = vocabulary.add([label for label, _ in columns])
    for number, (_, values) in enumerate(columns):
        index[1:, number] = _add_column(values, vocabulary)
    cells = replace(
        vocabulary.cells(file, index), row_numbers=np.arange(len(index)), has_header=True
    )
    counted = _counts_from_zero(frame.columns) and not (labels and _counts_from_zero(frame.index))
    return cells.rows(slice(1, None)) if as_grid and counted else cells


def noting_types(text: pd.DataFrame, original: pd.DataFrame) -> pd.DataFrame:
    """`text`, which was read from `original`, with a note of the types that its columns had."""
    if types := _column_types(original):
        text = text.copy(deep=False)
        text.attrs[_TYPES] = types
    return text


def stored_types(file: Upload) -> dict[str, str]:
    """By header, the types of a Parquet file's columns that are not text. Other files have none."""
    if not file.content.startswith(PARQUET_SIGNATURE):
        return {}
    frame = read_parquet(file)
    noted = frame.attrs.get(_TYPES)
    return noted if isinstance(noted, dict) else _column_types(frame)


def typed(text: pd.Series, type_name: str) -> pd.Series:
    """A column of text in one of the `stored_types`, or unchanged if it does not fit that type.

    Blanks become missing values, for which integers and booleans need pandas' nullable types.
    """
    codes, words = pd.factorize(text.mask(text == ""))
    try:
        if parse := _OBJECT_PARSERS.get(type_name):
            values: Any = np.array([*map(parse, words), None], object)[codes]
            return pd.Series(values, text.index, object)
        dtype = pd.api.types.pandas_dtype(type_name)
        values = pd.array([*map(_PARSERS[dtype.kind], words)], dtype)
        if isinstance(dtype, np.dtype) and dtype.kind in "iub" and (codes < 0).any():
            values = pd.array(values.to_numpy())
        return pd.Series(values.take(codes, allow_fill=True), text.index)
    except (ValueError, TypeError, KeyError, ArithmeticError, NotImplementedError):
        return text


def _column_types(frame: pd.DataFrame) -> dict[str, str]:
    columns = [(_label(label), values) for label, values in frame.items()] + _index_columns(frame)
    return {label.strip(): name for label, values in columns if (name := _type_name(values))}


def _type_name(values: pd.Series | pd.Index) -> str | None:
    if isinstance(values.dtype, pd.CategoricalDtype):
        return _type_name(values.dtype.categories)
    if values.dtype.kind in _PARSERS:
        return str(values.dtype)
    inferred = pd.api.types.infer_dtype(values.dropna())
    return inferred if inferred in _OBJECT_PARSERS else _OBJECT_DTYPES.get(inferred)


def _label(label: object) -> str:
    return " ".join(map(as_text, label)) if isinstance(label, tuple) else as_text(label)


def _holds_numbers(values: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(values)


def _counts_from_zero(labels: pd.Index) -> bool:
    if isinstance(labels, pd.RangeIndex):
        return labels.equals(pd.RangeIndex(len(labels)))
    return all(str(label) == str(number) for number, label in enumerate(labels))


def _index_columns(frame: pd.DataFrame) -> list[tuple[str, pd.Series]]:
    index = frame.index
    if index.names == [None] and index.equals(pd.RangeIndex(len(index))):
        return []
    taken = {fold(_label(label)) for label in frame.columns}
    unnamed = "index" if "id" in taken or pd.api.types.is_integer_dtype(index) else "id"
    return [
        (unnamed if name is None else _label(name), pd.Series(index.get_level_values(level)))
        for level, name in enumerate(index.names)
        if name is None or fold(_label(name)) not in taken
    ]


def _add_column(values: pd.Series, vocabulary: Vocabulary) -> np.ndarray:
    if values.dtype == object or isinstance(values.dtype, pd.ArrowDtype):
        return vocabulary.add([as_text(value) for value in values])
    codes, distinct = pd.factorize(values.array)
    if values.dtype in (np.float32, np.float64):
        numbers = pa.array(distinct.to_numpy())
        whole = pc.and_(pc.equal(pc.floor(numbers), numbers), pc.less(pc.abs(numbers), 1e18))
        integers = numbers.cast(pa.int64(), safe=False).cast(pa.large_string())
        texts = pc.if_else(whole, integers, numbers.cast(pa.large_string()))
    else:
        texts = [as_text(value) for value in distinct.tolist()]
    return np.append(vocabulary.add(texts), 0)[codes]
