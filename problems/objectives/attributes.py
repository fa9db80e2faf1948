"""Objectives over columns of the people's table."""

from collections.abc import Hashable, Sequence

import numpy as np

from problems import model
from problems.context import ProblemContext
from problems.errors import suggestion
from problems.jit.arrays import Floats, Floats2, Ints
from problems.model import terms
from problems.objectives.parts import Part
from problems.people.columns import Column
from problems.spec.criteria import (
    ColumnSpec,
    DisagreementSpec,
    LoneSpec,
    NumberSpec,
    ObjectiveSpec,
    OverlapSpec,
)
from problems.tables.words import category
from problems.wording import listed

LEVELS = {
    "nominal": model.NOMINAL,
    "ordinal": model.ORDINAL,
    "interval": model.INTERVAL,
    "ratio": model.RATIO,
}
MAX_PEOPLE_BY_VALUES = 2_000_000_000  # a bit for each
MAX_SECTIONS_BY_VALUES = 20_000_000
YES = {"1", "x", "y", "yes", "true", "available", "free", "✓", "✔"}
NO = {"0", "-", "n", "no", "false", "unavailable", "not available", "busy", "none"}


def mix(goal: ColumnSpec, context: ProblemContext) -> list[Part]:
    codes, sections = _codes(goal, context), context.sections
    shape = (int(sections.max()) + 1, int(codes.max()) + 1)
    if shape[0] * shape[1] > MAX_SECTIONS_BY_VALUES:
        raise goal.error(f"{shape[1]:,} different values are too many for {shape[0]:,} sections.")
    counts = np.zeros(shape)
    np.add.at(counts, (sections[codes >= 0], codes[codes >= 0]), 1)
    shares = counts / counts.sum(axis=1, keepdims=True).clip(min=1)
    term = terms.mix(context.own(codes), shares, context.own(sections) if shape[0] > 1 else None)
    return [Part(term, f"mix of {goal.column}")]


def distinct(goal: ColumnSpec, context: ProblemContext) -> list[Part]:
    return [Part(terms.repeats(context.own(_codes(goal, context))), f"distinct {goal.column}")]


def no_lone(goal: LoneSpec, context: ProblemContext) -> list[Part]:
    """Without `values`, every value is watched."""
    column = _varied(goal, context)
    codes, labels = column.codes()
    keys = [category(label) for label in labels]
    for value in goal.values or ():
        if category(value) not in keys:
            raise column.error(f"nobody has the value {value!r}. {suggestion(value, labels)}")
    watched = np.isin(keys, [category(value) for value in goal.values or labels]).astype(float)
    label = f"no lone {listed(goal.values or ['value'])} in {goal.column}"
    return [Part(terms.lone(context.own(codes), watched), label)]


def alike(goal: ColumnSpec, context: ProblemContext) -> list[Part]:
    lists = _lists(_varied(goal, context), context)
    return [Part(terms.alike(_coded(lists, goal, context)), f"alike in {goal.column}")]


def narrow(goal: NumberSpec, context: ProblemContext) -> list[Part]:
    return [Part(terms.spread(context.own(_numbers(goal, context))), f"narrow {goal.column}")]


def balance(goal: NumberSpec, context: ProblemContext) -> list[Part]:
    numbers, sections = _numbers(goal, context), context.sections
    answered = np.bincount(sections, ~np.isnan(numbers)).clip(min=1)
    means = np.bincount(sections, np.nan_to_num(numbers)) / answered
    # Each section is shifted onto the mean of the first, so that one centre serves them all.
    term = terms.mean_gap(context.own(numbers - (means - means[0])[sections]), float(means[0]))
    return [Part(term, f"balance of {goal.column}")]


def cost(goal: NumberSpec, context: ProblemContext) -> list[Part]:
    return [Part(terms.total(context.own(_numbers(goal, context))), f"cost in {goal.column}")]


def overlap(goal: OverlapSpec, context: ProblemContext) -> list[Part]:
    """Several columns are each one slot, ticked or not, or each a day that lists its times."""
    names = goal.columns or [goal.column or ""]
    columns = [context.roster.column(name) for name in names]
    by_column = [_lists(column, context) for column in columns]
    words = {item for lists in by_column for items in lists for item in items}
    if not words:
        raise goal.error(f"nobody has a time slot in {listed(names)}.")
    ticked = bool(goal.columns) and words <= YES | NO
    unavailable = NO if ticked else NO - {"0"}
    slots = [
        [
            (day, "" if ticked else item)
            for day, items in enumerate(answers)
            for item in items
            if item not in unavailable
        ]
        for answers in zip(*by_column, strict=True)
    ]
    answered = np.array([any(answers) for answers in zip(*by_column, strict=True)])
    if (silent := np.flatnonzero(~answered)).size:
        who = context.roster.named(silent)
        context.roster.notes.append(f"No time slots from {who}: they count as always free.")
    term = terms.overlap(_coded(slots, goal, context), goal.at_least)
    # Someone who answered that no time suits them takes part, with an empty list.
    term = term.replace(numbers=np.append(context.own(answered), 0.0))
    return [Part(term, f"overlap in {listed(names)}")]


def disagreement(goal: DisagreementSpec, context: ProblemContext) -> list[Part]:
    columns = [context.column(name) for name in goal.columns]
    if len({column.header for column in columns}) < len(columns):
        raise goal.error("`columns` lists a column twice.")
    numeric = all(column.table.is_numeric(column.header) for column in columns)
    if goal.level == "nominal" and not goal.order and not numeric:
        answers = _categories(columns)
    else:
        answers = np.column_stack([column.numbers(goal.order) for column in columns])
    if goal.level == "ratio":
        for person, at in np.argwhere(answers < 0)[:1]:
            raise columns[at].error("the ratio level needs answers of 0 or more.", person)
    answers = context.own(answers)
    values = np.unique(answers[~np.isnan(answers)])
    if not len(values):
        raise goal.error(f"there are no answers in {listed(goal.columns)}.")
    codes = np.where(np.isnan(answers), -1, np.searchsorted(values, answers)).astype(np.int32)
    term = terms.disagreement(codes, values, LEVELS[goal.level])
    return [Part(term, f"disagreement on {listed(goal.columns)}")]


def _categories(columns: list[Column]) -> Floats2:
    """The answers as numbers that are equal, in any column, just where the words are."""
    known: dict[str, int] = {}
    answers = []
    for codes, labels in (column.codes() for column in columns):
        numbers = [known.setdefault(category(label), len(known)) for label in labels]
        answers.append(np.array([*numbers, np.nan])[codes])
    return np.column_stack(answers)


def _varied(goal: ColumnSpec, context: ProblemContext) -> Column:
    column = context.column(goal.column)
    labels = column.codes()[1]
    if not labels:
        raise column.error(f"{goal.kind} needs this column, but it is empty.")
    if len(labels) == 1 and goal.kind not in ("cost", "distinct", "no_lone"):
        context.roster.notes.append(
            f"{column.table.file}, column {column.header!r}: its only value is {labels[0]!r}, so "
            f"{goal.kind} is the same for any teams."
        )
    return column


def _codes(goal: ColumnSpec, context: ProblemContext) -> Ints:
    return _varied(goal, context).codes()[0]


def _numbers(goal: NumberSpec, context: ProblemContext) -> Floats:
    return _varied(goal, context).numbers(goal.order)


def _lists(column: Column, context: ProblemContext) -> list[list[str]]:
    """Commas separate too, as survey tools write ticked boxes; the user is told when they do."""
    lists = column.lists()
    for cell, items in zip(column.text(), lists, strict=True):
        if len(items) > 1 and not set(cell) & set(";[\n"):
            context.roster.notes.append(
                f"{column.table.file}, column {column.header!r}: cells such as {cell!r} are read "
                "as lists. If commas belong to the values, end any one cell with ';'."
            )
            break
    return lists


def _coded(
    lists: Sequence[Sequence[Hashable]], goal: ObjectiveSpec, context: ProblemContext
) -> list[list[int]]:
    known: dict[Hashable, int] = {}
    coded = [
        [known.setdefault(item, len(known)) for item in lists[person]]
        for person in context.seating.eligible.tolist()
    ]
    if len(coded) * len(known) > MAX_PEOPLE_BY_VALUES:
        raise goal.error(f"{len(known):,} different values are too many for {len(coded):,} people.")
    return coded
