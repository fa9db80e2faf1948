"""A table of text that knows where each cell came from, and reads columns as what they hold."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from problems.errors import InputError, suggestion
from problems.tables.cells import Cells
from problems.tables.column_numbers import as_numbers, missing_words
from problems.tables.headers import Headers
from problems.tables.number_parsing import read_numbers, read_year
from problems.tables.text_matching import category, is_bracketed, split_list

_DIAGONAL_MARKS = ("-", "–", "—", "x", "X", "NA")
# With more columns than this and fewer rows, pandas' cost for each column outweighs the cells.
_WIDE = 1_000


class Table:
    """A table of text. Rows count from 0 here, but messages use the numbers in the user's file.

    Wherever a column is asked for, any name that `column` accepts will do. `notes` tells what was
    skipped or assumed, each note naming the file, and grows as columns are read.
    """

    def __init__(self, headers: Headers, cells: Cells, is_grid: bool = False) -> None:
        self._headers, self.cells, self._is_grid = headers, cells, is_grid
        self.file: str = cells.file
        self.columns: tuple[str, ...] = headers.names
        self.notes: list[str] = [f"{self.file}: {note}" for note in cells.notes]
        self.left_out = cells.left_out

    def __len__(self) -> int:
        return len(self.cells.index)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """Every cell as trimmed text, "" where blank."""
        if len(self) < _WIDE < len(self.columns):
            cells = self.cells.words.take(self.cells.index.ravel()).to_numpy(zero_copy_only=False)
            block = cells.reshape(self.cells.index.shape)
            return pd.DataFrame(block, columns=list(self.columns), dtype=object)
        columns = {name: self.cells.column(at) for at, name in enumerate(self.columns)}
        return pd.DataFrame({name: pd.array(text, dtype="str") for name, text in columns.items()})

    def take(self, rows: Sequence[int] | np.ndarray) -> "Table":
        """These rows (positions or a mask), with their row numbers and the same list of notes."""
        chosen = np.asarray(rows) if len(rows) else np.zeros(0, int)
        return self.with_cells(self.cells.rows(chosen))

    def with_cells(self, cells: Cells, headers: Headers | None = None) -> "Table":
        """A table of other cells, with the same list of notes and by default the same headers."""
        table = Table(headers or self._headers, cells, self._is_grid)
        table.notes = self.notes
        return table

    def note(self, note: str) -> None:
        """Add a note, which will name the file, unless it is there already."""
        if (note := f"{self.file}: {note}") not in self.notes:
            self.notes.append(note)

    def number(self, row: int) -> int:
        """The number that the user sees for a row."""
        return int(self.cells.row_numbers[row])

    def place(self, row: int, column: str | None = None) -> str:
        """A row or a cell as a message names it, such as "row 3, column 'age'"."""
        place = f"{self.cells.line} {self.number(row)}"
        return place if column is None else f"{place}, {self._column_place(column)}"

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> InputError:
        """An error that points at the file and, if they are given, at a row and a column."""
        if row is not None:
            return InputError(cause, self.file, self.place(row, column))
        return InputError(cause, self.file, None if column is None else self._column_place(column))

    def find(self, name: str) -> str | None:
        """The header that `name` stands for, or None. Two of that very name are an error."""
        if same := self._headers.same(name):
            if len(same) > 1:
                raise self._ambiguous(name, same)
            return same[0]
        worded = self._headers.worded(name)
        if len(worded) != 1:
            return None
        self.note(f"took {name!r} to mean the column {worded[0]!r}")
        return worded[0]

    def column(self, name: str) -> str:
        """Like `find`, but a name that stands for no one column is an error."""
        if (found := self.find(name)) is not None:
            return found
        if worded := self._headers.worded(name):
            raise self._ambiguous(name, worded)
        read = "".join(f" ({note[0].upper()}{note[1:]}.)" for note in self.cells.notes)
        raise self.error(f"there is no column {name!r}. {suggestion(name, self.columns)}{read}")

    def question(self, column: str) -> str:
        """What a column asks: its header, or the wording under a code such as Qualtrics' `Q7`."""
        return self._headers.questions.get(column) or column

    def position(self, column: str) -> int:
        """Where a column stands, counting from 0."""
        return self._headers.position[self.column(column)]

    def text(self, column: str) -> list[str]:
        """A column's cells as trimmed text, with "" where blank."""
        return self.cells.column(self.position(column)).to_pylist()

    def blank(self, column: str) -> np.ndarray:
        """Whether each row's cell is blank."""
        return self._index(column) == 0

    def codes(self, column: str) -> tuple[np.ndarray, list[str]]:
        """Each row's category (-1 if blank), and each category as it was first typed."""
        words, index = self._words(self._index(column))
        seen: dict[str, tuple[int, str]] = {}
        codes = [
            seen.setdefault(category(word), (len(seen), word))[0] if word else -1
            for word in words.to_pylist()
        ]
        return np.array(codes, np.int32)[index], [word for _, word in seen.values()]

    def different(self, column: str, most: int) -> list[str]:
        """The first different texts of a column, without the blank."""
        words, _ = self._words(self._index(column))
        return list(filter(None, words.unique()[: most + 1].to_pylist()))[:most]

    def lists(self, column: str, split_commas: bool = True) -> list[list[str]]:
        """Each row's items. Commas separate only in a column where no cell uses `;`."""
        cells = self.text(column)
        semicolons = any(";" in cell and not is_bracketed(cell) for cell in cells)
        separators = ";," if split_commas and not semicolons else ";"
        return [split_list(cell, separators) for cell in cells]

    def is_numeric(self, column: str) -> bool:
        """Whether the column holds numbers, at least one, and otherwise only blanks."""
        words, _ = self._words(self._index(column))
        is_number = read_numbers(words).is_number
        return bool(is_number.any() and (is_number | _blank(words)).all())

    def worded_columns(self) -> list[str]:
        """The columns in which some cell is not a plain number."""
        worded = pc.match_substring_regex(self.cells.words, r"[^0-9.+\-]").to_numpy(False)
        return [self.columns[at] for at in np.flatnonzero(worded[self.cells.index].any(axis=0))]

    def numbers(self, column: str, order: Sequence[str] | None = None) -> np.ndarray:
        """A column's numbers, with NaN where blank.

        If `order` is given, its words count as 1, 2, ..., and a cell may hold the word or its rank.
        """
        if order:
            return self._ranks(column, order)
        at = self.position(column)
        return self._numbers(self.cells.index[:, at : at + 1], 0, at)[:, 0]

    def block_numbers(self, first_row: int, first_column: int) -> np.ndarray:
        """The numbers from this cell (counting from 0) down and to the right; NaN where blank.

        A dash or a cross on the diagonal of a square block is a blank.
        """
        index = self.cells.index[first_row:, first_column:]
        if index.size and index.shape[0] == index.shape[1]:
            diagonal = self.cells.words.take(index.diagonal().copy()).to_pylist()
            if marked := [at for at, word in enumerate(diagonal) if word in _DIAGONAL_MARKS]:
                index = index.copy()
                index[marked, marked] = 0
        return self._numbers(index, first_row, first_column)

    def years(self, column: str) -> np.ndarray:
        """Each row's year, typed as a number or within a date; NaN where blank."""
        words, index = self._words(self._index(column))
        texts, readings = words.to_pylist(), read_numbers(words)
        # 2.019 and 2,019 are both a year with a thousands mark.
        numbers = np.fmax(readings.point, readings.comma)
        years = np.array([*map(read_year, texts, numbers)], float)
        if (bad := (np.isnan(years) & ~_blank(words))[index]).any():
            row = int(bad.argmax())
            cause = f"{texts[index[row]]!r} is not a year, or a date with a four-digit year"
            raise self.error(cause, row, self.column(column))
        return years[index]

    def _ranks(self, column: str, order: Sequence[str]) -> np.ndarray:
        codes, words = self.codes(column)
        ranks = {category(str(word)): rank for rank, word in enumerate(order, 1)}
        if not any(word.lstrip("-").isdigit() for word in ranks):
            ranks |= {str(rank): rank for rank in range(1, len(order) + 1)}
        odd = [word for word in words if category(word) not in ranks]
        missing = missing_words(
            odd * (len(odd) < len(words)), self.cells, self.note, self.column(column)
        )
        for code, word in enumerate(words):
            if category(word) not in ranks and word not in missing:
                cause = f"{word!r} is not in the order given. {suggestion(word, map(str, order))}"
                raise self.error(cause, int((codes == code).argmax()), self.column(column))
        return np.array([*(ranks.get(category(word), np.nan) for word in words), np.nan])[codes]

    def _numbers(self, index: np.ndarray, first_row: int, first_column: int) -> np.ndarray:
        words, index = self._words(index)

        def refusal(wrong: np.ndarray, cause: str) -> InputError:
            row, column = np.unravel_index(wrong[index].argmax(), index.shape)
            word = words[index[row, column]].as_py()
            name = self.columns[first_column + column]
            return self.error(f"{word[:80]!r} {cause}.", first_row + int(row), name)

        column = self.columns[first_column]
        return as_numbers(words, self.cells, refusal, self.note, column)[index]

    def _words(self, index: np.ndarray) -> tuple[pa.Array, np.ndarray]:
        """The words that these cells use, and the cells as indices into those words.

        For a single column, the words are in order of appearance.
        """
        if index.ndim == 1 or index.shape[1] == 1:
            codes, used = pd.factorize(index.ravel())
            return self.cells.words.take(used), codes.reshape(index.shape)
        is_used = np.zeros(len(self.cells.words), bool)
        is_used[index] = True
        return self.cells.words.filter(is_used), (is_used.cumsum(dtype=np.int32) - 1)[index]

    def _index(self, column: str) -> np.ndarray:
        return self.cells.index[:, self.position(column)]

    def _column_place(self, column: str) -> str:
        if self._is_grid and column in self._headers.position:
            return f"column {self.cells.column_numbers[self._headers.position[column]]}"
        same = self._headers.same(column)
        return f"column {same[0] if len(same) == 1 else column!r}"

    def _ambiguous(self, name: str, columns: list[str]) -> InputError:
        choices = " or ".join(map(repr, columns[:6]))
        return self.error(f"the column {name!r} could be {choices}. Give one of these in full")


def _blank(words: pa.Array) -> np.ndarray:
    return pc.equal(words, "").to_numpy(zero_copy_only=False)
