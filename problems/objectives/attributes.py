"""Objectives over columns of the people's table."""

from collections.abc import Hashable, Sequence

import numpy as np

from problems import model
from problems.context import ProblemContext
from problems.errors import suggestion
from problems.jit.arrays import Flags, Floats, Floats2, Ints
from problems.model import terms
from problems.objectives.kind import ObjectiveKind, Part
from problems.people.columns import Column
from problems.people.time_slots import free_slots
from problems.spec.criteria import (
    ColumnSpec,
    DisagreementSpec,
    NumberSpec,
    ObjectiveSpec,
    OverlapSpec,
    ValuesSpec,
)
from problems.tables.text_matching import category
from problems.wording import listed

LEVELS = {
    "nominal": model.NOMINAL,
    "ordinal": model.ORDINAL,
    "interval": model.INTERVAL,
    "ratio": model.RATIO,
}
MAX_PEOPLE_BY_VALUES = 2_000_000_000  # lists take one bit for each person and value
MAX_SECTIONS_BY_VALUES = 20_000_000


def mix(spec: ValuesSpec, context: ProblemContext) -> list[Part]:
    """Each team should hold each value in the same share as everyone, or as its section."""
    if any(len(group) < 2 for group in spec.values or ()):
        raise spec.error('`values` lists those that count as one, as in [["red", "pink"]].')
    codes, sections = _merged_codes(spec, context)[0], context.sections
    shape = (int(sections.max()) + 1, int(codes.max()) + 1)
    if shape[0] * shape[1] > MAX_SECTIONS_BY_VALUES:
        raise spec.error(f"{shape[1]:,} different values are too many for {shape[0]:,} sections.")
    counts = np.zeros(shape)
    np.add.at(counts, (sections[codes >= 0], codes[codes >= 0]), 1)
    shares = counts / counts.sum(axis=1, keepdims=True).clip(min=1)
    term = terms.mix(
        context.for_model(codes), shares, context.for_model(sections) if shape[0] > 1 else None
    )
    return [Part(term, f"mix of {spec.column}")]


def distinct(spec: ColumnSpec, context: ProblemContext) -> list[Part]:
    """No two members of a team should have the same value."""
    return [
        Part(terms.repeats(context.for_model(_codes(spec, context))), f"distinct {spec.column}")
    ]


def no_lone(spec: ValuesSpec, context: ProblemContext) -> list[Part]:
    """Nobody should be alone in their team with one of `values`, or by default with any value."""
    codes, given = _merged_codes(spec, context)
    watched = (given if spec.values else np.ones(len(given))).astype(float)
    values = (" or ".join(group) for group in spec.values or [["value"]])
    label = f"no lone {listed(values)} in {spec.column}"
    return [Part(terms.lone(context.for_model(codes), watched), label)]


def alike(spec: ColumnSpec, context: ProblemContext) -> list[Part]:
    """The members of a team should share a value. A cell may list several."""
    lists = _lists(_varied(spec, context), context)
    return [Part(terms.alike(_coded(lists, spec, context)), f"alike in {spec.column}")]


def narrow(spec: NumberSpec, context: ProblemContext) -> list[Part]:
    """The range of a team's numbers should be small."""
    return [Part(terms.spread(context.for_model(_numbers(spec, context))), f"narrow {spec.column}")]


def balance(spec: NumberSpec, context: ProblemContext) -> list[Part]:
    """Each team's mean should be near that of everyone, or of its section."""
    numbers, sections = _numbers(spec, context), context.sections
    answered = np.bincount(sections, ~np.isnan(numbers)).clip(min=1)
    means = np.bincount(sections, np.nan_to_num(numbers)) / answered
    # Each section is shifted onto the mean of the first, so that one centre serves them all.
    term = terms.mean_gap(
        context.for_model(numbers - (means - means[0])[sections]), float(means[0])
    )
    return [Part(term, f"balance of {spec.column}")]


def cost(spec: NumberSpec, context: ProblemContext) -> list[Part]:
    """The sum of the members' numbers should be small."""
    return [Part(terms.total(context.for_model(_numbers(spec, context))), f"cost in {spec.column}")]


def overlap(spec: OverlapSpec, context: ProblemContext) -> list[Part]:
    """The members of a team should have `at_least` time slots in common.

    Where there are several columns, each is either one slot that people tick, or a day whose cells
    list times.
    """
    names = spec.columns or [spec.column or ""]
    columns = [context.roster.column(name) for name in names]
    by_column = [_lists(column, context) for column in columns]
    if not any(items for lists in by_column for items in lists) and not spec.busy:
        raise spec.error(f"nobody has a time slot in {listed(names)}.")
    slots = free_slots(by_column, bool(spec.columns), spec.busy, context.sources.reading)
    answered = np.array([any(answers) for answers in zip(*by_column, strict=True)])
    if (silent := np.flatnonzero(~answered)).size and not spec.busy:
        who = context.roster.named(silent)
        context.roster.notes.append(f"No time slots from {who}: they count as always free.")
    term = terms.overlap(_coded(slots, spec, context), spec.at_least)
    # Someone who answered that no time suits them takes part, with an empty list.
    term = term.replace(numbers=np.append(context.for_model(answered), 0.0))
    return [Part(term, f"overlap in {listed(names)}")]


def disagreement(spec: DisagreementSpec, context: ProblemContext) -> list[Part]:
    """The members of a team should answer differently, as Krippendorff's alpha measures it."""
    columns = [context.column(name) for name in spec.columns]
    if len({column.header for column in columns}) < len(columns):
        raise spec.error("`columns` lists a column twice.")
    numeric = all(column.table.is_numeric(column.header) for column in columns)
    if spec.level == "nominal" and not spec.order and not numeric:
        answers = _categories(columns)
    else:
        answers = np.column_stack([column.numbers(spec.order) for column in columns])
    if spec.level == "ratio":
        for person, at in np.argwhere(answers < 0)[:1]:
            raise columns[at].error("the ratio level needs answers of 0 or more.", person)
    answers = context.for_model(answers)
    values = np.unique(answers[~np.isnan(answers)])
    if not len(values):
        raise spec.error(f"there are no answers in {listed(spec.columns)}.")
    codes = np.where(np.isnan(answers), -1, np.searchsorted(values, answers)).astype(np.int32)
    term = terms.disagreement(codes, values, LEVELS[spec.level])
    return [Part(term, f"disagreement on {listed(spec.columns)}")]


def _categories(columns: list[Column]) -> Floats2:
    """Number the answers so that the same words get the same number in every column."""
    known: dict[str, int] = {}
    answers = []
    for codes, labels in (column.codes() for column in columns):
        numbers = [known.setdefault(category(label), len(known)) for label in labels]
        answers.append(np.array([*numbers, np.nan])[codes])
    return np.column_stack(answers)


def _varied(spec: ColumnSpec, context: ProblemContext) -> Column:
    """The objective's column. An empty one is refused, and one with a single value gets a note."""
    column = context.column(spec.column, ticks=spec.kind in ("mix", "balance"))
    labels = column.codes()[1]
    if not labels:
        raise column.error(f"{spec.kind} needs this column, but it is empty.")
    if len(labels) == 1 and spec.kind not in ("cost", "distinct", "no_lone"):
        context.roster.notes.append(
            f"{column.table.file}, column {column.header!r}: its only value is {labels[0]!r}, so "
            f"{spec.kind} is the same for any teams."
        )
    return column


def _codes(spec: ColumnSpec, context: ProblemContext) -> Ints:
    return _varied(spec, context).codes()[0]


def _merged_codes(spec: ValuesSpec, context: ProblemContext) -> tuple[Ints, Flags]:
    """Each person's code, with one for each item of `values`, and by code whether it is listed."""
    column = _varied(spec, context)
    codes, labels = column.codes()
    code_of = {category(label): code for code, label in enumerate(labels)}
    first, given = np.arange(len(labels)), np.zeros(len(labels), bool)
    for group in spec.values or ():
        for value in group:
            if category(value) not in code_of:
                raise column.error(f"nobody has the value {value!r}. {suggestion(value, labels)}")
        own = sorted({code_of[category(value)] for value in group})
        if given[own].any() and np.flatnonzero(first == first[own[0]]).tolist() != own:
            raise spec.error(f"{labels[own[given[own].argmax()]]!r} is in two of the `values`.")
        first[own], given[own] = own[0], True
    kept, merged = np.unique(first, return_inverse=True)
    return np.append(merged, -1).astype(np.int32)[codes], given[kept]


def _numbers(spec: NumberSpec, context: ProblemContext) -> Floats:
    return _varied(spec, context).numbers(spec.order)


def _lists(column: Column, context: ProblemContext) -> list[list[str]]:
    """Read each cell as a list, and add a note if commas alone were taken as separators.

    Commas count as separators because survey tools write ticked boxes that way.
    """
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
    lists: Sequence[Sequence[Hashable]], spec: ObjectiveSpec, context: ProblemContext
) -> list[list[int]]:
    """The lists of the people in the model, with a number for each distinct item."""
    known: dict[Hashable, int] = {}
    coded = [
        [known.setdefault(item, len(known)) for item in lists[person]]
        for person in context.seating.eligible.tolist()
    ]
    if len(coded) * len(known) > MAX_PEOPLE_BY_VALUES:
        raise spec.error(f"{len(known):,} different values are too many for {len(coded):,} people.")
    return coded


MIX = ObjectiveKind("mix", ValuesSpec, mix)
DISTINCT = ObjectiveKind("distinct", ColumnSpec, distinct)
NO_LONE = ObjectiveKind("no_lone", ValuesSpec, no_lone)
ALIKE = ObjectiveKind("alike", ColumnSpec, alike)
NARROW = ObjectiveKind("narrow", NumberSpec, narrow)
BALANCE = ObjectiveKind("balance", NumberSpec, balance)
COST = ObjectiveKind("cost", NumberSpec, cost)
OVERLAP = ObjectiveKind("overlap", OverlapSpec, overlap)
DISAGREEMENT = ObjectiveKind("disagreement", DisagreementSpec, disagreement, maximised=True)
