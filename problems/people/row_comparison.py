"""Decides whether two rows are one person who answered twice, and which answer came last."""

import re
from collections.abc import Sequence
from datetime import datetime
from difflib import SequenceMatcher
from functools import cached_property
from typing import Literal

import numpy as np

from problems.people.identifiers import Identifiers, full_names
from problems.tables import Table, fold
from problems.tables.exports.cell_shapes import DATE
from problems.tables.known_words import mentions, month_of, says

Verdict = Literal["same", "different", "unclear"]

_CLOCK = re.compile(
    r"(\d\d?)[:.](\d\d)(?:[:.](\d\d))?(?:\.\d+)?\s*(?:([ap])\.? ?m)?", re.IGNORECASE
)

_WORDED_DATE = re.compile(
    r"\b(?:(?P<day>\d\d?)\.?[ -](?:de )?(?P<month>[^\W\d]+)|(?P<month_first>[^\W\d]+)\.? "
    r"(?P<day_second>\d\d?))[.,]?[ -](?:de )?(?P<year>\d{4})"
)


class RowComparison:
    """Compares the rows of a table by what identifies people."""

    def __init__(self, table: Table, found: Identifiers) -> None:
        self._table, self._found = table, found
        self.names = full_names(table, found.name)
        self.keys = {column: _filled(table.text(column)) for column in found.emails + found.codes}

    def verdict(self, one: int, other: int) -> Verdict:
        """Whether the rows are one person. Relatives may share an address, and anyone a name."""
        names, timed = _compare(self.names[one], self.names[other]), bool(self._found.timestamps)
        equal, unequal = self._shared(one, other)
        if not equal:
            if unequal or names != "same":
                return "different"
            if self._answered_alike(one, other):
                return "same" if timed and self._answers else "unclear"
            return "unclear" if timed else "different"
        if names is None:
            return "different" if unequal else "same" if timed else "unclear"
        by_code = not equal.isdisjoint(self._found.codes)
        if names == "same" and not by_code and self._may_be_siblings(one, other):
            return "unclear"
        if names == "unclear" and by_code:
            return "same"
        if names == "different" and by_code and not unequal and self._share_a_word(one, other):
            return "unclear"
        return names

    def contradicts(self, one: int, other: int, ids: Sequence[str]) -> bool:
        """Whether rows that the user calls one person, by the columns `ids`, clearly are two."""
        names = _compare(self.names[one], self.names[other])
        equal, unequal = self._shared(one, other)
        if set(ids) <= set(self._found.name):
            return not equal and (bool(unequal) or names == "different")
        if names != "different" or not (" " in self.names[one] and " " in self.names[other]):
            return False
        return set(ids) <= set(self._found.emails) or not self._share_a_word(one, other)

    def in_order(self, rows: list[int]) -> list[int]:
        """These rows from the earliest answer to the latest; without times, as in the table."""
        times = [self._time(row, self._day_first) for row in rows] if self._stamps else [None]
        return rows if None in times else [row for _, row in sorted(zip(times, rows, strict=True))]

    def has_answers(self, row: int) -> bool:
        """Whether a row holds more than who gave it and what the survey tool added."""
        return bool(self._answered[row])

    def _shared(self, one: int, other: int) -> tuple[set[str], set[str]]:
        """Of the addresses and codes that both rows have, the equal ones and the unequal ones."""
        both = {column: keys for column, keys in self.keys.items() if keys[one] and keys[other]}
        equal = {column for column, keys in both.items() if fold(keys[one]) == fold(keys[other])}
        return equal, both.keys() - equal

    def _may_be_siblings(self, one: int, other: int) -> bool:
        """Whether two names differ in a word that is not in their address, which may be a family's.

        Jan and Janine Lee are one person at j.lee@, but may be two at lee@.
        """
        first, second = (set(_words(self.names[row])) for row in (one, other))
        if first <= second or second <= first:
            return False
        mailbox = fold(self.keys[self._found.emails[0]][one]).partition("@")[0]
        rest = mailbox
        for word in first & second:
            rest = rest.replace(word, " ")
        initials = {part[0] for part in re.findall(r"[^\W\d_]+", rest)}
        return rest != mailbox and initials.isdisjoint(word[0] for word in first ^ second)

    @cached_property
    def _answered(self) -> np.ndarray:
        table = self._table
        asked = [c for c in self._answers if not mentions(table.question(c), "survey tool")]
        return ~np.all([np.ones(len(table), bool), *map(table.blank, asked)], axis=0)

    def _share_a_word(self, one: int, other: int) -> bool:
        return not set(_words(self.names[one])).isdisjoint(_words(self.names[other]))

    @cached_property
    def _answers(self) -> list[str]:
        found = self._found
        return [
            c
            for c in self._table.columns
            if c not in found.personal + found.timestamps + found.counters
        ]

    def _answered_alike(self, one: int, other: int) -> bool:
        rows = self._table.take([one, other])
        alike = all(len(set(map(fold, rows.text(column)))) == 1 for column in self._answers)
        # Two namesakes may well give the same answer to one or two questions.
        return alike and (not self._found.timestamps or len(self._answers) > 3)

    @cached_property
    def _stamps(self) -> list[str]:
        return self._table.text(self._found.timestamps[0]) if self._found.timestamps else []

    @cached_property
    def _day_first(self) -> bool:
        """Whether 3/4 is the third of April: the reading that fits more, in a shorter period."""

        def misfit(day_first: bool) -> tuple[int, float]:
            rows = range(min(len(self._stamps), 1000))
            times = [time for row in rows if (time := self._time(row, day_first))]
            return -len(times), (max(times) - min(times)).total_seconds() if times else 0

        return misfit(True) < misfit(False)

    def _time(self, row: int, day_first: bool) -> datetime | None:
        text = _WORDED_DATE.sub(_in_figures, self._stamps[row], count=1)
        if not (date := DATE.search(text)):
            return None
        first, second, third = map(int, date.groups())
        year, month, day = (third, second, first) if day_first else (third, first, second)
        if first > 31:
            year, month, day = first, second, third
        clock = _CLOCK.search(text, date.end())
        hour, minute, seconds, half = clock.groups("0") if clock else "0000"
        hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half in "pP")
        try:
            return datetime(year, month, day, hours, int(minute), int(seconds))
        except ValueError:
            return None


def _in_figures(date: re.Match[str]) -> str:
    """A date such as "14 March 2025" as 2025-3-14."""
    month = month_of(date["month"] or date["month_first"])
    return f"{date['year']}-{month}-{date['day'] or date['day_second']}" if month else date[0]


def _filled(cells: list[str]) -> list[str]:
    """The cells, with blanks for words such as "n/a" that several people may have typed."""
    empty = {cell for cell in set(cells) if len(cell) < 12 and says(cell, "missing", "anonymous")}
    return ["" if cell in empty else cell for cell in cells]


def _words(name: str) -> list[str]:
    return re.findall(r"[^\s,.\-]+", fold(name))


def _compare(one: str, other: str) -> Verdict | None:
    """Whether two names are the same but for order, a missing part or a slip. None if blank."""
    first, second = _words(one), _words(other)
    if not first or not second:
        return None
    if set(first) <= set(second) or set(second) <= set(first):
        return "same"
    odd = [
        " ".join(w for w in own if w not in rest)
        for own, rest in ((first, second), (second, first))
    ]
    short, long = sorted(odd, key=len)
    if long.startswith(short) and len(long) > len(short) + 2:
        return "same"
    if SequenceMatcher(None, short, long).ratio() < 0.7:
        return "different"
    # Twins may be Maria and Mario, but a surname that differs by a letter is a slip.
    return "same" if first[0] == second[0] and "," not in one else "unclear"
