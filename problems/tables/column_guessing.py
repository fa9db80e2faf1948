"""Guesses what each column of a roster holds, for the problem file that `islands init` writes."""

import re
from typing import Literal, NamedTuple

import numpy as np

from problems.errors import InputError
from problems.tables.table import Table
from problems.tables.text_matching import fold

_MOST_CATEGORIES = 12
_SCALES = [
    scale.split("|")
    for scale in (
        "strongly disagree|disagree|neutral|agree|strongly agree",
        "strongly disagree|disagree|neither agree nor disagree|agree|strongly agree",
        "strongly disagree|somewhat disagree|neither agree nor disagree|somewhat agree"
        "|strongly agree",
        "strongly disagree|disagree|somewhat disagree|neither agree nor disagree|somewhat agree"
        "|agree|strongly agree",
        "very dissatisfied|dissatisfied|neutral|satisfied|very satisfied",
        "never|rarely|sometimes|often|always",
        "very low|low|medium|high|very high",
        "very poor|poor|fair|average|good|very good|excellent",
        "none|novice|beginner|basic|intermediate|advanced|expert",
        "not at all|slightly|somewhat|moderately|very|extremely",
    )
]
_ID_HEADERS = (
    r"^id$",
    r"^(student|employee|staff|user|person|member|participant|sis user) ?(id|number|no)\b",
    r"^(your )?(e-?mail|user ?name|login)",
    r"^((what is )?your )?(full |student )?(name|student|person)\W*$",
)
_NAME = r"^((what is )?your )?(full |student |first |last |given |family |sur)?name\W*$|e-?mail"
_BOOKKEEPING = (
    r"timestamp|^(start|end|recorded|completion|submission) ?(date|time)|^duration|^progress$"
    r"|^status$|^finished$|ip ?address|^location ?l|^recipient|^distribution ?channel"
    r"|^user ?language|phone|\bid$|^responseid$|^column \d+$|^index$|comment|^notes?$"
)
_SLOTS = r"availab|\bfree\b|\bslots?\b|\bmeet|\bwhen\b|hour|\bdays\b|\btimes\b|schedule"

Kind = Literal[
    "name", "section", "earlier", "scale", "number", "slots", "list", "zone", "category", "other"
]


class Guess(NamedTuple):
    """What a column appears to hold."""

    kind: Kind
    order: tuple[str, ...] = ()
    """The words from low to high, if the column is a scale."""


def mentions(header: str, pattern: str) -> bool:
    """Whether a header matches a regular expression, ignoring case, accents and underscores."""
    return re.search(pattern, fold(header).replace("_", " ")) is not None


def id_column(table: Table) -> str:
    """The column that tells people apart: one headed like an id, else one without repeats."""

    def distinct(column: str) -> int:
        """How many values a column has, or 0 if any row has none."""
        codes, values = table.codes(column)
        return len(values) if (codes >= 0).all() else 0

    for pattern in _ID_HEADERS:
        for column in table.columns:
            if mentions(column, pattern) and 2 * distinct(column) >= len(table):
                return column
    for column in sorted(table.columns, key=lambda column: mentions(column, "timestamp|date|time")):
        if distinct(column) == len(table):
            return column
    raise table.error(
        "no column tells people apart. Add one headed 'id', with a value in every row"
    )


def guess(table: Table, column: str) -> Guess:
    """What a column holds, by its header and its cells."""
    codes, values = table.codes(column)
    answers = int((codes >= 0).sum())
    repeats = len(values) < answers
    if mentions(column, _NAME) and 2 * len(values) > answers:
        return Guess("name")
    if len(values) < 2 or mentions(column, _BOOKKEEPING):
        return Guess("other")
    if repeats and mentions(column, r"\bsection\b|^(class|cohort|tutorial|lab)( group)?$"):
        return Guess("section")
    if repeats and mentions(column, r"^(\S+ ){0,3}(team|group)( num\w*| no)?$"):
        return Guess("earlier")
    if mentions(column, r"time ?zone|^(campus|location|office|site)$") and repeats:
        return Guess("zone")
    if order := _scale(values):
        return Guess("scale", order)
    if _holds_numbers(table, column) and not (mentions(column, _SLOTS) and "," in "".join(values)):
        return Guess("number")
    lists = table.lists(column)
    items = [fold(item) for row in lists for item in row]
    if len(items) > answers and 2 * len(set(items)) <= len(items):
        return Guess("slots" if mentions(column, _SLOTS) or _are_times(items) else "list")
    return Guess("category" if repeats and len(values) <= _MOST_CATEGORIES else "other")


def _scale(values: list[str]) -> tuple[str, ...]:
    typed = {fold(value): value for value in values}
    for scale in _SCALES:
        if typed.keys() <= set(scale):
            return tuple(typed.get(word, word.capitalize()) for word in scale)
    return ()


def _holds_numbers(table: Table, column: str) -> bool:
    try:
        return bool(np.nanstd(table.numbers(column)) > 0)
    except InputError:
        return False


def _are_times(items: list[str]) -> bool:
    time = r"\b(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?\b|\d:\d\d|\d ?[ap]m\b"
    return all(re.search(time, item) for item in set(items))
