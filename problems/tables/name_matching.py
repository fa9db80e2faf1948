"""Matches names, as people type them, to the roster. A doubtful name is an error, not a guess."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property

import numpy as np
import pandas as pd

from problems.errors import InputError
from problems.tables import Table, fold
from problems.tables.text_matching import category, is_bracketed

# Each suggestion takes a pass over all names, so one message makes about this many comparisons.
_COMPARISONS = 50_000
_LISTED = 200

Names = Sequence[Sequence[str]]


def _key(name: str) -> str:
    return re.sub(r" ?, ?", ",", category(name.strip()))


class Directory:
    """Finds people by id, or by any other column that they are known by."""

    def __init__(
        self, ids: Sequence[str], names: Names = (), also: Callable[[], Names] = tuple
    ) -> None:
        """Each of `names` is a column in the order of `ids`, such as full names or e-mail.

        `also` gives more such columns, which count only for a name that is in none of the others.
        """
        self._also = also
        self.ids = list(ids)
        self._columns = [self.ids, *map(list, names)]
        self._exact = {person: position for position, person in enumerate(self.ids)}

    def knows(self, typed: str) -> bool:
        """Whether anyone goes by this name."""
        return bool(self.matches(typed))

    def position(self, typed: str, file: str | None = None, place: str | None = None) -> int:
        """Where `typed` is among the ids. Matching nobody, or several people, is an error."""
        found = self.matches(typed)
        if len(found) != 1:
            raise InputError(self._cause(typed), file, place)
        return found[0]

    def positions(self, table: Table, column: str) -> np.ndarray:
        """The person in each row of a column. A blank is an error too."""
        column = table.column(column)
        codes, distinct = pd.factorize(table.frame[column])
        typed = distinct.tolist()
        found = np.array([self._only(name) for name in typed], np.int64)
        if (found < 0).any():
            first_rows = np.unique(codes, return_index=True)[1]
            bad = [(int(first_rows[code]), typed[code]) for code in np.flatnonzero(found < 0)]
            raise self._error(table, column, bad)
        return found[codes]

    def nominations(self, table: Table, column: str) -> list[list[int]]:
        """The people that each row lists, each once. One error reports every bad name."""
        column = table.column(column)
        lists, bad = [], []
        cells = zip(table.text(column), table.lists(column, split_commas=False), strict=True)
        for row, (cell, items) in enumerate(cells):
            if not is_bracketed(cell):
                items = [name for item in items for name in self.split_commas(item)]
            people = [self._only(name) for name in items]
            bad += [(row, name) for name, person in zip(items, people, strict=True) if person < 0]
            lists.append(list(dict.fromkeys(people)))
        if bad:
            raise self._error(table, column, bad)
        return lists

    @cached_property
    def _known(self) -> dict[str, list[int]]:
        known: dict[str, list[int]] = {}
        for columns in (self._more, self._columns):
            found = defaultdict(list)
            for column in columns:
                for position, name in enumerate(column):
                    if key := _key(name):
                        found[key].append(position)
            known |= {key: list(dict.fromkeys(people)) for key, people in found.items()}
        return known

    @cached_property
    def _more(self) -> Names:
        return self._also()

    @cached_property
    def _most_commas(self) -> int:
        return max((key.count(",") for key in self._known), default=0)

    @property
    def has_commas(self) -> bool:
        """Whether anyone goes by a name such as "Smith, Ann"."""
        return self._most_commas > 0

    def has_any(self, lower_case: set[str]) -> bool:
        """Whether anyone goes by one of these names as it is spelt. It needs no index."""
        columns = (*self._columns, *self._more)
        return any(not (lower_case - {""}).isdisjoint(map(str.lower, column)) for column in columns)

    def all_names(self) -> list[tuple[str, ...]]:
        """By person, their id and every other name that they go by."""
        return [
            tuple(dict.fromkeys(names)) for names in zip(*self._columns, *self._more, strict=True)
        ]

    def matches(self, typed: str) -> list[int]:
        """Everyone who goes by this very name, whatever its case, spacing and accents."""
        if (position := self._exact.get(typed.strip())) is not None:
            return [position]
        return self._known.get(_key(typed), [])

    def _only(self, typed: str) -> int:
        found = self.matches(typed)
        return found[0] if len(found) == 1 else -1

    def split_commas(self, item: str) -> list[str]:
        """Cut at commas, but not inside a known name such as "Smith, Ann".

        Text that can be cut into known names in two ways is left whole, to be reported.
        """
        if "," not in item or item in self._exact:
            return [item]
        parts = [part for part in map(str.strip, item.split(",")) if part]
        # cuts[end]: up to two ways to read parts[:end] as known names.
        cuts: list[list[list[str]]] = [[[]]]
        for end in range(1, len(parts) + 1):
            ways = []
            for start in range(max(0, end - 1 - self._most_commas), end):
                if self.matches(name := ", ".join(parts[start:end])):
                    ways += [[*before, name] for before in cuts[start]]
            cuts.append(ways[:2])
        if cuts[-1]:
            return cuts[-1][0] if len(cuts[-1]) == 1 else [item]
        read = max(end for end, ways in enumerate(cuts) if ways)
        return [*cuts[read][0], ", ".join(parts[read:])] if self._most_commas else parts

    def _cause(self, typed: str, suggest: bool = True) -> str:
        if not typed.strip():
            return "the cell is blank, but must name someone."
        if found := self.matches(typed):
            return f"{typed!r} could be {self.either(found[:6])}. Give the id."
        if "," in typed and all(self.matches(part) for part in typed.split(",")):
            return f"{typed!r} is not clearly one person. In a list, separate people with ';'."
        near = self._nearest(typed) if suggest else []
        return f"{typed!r} matches nobody." + (f" Did you mean {self.either(near)}?" * bool(near))

    def _nearest(self, typed: str) -> list[int]:
        """Up to three suggestions: people whose name has every typed word, or the most alike."""
        key = _key(typed)
        words = set(re.findall(r"\w+", key))
        keys = [
            name
            for name in self._known
            if words and all(word in name for word in words)
            if words <= set(re.findall(r"\w+", name))
        ]
        keys = keys or get_close_matches(key, self._known, n=3)
        return list(dict.fromkeys(person for name in keys for person in self._known[name]))[:3]

    def either(self, people: Iterable[int]) -> str:
        """These people as alternatives in a message."""
        return " or ".join(map(self._describe, people))

    def _describe(self, person: int) -> str:
        own, *others = (column[person] for column in (*self._columns, *self._more))
        name = next(
            (name for name in others if name and fold(name) not in (fold(own), *fold(own).split())),
            None,
        )
        return f"{own!r} ({name!r})" if name else repr(own)

    def _error(self, table: Table, column: str, bad: list[tuple[int, str]]) -> InputError:
        if len(bad) == 1:
            return table.error(self._cause(bad[0][1]), bad[0][0], column)
        suggested = _COMPARISONS / max(len(self._known), 1)
        lines = [
            f"  {table.place(row)}: {self._cause(name, suggest=number < suggested)}"
            for number, (row, name) in enumerate(bad[:_LISTED])
        ]
        if len(bad) > _LISTED:
            lines.append(f"  and {len(bad) - _LISTED:,} more.")
        return table.error(
            "\n".join([f"{len(bad):,} names need correcting:", *lines]), None, column
        )
