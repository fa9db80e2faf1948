"""Reads the keys of a `custom` objective into the tables and the code that a term holds."""

import numpy as np
from scipy import sparse

from problems.context import ProblemContext
from problems.functions.code import FunctionCode
from problems.functions.compiling import compiled
from problems.functions.trials import Findings, try_out
from problems.jit.arrays import Floats, Floats2
from problems.limits import check_dense_pairs
from problems.model import UserFunction
from problems.people.pair_data import read_pairs
from problems.spec.criteria import PAIR_KEYS, CustomSpec
from problems.tables.number_parsing import is_numeral
from problems.teams.seats import SeatPlan
from problems.wording import counted, listed


def read_function(spec: CustomSpec, context: ProblemContext) -> tuple[UserFunction, Floats | None]:
    """The function with its data, and each person's part if it is proven to be a plain sum.

    The function is run only if the problem is new, and not if it is built from stored inputs.
    """
    file, _, name = spec.function.rpartition(":")
    source = context.sources.upload(file)
    code = FunctionCode(name, source.name, source.content).encoded()
    columns = [_numbers(column, name, context) for column in spec.columns or ()]
    data = np.column_stack(columns) if columns else np.zeros((len(context.roster), 0))
    pairs, people = _pairs(spec, context), context.seating.eligible.astype(np.int64)
    number = next(at for at, each in enumerate(context.spec.objectives, 1) if each is spec)
    sizes = _sizes(context.seating)

    def findings() -> bytes:
        return try_out(compiled(code, pairs.size > 0), people, sizes, data, pairs).encoded()

    found = Findings.decoded(context.sources.derived(f"trials of objective {number}", findings))
    context.roster.notes += found.warnings
    low, high = spec.bounds or (found.low, found.high)
    function = UserFunction(
        number=number,
        code=np.frombuffer(code, np.uint8),
        rows=people,
        data=data,
        pairs=pairs,
        fewest=sizes[0],
        fewest_taken=min(found.fewest_taken, sizes[0]),
        low=low,
        high=high,
    )
    # Teams that `score` is given may have other sizes and people than those that were tried.
    as_tried = set(sizes) <= set(found.sizes) and np.isfinite(data[people]).all()
    if found.weights is None or not as_tried or spec.bounds:
        return function, None
    return function, (data[people] * found.weights).sum(axis=1)


def _numbers(name: str, function: str, context: ProblemContext) -> Floats:
    """A column's numbers. One with none at all is of categories, which are numbered from 0."""
    column, notes = context.roster.column(name), context.roster.notes
    codes, labels = column.codes()
    where = f"{column.table.file}, column {column.header!r}"
    if blanks := int((codes < 0).sum()):
        notes.append(f"{where}: {function} is given NaN for {counted(blanks, 'blank cell')}.")
    if not labels or column.table.is_numeric(column.header) or any(map(is_numeral, labels)):
        return column.numbers()
    if {label.casefold() for label in labels} <= {"true", "false"}:
        return np.array([*(label.casefold() == "true" for label in labels), np.nan])[codes]
    numbered = listed(f"{code} for {label!r}" for code, label in enumerate(labels))
    notes.append(f"{where}: {function} is given {numbered}.")
    return np.where(codes < 0, np.nan, codes)


def _pairs(spec: CustomSpec, context: ProblemContext) -> Floats2:
    if not spec.given(*PAIR_KEYS):
        return np.zeros((0, 0))
    check_dense_pairs(len(context.roster), "a function of data about pairs")
    pairs = read_pairs(spec, context.roster, context.sources)
    return np.ascontiguousarray(pairs.toarray() if sparse.issparse(pairs) else pairs, float)


def _sizes(seating: SeatPlan) -> list[int]:
    """Every number of members that some team may have, but for 0."""
    ranges = {
        range(1 if team.multi_role else seating.least_running(number), len(team.pools) + 1)
        for number, team in enumerate(seating.teams)
    }
    return sorted(set().union(*ranges))
