"""What a cell looks like, in any language: a number, an address, a time, a code or a name."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Literal

from problems.tables.known_words import mentions, says
from problems.tables.number_parsing import is_numeral
from problems.tables.text_matching import category, fold

Shape = Literal["blank", "number", "email", "timestamp", "date", "code", "name", "text"]

DATE = re.compile(r"(?<!\d)(\d{1,4})[-/.年] ?(\d\d?)[-/.月] ?(\d{1,4})(?!\d)")
_YEAR_AND_CLOCK = re.compile(r"\d.*\b(19|20)\d\d\b.*\d:\d\d")
_EMAIL = re.compile(r"[^@\s,;]+@[^@\s,;]+\.\w+")
_NOT_IN_A_NAME = re.compile(r"[\d:;?!@#$%&*/\\=+<>\[\]{}|_\n]")
_MOST_WORDS = 6
_MOST = 0.8  # the share of a column's cells that decides for all of it


def shape(cell: str) -> Shape:
    """What one cell looks like. Any few words without digits look like a `name`."""
    if not cell:
        return "blank"
    if len(cell) > 100:
        return "text"
    if len(dates := DATE.findall(cell)) == 1 or (not dates and _YEAR_AND_CLOCK.search(cell)):
        if re.search(r"\d:\d\d|\d \d\d?\.\d\d", cell):
            return "timestamp"
        if DATE.fullmatch(cell):
            return "date"
    if is_numeral(cell):
        return "number"
    if _EMAIL.fullmatch(cell):
        return "email"
    if re.fullmatch(r"[\d.,]{1,5}/\d{1,3}", cell):  # a mark such as 12/20
        return "text"
    if _NOT_IN_A_NAME.search(cell):
        return "code" if re.fullmatch(r"[\w.\-/]*\d[\w.\-/]*", cell) else "text"
    return "name" if len(cell.split()) <= _MOST_WORDS and any(map(str.isalpha, cell)) else "text"


def usual_shape(cells: Iterable[str]) -> Shape:
    """The shape of most cells that are not blank or a word for missing, or else `text`."""
    counts: Counter[Shape] = Counter()
    for cell, count in Counter(cells).items():
        if cell and not says(cell, "missing"):
            counts[shape(cell)] += count
    if not counts:
        return "blank"
    [(found, count)] = counts.most_common(1)
    return found if count >= _MOST * counts.total() else "text"


def most(flags: Iterable[object]) -> bool:
    """Whether there are any, and most of them are true."""
    values = list(map(bool, flags))
    return bool(values) and sum(values) >= _MOST * len(values)


def variety(cells: Iterable[str]) -> float:
    """The number of different values for each cell that is not blank: 1 if none repeats."""
    filled = [fold(cell) for cell in cells if cell]
    return len(set(filled)) / max(len(filled), 1)


def is_full_name(text: str) -> bool:
    """Whether a text is a few words, each with a capital."""
    return shape(text) == "name" and " " in text and text.istitle()


def is_tick(cell: str) -> bool:
    """Whether a cell is a yes or a no of some kind."""
    return says(category(cell), "yes", "no", "maybe", "free", "busy")


def is_time(text: str) -> bool:
    """Whether a header or an answer names a day or a time of day."""
    return mentions(text, "day or time") or DATE.search(text) is not None


def repeats_others(cells: Sequence[str], others: Sequence[str]) -> bool:
    """Whether over half of the cells hold what another column holds in a different row."""
    known = set(map(fold, others))
    pairs = [(fold(cell), fold(other)) for cell, other in zip(cells, others, strict=True) if cell]
    return 2 * sum(cell in known and cell != other for cell, other in pairs) > len(pairs)
