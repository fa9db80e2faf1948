"""A column of what is known about the people, with one entry for each of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from problems.errors import InputError, suggestion
from problems.jit.arrays import Flags, Floats, Ints, Longs
from problems.tables import Table
from problems.tables.text_matching import category


@dataclass(frozen=True)
class Column:
    """A table's column, read in the order of the roster. Someone with no row has a blank."""

    table: Table
    header: str
    rows: Longs  # by person, their row of the table or -1

    def text(self) -> list[str]:
        """Each person's cell as text."""
        return self.by_person(self.table.text(self.header), "")

    def blank(self) -> Flags:
        """Whether each person's cell is blank."""
        return np.append(self.table.blank(self.header), True)[self.rows]

    def numbers(self, order: Sequence[str] | None = None) -> Floats:
        """Each person's number, or NaN if blank. `order` ranks words, as in `Table.numbers`."""
        return np.append(self.table.numbers(self.header, order), np.nan)[self.rows]

    def codes(self) -> tuple[Ints, list[str]]:
        """Each person's value as a position among the labels, or -1, and the labels."""
        codes, labels = self.table.codes(self.header)
        return np.append(codes, np.int32(-1))[self.rows], labels

    def lists(self) -> list[list[str]]:
        """Each person's items, in a form that is equal however they were typed."""
        lists = self.table.lists(self.header)
        keys = {item: category(item) for item in {item for items in lists for item in items}}
        return self.by_person([[keys[item] for item in items] for items in lists], [])

    def holders(self, value: str) -> Flags:
        """Who has this value, alone or in a list. A value that nobody has is an error."""
        codes, labels = self.codes()
        keys = [[category(part.strip()) for part in (label, *label.split(";"))] for label in labels]
        having = np.array([*(category(value) in each for each in keys), False])[codes]
        if not having.any():
            having = np.array([category(value) in items for items in self.lists()])
        if not having.any():
            raise self.error(f"nobody has the value {value!r}. {suggestion(value, labels)}")
        return having

    def by_person(self, by_row: list[Any], blank: Any) -> list[Any]:
        """Reorder values from the table's rows to the people. Those with no row get `blank`."""
        return [by_row[row] if row >= 0 else blank for row in self.rows.tolist()]

    def error(self, cause: str, person: int | None = None) -> InputError:
        """An error that points at the column, or at one person's cell."""
        row = None if person is None or self.rows[person] < 0 else int(self.rows[person])
        return self.table.error(cause, row, self.header)
