"""Copies of a table of people with rows added, or with a column's answers put another way."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from problems.tables.cells import from_rows
from problems.tables.headers import Headers
from problems.tables.known_words import says
from problems.tables.number_parsing import is_numeral
from problems.tables.table import Table
from problems.tables.text_matching import category
from problems.wording import listed


def with_rows(table: Table, rows: Sequence[Mapping[str, str]]) -> Table:
    """The table with further rows, each by column. They are numbered after the file's own."""
    cells, words = table.cells, list[str]()
    index = np.zeros((len(rows), len(table.columns)), cells.index.dtype)
    for at, row in enumerate(rows):
        for column, text in row.items():
            index[at, table.position(column)] = len(cells.words) + len(words) if text else 0
            words.append(text)
    last = max([cells.row_numbers.max(initial=0), *(each.row for each in table.left_out)])
    longer = replace(
        cells,
        words=pa.concat_arrays([cells.words, pa.array(words, cells.words.type)]),
        index=np.vstack([cells.index, index]),
        row_numbers=np.append(cells.row_numbers, last + 1 + np.arange(len(rows))),
        lengths=None,
    )
    return table.with_cells(longer)


def with_blanks(table: Table, column: str, words: Sequence[str]) -> Table:
    """The table with blanks in place of these words in one column."""
    if not words:
        return table
    codes, labels = table.codes(column)
    keys = set(map(category, words))
    blank = [code for code, label in enumerate(labels) if category(label) in keys]
    if not blank:
        return table
    index = table.cells.index.copy()
    index[np.isin(codes, blank), table.position(column)] = 0
    which = listed(repr(labels[code]) for code in blank)
    table.note(
        f"in {table.column(column)!r}, {which} will count as blank, by `blanks` under [people]"
    )
    return table.with_cells(replace(table.cells, index=index))


def is_ticked(table: Table, column: str) -> bool:
    """Whether the column has blanks, and otherwise only ticks or one and the same word."""
    if not table.blank(column).any() or not (labels := table.codes(column)[1]):
        return False
    one_word = len(labels) == 1 and not is_numeral(labels[0])
    return one_word or all(says(label, "yes") for label in labels)


def ticks_as_numbers(table: Table, column: str) -> Table:
    """A table of this column alone, with 0 for a blank and 1 for any other cell."""
    at = table.position(column)
    cells = table.cells.columns(slice(at, at + 1))
    index = np.where(cells.index > 0, 2, 1).astype(np.int32)
    cells = replace(cells, words=pa.array(["", "0", "1"], pa.large_string()), index=index)
    table.note(
        f"the column {table.columns[at]!r} is read as ticks, so a blank means no. If some "
        "blanks mean unknown, write 'no' in the others"
    )
    return table.with_cells(cells, Headers([table.columns[at]], [at + 1]))


def ranking_as_columns(table: Table, column: str) -> Table | None:
    """A column for each place, if every answer lists the same items and only their order differs.

    Microsoft Forms exports a ranking like that, as in "Dams;Bees;Kites;".
    """
    lists = table.lists(column)
    orders = {tuple(items) for items in lists if items}
    if len(orders) < 2 or len({tuple(sorted(order)) for order in orders}) > 1:
        return None
    places = range(1, len(min(orders)) + 1)
    ranked = from_rows((items or [""] * len(places) for items in lists), table.file)
    cells = replace(table.cells, words=ranked.words, index=ranked.index, lengths=None)
    cells = replace(cells, column_numbers=ranked.column_numbers)
    return table.with_cells(cells, Headers([f"{column} [{place}]" for place in places], places))
