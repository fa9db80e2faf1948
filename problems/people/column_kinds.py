"""Guesses what each column of a table of people holds, by its cells and then by its header."""

from typing import Literal, NamedTuple

import numpy as np

from problems.errors import InputError
from problems.people.column_groups import choice_columns, is_ranked, ranking_column, time_columns
from problems.people.roster import Roster
from problems.tables import Table, fold
from problems.tables.exports.cell_shapes import is_time, most, shape
from problems.tables.exports.questions import asks_busy, is_negative, wish_in
from problems.tables.exports.rewriting import is_ticked, with_blanks
from problems.tables.known_words import SCALES, mentions, says

# Nobody could read over more objectives than this.
MOST_COLUMNS = 1_000
_MOST_CATEGORIES = 12

Kind = Literal[
    "id", "name", "bookkeeping", "section", "earlier", "scale", "number", "ticks", "category",
    "list", "zone", "free", "busy", "choices", "likes", "dislikes", "people", "other",
]  # fmt: skip


class Guess(NamedTuple):
    """What one column holds, or several that belong together, such as ranked choices."""

    kind: Kind
    columns: tuple[str, ...]
    order: tuple[str, ...] = ()  # the words of a scale, from low to high
    blanks: tuple[str, ...] = ()  # words that stand for no answer, beyond those that always do


def guess_columns(roster: Roster) -> list[Guess]:
    """A guess for each of the table's first columns, in their order."""
    table, found = roster.table, roster.identifiers
    kinds: dict[str, Kind] = dict.fromkeys(found.timestamps + found.counters, "bookkeeping")
    kinds |= dict.fromkeys(found.personal, "name")
    kinds |= dict.fromkeys(roster.id_columns, "id")
    for header, share in roster.naming_others.items():
        # A grid with a column for each classmate holds no names to read as wishes.
        kinds[header] = "other" if share is None else _wish(table.question(header), share)
    rest = [column for column in table.columns if column not in kinds][:MOST_COLUMNS]
    guesses = [Guess(kind, (column,)) for column, kind in kinds.items() if column in table.columns]
    for columns in time_columns(table, rest):
        words = {word for column in columns for word in table.codes(column)[1]}
        busy = asks_busy(table.question(columns[0]), table.cells.title)
        busy = busy or all(says(word, "busy") for word in words)
        guesses.append(Guess("busy" if busy else "free", columns))
        rest = [column for column in rest if column not in columns]
        totals = [column for column in rest[:20] if _counts_ticks(table, column, columns)]
        guesses += [Guess("bookkeeping", (column,)) for column in totals]
        rest = [column for column in rest if column not in totals]
    alone = {column: _guess(table, column) for column in rest}
    open_kinds = ("category", "other", "number", "earlier")
    options = [
        c
        for c in rest
        if alone[c].kind in open_kinds
        or (alone[c].kind in ("list", "free") and is_ranked(table.question(c)))
        if not is_negative(table.question(c))
    ]
    if choices := choice_columns(table, options) or ranking_column(table, rest):
        words = {word for column in choices for word in table.codes(column)[1]}
        blanks = sorted(word for word in words if says(word, "nobody", "missing"))
        guesses.append(Guess("choices", choices, blanks=tuple(blanks)))
    guesses += [guess for column, guess in alone.items() if column not in choices]
    place = {column: at for at, column in enumerate(table.columns)}
    return sorted(guesses, key=lambda guess: place[guess.columns[0]])


def _wish(question: str, share: float) -> Kind:
    """Whether the people in a column are wanted or avoided. Only its question can say."""
    if mentions(question, "who"):
        return (share > 0 and wish_in(question)) or "people"
    return (
        share > 1 / 3 and not mentions(question, "bookkeeping") and wish_in(question)
    ) or "people"


def _counts_ticks(table: Table, column: str, grid: tuple[str, ...]) -> bool:
    """Whether a column holds the number of each person's ticks in a grid."""
    if not table.is_numeric(column):
        return False
    head = table.take(range(min(len(table), 200)))
    rows = zip(*map(head.text, grid), strict=True)
    counts = [str(sum(says(cell, "yes", "free") for cell in row)) for row in rows]
    return counts == head.text(column)


def _numbers_the_rows(table: Table, values: list[str]) -> bool:
    """Whether the values count up by one from row to row."""
    if len(values) != len(table) or len(values) < 6 or not values[0].isdecimal():
        return False
    return values == [str(int(values[0][:18]) + row) for row in range(len(values))]


def _guess(table: Table, column: str) -> Guess:
    def found(kind: Kind) -> Guess:
        return Guess(kind, (column,))

    question = table.question(column)
    codes, values = table.codes(column)
    answers = int((codes >= 0).sum())
    repeats = len(values) < answers
    if mentions(question, "bookkeeping", "birthday"):
        return found("bookkeeping")
    if _numbers_the_rows(table, values) and not mentions(question, "usual", "marks", "choice"):
        return found("bookkeeping")
    if is_ticked(table, column) and (says(values[0], "yes") or not says(values[0], "no", "nobody")):
        return found("ticks" if answers > 1 else "other")
    if len(values) < 2:
        return found("other")
    if repeats and mentions(question, "section"):
        return found("section")
    if repeats and mentions(question, "earlier team") and not mentions(question, "choice"):
        return found("earlier")
    if repeats and mentions(question, "place"):
        return found("zone")
    if order := _scale(values):
        return Guess("scale", (column,), order)
    about_times = mentions(question, "times", "busy")
    if not (about_times and "," in "".join(values)) and (
        numbers := _numbers(table, column, values)
    ):
        return found("category") if repeats and mentions(question, "label") else numbers
    if (
        not about_times
        and len(values) > 6
        and most(shape(value) == "number" for value in values[:200])
    ):
        odd = [
            value
            for value in values[:200]
            if shape(value) != "number" and not says(value, "missing")
        ]
        if odd:
            table.note(
                f"{column!r} is not read as numbers, because of {odd[0]!r}. Correct it, or list it "
                "in `blanks` under [people]"
            )
    items = [fold(item) for row in table.lists(column) for item in row]
    times = [item for item in set(items) if not says(item, "no time", "any time", "always free")]
    listing = len(items) > answers and 2 * len(set(items)) <= len(items)
    days = mentions(question, "times", "busy", "free") and most(
        mentions(item, "short day") for item in times
    )
    if len(times) < len(items) and (days or most(map(is_time, times)) or (listing and about_times)):
        return found("busy" if asks_busy(question) else "free")
    if listing:
        return found("list")
    return found("category" if repeats and len(values) <= _MOST_CATEGORIES else "other")


def _scale(values: list[str]) -> tuple[str, ...]:
    typed = {fold(value): value for value in values}
    for scale in (scale.split("|") for scale in SCALES):
        odd = typed.keys() - scale
        if len(typed) - len(odd) > 1 and all(says(word, "missing") for word in odd):
            return tuple(typed.get(word, word.capitalize()) for word in scale)
    return ()


def _numbers(table: Table, column: str, values: list[str]) -> Guess | None:
    """Numbers, if any words among them are rare, as "sick" is among marks but "PhD" among years."""
    words = [word for word in values[:1000] if shape(word) == "name" and not says(word, "missing")]
    if words:
        cells = table.text(column)
        rare = 4 * sum(map(cells.count, words[:4])) <= len(cells)
        few = len(values) - len(words) <= 6 and not mentions(table.question(column), "marks")
        if len(words) > 4 or not rare or few:
            return None
    try:
        numbers = with_blanks(table, column, words).numbers(column)
    except InputError:
        return None
    known = numbers[~np.isnan(numbers)]
    return Guess("number", (column,), blanks=tuple(words)) if len(set(known[:10_000])) > 1 else None
