"""Finds columns that make one answer together: a grid of times, or choices in order."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from problems.tables import Table
from problems.tables.exports.cell_shapes import is_tick, is_time, most, shape
from problems.tables.exports.rewriting import ranking_as_columns
from problems.tables.known_words import mentions, says
from problems.tables.text_matching import category

_RANKS = [f"rank {rank}" for rank in range(1, 6)]
_MOST_OPTIONS = 500


def time_columns(table: Table, columns: Sequence[str]) -> list[tuple[str, ...]]:
    """The groups of columns that are each a slot to tick, or each a day on which to list times."""
    groups = defaultdict(list)
    for column in columns:
        if not is_time(table.question(column)) and not mentions(column, "short day"):
            continue
        items = {item for row in table.lists(column)[:_MOST_OPTIONS] for item in row}
        items = {item for item in items if not says(item, "missing", "no time", "any time")}
        if all(is_tick(item) or is_time(item) for item in items) or len(items) == 1:
            question = re.match(r"(.*?)(?: \[|: |\? | - (?!\d))", table.question(column))
            groups[question[1] if question and not is_time(question[1]) else ""].append(column)
    return [
        tuple(group)
        for group in groups.values()
        if len(group) > 1 and any(table.codes(column)[1] for column in group)
    ]


def choice_columns(table: Table, columns: Sequence[str]) -> tuple[str, ...]:
    """The columns that hold each person's first, second and further choice, in that order.

    They draw on the same options, and nobody gives one twice.
    """
    options = {column: found for column in columns if (found := _options(table, column))}
    asked = {column: table.question(column) for column in options}
    headed = [column for column in options if mentions(asked[column], "choice")]
    # Without a word for choice, columns may list what people have, such as their languages.
    unheaded = [
        column
        for column, found in options.items()
        if not mentions(asked[column], "attribute")
        and not most(shape(each) == "number" for each in found)
    ]
    for candidates in (headed, unheaded[:50]):
        for first in candidates:
            group = [first]
            for column in candidates[candidates.index(first) + 1 :]:
                known = set().union(*(options[each] for each in group))
                shared = 2 * len(options[column] & known) >= min(len(options[column]), len(known))
                if shared and all(_seldom_equal(table, column, each) for each in group):
                    group.append(column)
            ranks = [_rank(asked[column]) for column in group]
            ranked = 0 not in ranks and len(set(ranks)) == len(ranks)
            if len(group) > 1 and (ranked or candidates is headed or len(table) > 11):
                return tuple(sorted(group, key=lambda c: _rank(asked[c])) if ranked else group)
    return tuple(column for column in headed if _is_only_choice(asked[column]))[:1]


def _is_only_choice(question: str) -> bool:
    """Whether a question asks for a team, though no second choice goes with it."""
    first = _rank(question) == 1 and re.search(r"(?i)choice|wahl|choix", question)
    return bool(first) or mentions(question, "project", "only choice")


def ranking_column(table: Table, columns: Sequence[str]) -> tuple[str, ...]:
    """The first column, if any, in which everyone put the same projects in their own order."""
    return tuple(
        column
        for column in columns
        if mentions(table.question(column), "project", "choice")
        and not mentions(table.question(column), "attribute")
        and ranking_as_columns(table, column) is not None
    )[:1]


def is_ranked(header: str) -> bool:
    """Whether a header speaks of a first, second or further choice."""
    return mentions(header, "choice") and _rank(header) > 0 and not mentions(header, "times")


def _options(table: Table, column: str) -> set[str]:
    """The options that a column names, or none if it holds ticks, ranks or free text."""
    labels = table.codes(column)[1]
    if len(labels) > _MOST_OPTIONS or most(map(is_tick, labels)):
        return set()
    labels = [label for label in labels if not says(label, "nobody", "missing")]
    # In a grid, the headers name the options and the cells rank them.
    if most(mentions(label, *_RANKS) and mentions(label, "choice") for label in labels):
        return set()
    asked = table.question(column)
    in_a_grid = "[" in asked or (re.search(r" \d+$", asked) and mentions(asked, "project"))
    in_a_grid = in_a_grid or (asked != column and " - " in asked)
    if most(shape(label) == "number" for label in labels) and (in_a_grid or not _rank(asked)):
        return set()
    return set(map(category, labels)) if len(labels) > 1 else set()


def _seldom_equal(table: Table, one: str, other: str) -> bool:
    first, second = (
        np.array([category(cell) for cell in table.text(c)[:2000]]) for c in (one, other)
    )
    equal = [
        cell for cell in first[first == second] if cell and not says(cell, "nobody", "missing")
    ]
    return len(equal) <= len(first) / (6 if mentions(table.question(one), "choice") else 20)


def _rank(header: str) -> int:
    """The rank that a header gives, or 0. A question's own number, as in "Q4.", is none."""
    header = re.sub(r"^[QqFf]\d+[.:)]? ", "", header)
    for text in (re.sub(r"\d+(?![\d]|st|nd|rd|th)", " ", header), header.rpartition("[")[2]):
        if ranks := [rank for rank, entry in enumerate(_RANKS, 1) if mentions(text, entry)]:
            return ranks[-1]
    return 0
