"""The rectangle of text that every format is read into."""

import datetime
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from problems import limits
from problems.tables.text_matching import join_list

_BATCH_CELLS = 200_000
_SPACES = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\u200e\u200f\u2060\ufeff"
# How CSV files keep a spreadsheet from changing text: ="007" and '=text.
_ESCAPED = r"""(?s)^(?:="([^"]*)"|'([=+\-@].*))$"""


class LeftOut(NamedTuple):
    """A row of a table of people that is not placed."""

    row: int  # as the user sees it
    label: str
    why: str


@dataclass(frozen=True)
class Cells:
    """A rectangle of trimmed text, stored as indices into `words`. Index 0 is the blank.

    Tables repeat their values, so cleaning and parsing the words rather than the cells keeps a
    large file quick. A word may be listed more than once.
    """

    file: str
    words: pa.Array
    index: np.ndarray
    row_numbers: np.ndarray
    """For each row, the number that the user sees."""
    column_numbers: np.ndarray
    notes: list[str] = field(default_factory=list)
    separator: str | None = None
    """The character between cells, if the file is delimited text."""
    stores_numbers: bool = True
    """Whether a word such as 1.234 was stored as a number, so its point cannot mark thousands."""
    lengths: np.ndarray | None = None
    """How many cells each row had, if the file is delimited text. Row 1 is at index 0."""
    has_header: bool = False
    """Whether the format itself says that the first row is the header."""
    of_people: bool = False
    """Whether the rows are people, among whose numbers a word such as n/a is a blank."""
    across: bool = False
    """Whether the rows here are the columns of the file."""
    title: str = ""
    """The text that stood above the header."""
    left_out: list[LeftOut] = field(default_factory=list)

    @property
    def line(self) -> str:
        """What a row here is called in the file."""
        return "column" if self.across else "row"

    def text(self) -> list[list[str]]:
        """The text of every row."""
        words = self.words.take(self.index.ravel()).to_numpy(zero_copy_only=False)
        return words.reshape(self.index.shape).tolist()

    def turned(self) -> "Cells":
        """The cells with rows for columns."""
        turned = replace(self, row_numbers=self.column_numbers, column_numbers=self.row_numbers)
        return replace(turned, index=self.index.T, lengths=None, across=True)

    def row(self, row: int) -> list[str]:
        """The text of one row."""
        return self.words.take(self.index[row]).to_pylist()

    def column(self, column: int) -> pa.Array:
        """The text of one column."""
        return self.words.take(self.index[:, column])

    def rows(self, rows: np.ndarray | slice) -> "Cells":
        """The selected rows, which keep their numbers."""
        return replace(self, index=self.index[rows], row_numbers=self.row_numbers[rows])

    def columns(self, columns: np.ndarray | slice) -> "Cells":
        """The selected columns, which keep their numbers."""
        return replace(
            self, index=self.index[:, columns], column_numbers=self.column_numbers[columns]
        )


class Vocabulary:
    """Collects the words of a table in batches, for building its `Cells`."""

    def __init__(self) -> None:
        self._pieces = [pa.array([""], pa.large_string())]
        self._count = 1

    def add(self, texts: Sequence[str] | pa.Array) -> np.ndarray:
        """Trim and add these texts, and return the index of each."""
        encoded = pa.array(texts, pa.large_string()).dictionary_encode()
        words = pc.utf8_trim(encoded.dictionary, _SPACES)
        words = pc.replace_substring_regex(words, _ESCAPED, r"\1\2")
        index = np.arange(self._count, self._count + len(words), dtype=np.int32)
        index[pc.binary_length(words).to_numpy() == 0] = 0
        self._pieces.append(words)
        self._count += len(words)
        return index[encoded.indices.to_numpy()]

    def cells(self, file: str, index: np.ndarray) -> Cells:
        """The cells for a rectangle of indices that `add` returned."""
        rows, columns = (np.arange(1, size + 1) for size in index.shape)
        return Cells(file, pa.concat_arrays(self._pieces), index, rows, columns)


def check_rows(rows: Iterable[Sequence[Any]], file: str, of_people: bool) -> None:
    """Refuse rows beyond the limits without keeping any. An empty row is not a person."""
    width = filled = 0
    for count, row in enumerate(rows, 1):
        width = max(width, len(row))
        limits.check_cells(count, width, file)
        if of_people and any(str(cell).strip() for cell in row):
            filled += 1
            limits.check_people_rows(filled, file)


def from_rows(rows: Iterable[Sequence[str]], file: str) -> Cells:
    """Cells from rows of any lengths, taken in batches so that few are ever Python objects."""
    vocabulary = Vocabulary()
    pieces: list[np.ndarray] = []
    counts: list[int] = []
    batch: list[str] = []
    width = 0
    for row in rows:
        batch += row
        counts.append(len(row))
        if len(batch) >= _BATCH_CELLS or len(row) > width:
            width = max(width, len(row))
            limits.check_cells(len(counts), width, file)
            pieces.append(vocabulary.add(batch))
            batch = []
    limits.check_cells(len(counts), width, file)
    pieces.append(vocabulary.add(batch))
    lengths = np.array(counts, dtype=np.int64)
    index = np.zeros((len(lengths), width), np.int32)
    index[np.arange(width) < lengths[:, None]] = np.concatenate(pieces)
    return replace(vocabulary.cells(file, index), lengths=lengths)


def as_text(value: Any) -> str:
    """A stored value as a spreadsheet would show it: 7.0 is 7, and a missing value is blank."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating):
        if value != value:
            return ""
        return str(int(value)) if value.is_integer() and abs(int(value)) < 10**18 else str(value)
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, bool | np.bool_):
        return "TRUE" if value else "FALSE"
    if isinstance(value, numbers.Number):
        return format(value.normalize(), "f") if isinstance(value, Decimal) else str(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        return str(value).removesuffix(":00")
    if isinstance(value, list | tuple | np.ndarray):
        return join_list([text for item in value if (text := as_text(item))])
    if isinstance(value, set | frozenset):
        return as_text(sorted(map(as_text, value)))
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
