"""Converts between pymoo's X and rows of floats, in which islands exchange solutions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.variable import Choice

from islands.pymoo_bridge.variables.declarations import is_mixed, variable_bounds
from islands.pymoo_bridge.variables.row_layout import RowLayout
from problems.errors import InputError
from problems.jit.arrays import Floats2

_DTYPES = {"real": float, "integer": int, "binary": bool, "permutation": int}


def to_rows(problem: Any, layout: RowLayout, solutions: Sequence[Any]) -> Floats2:
    """Convert each X to a row of floats. A choice becomes the position of its option."""
    try:
        if is_mixed(problem):
            solutions = [[_number(v, x[key]) for key, v in problem.vars.items()] for x in solutions]
        return np.array(solutions, float).reshape(len(solutions), len(layout.variables))
    except (TypeError, ValueError, IndexError, KeyError) as error:
        raise InputError(
            f"The algorithm made a solution that is not the problem's {len(layout.variables)} "
            f"variables: {error}"
        ) from error


def _number(variable: Any, value: Any) -> Any:
    if not isinstance(variable, Choice):
        return value
    options = list(variable.options)
    for position, option in enumerate(options):
        if type(option) is type(value) and option == value:  # 1, 1.0 and True are distinct.
            return position
    # A sampling that goes through numpy may have changed the type, even to text.
    return options.index(value) if value in options else [*map(str, options)].index(str(value))


def rounded(problem: Any, layout: RowLayout, rows: Floats2) -> np.ndarray:
    """Round the rows to the nearest integers within the bounds."""
    low, high = variable_bounds(problem, layout)
    return np.fmin(np.fmax(np.rint(rows), np.ceil(low)), np.floor(high)).astype(int)


def check_types(layout: RowLayout, rows: Floats2) -> None:
    """Refuse solutions that the variables cannot take, such as a fraction for an integer."""
    kinds = np.array([variable.kind for variable in layout.variables])
    wrong = (kinds != "real") & (rows != np.rint(rows))
    wrong |= (kinds == "binary") & (rows != 0) & (rows != 1)
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        variable = layout.variables[column]
        fault = f"gave the {variable.kind} variable {variable.name} the value {rows[row, column]:g}"
    elif kinds[0] == "permutation" and (np.diff(np.sort(rows)) == 0).any():
        fault = "made a permutation that has a number twice"
    else:
        return
    raise InputError(
        f"The algorithm {fault}. Give it operators or a repair that suit the variables, "
        "or use nsga2 or ga."
    )


def from_rows(problem: Any, layout: RowLayout, rows: Floats2, dtype: Any = None) -> Any:
    """Convert each row back to an X, in the variables' own type unless `dtype` is given."""
    if not is_mixed(problem):
        return rows.astype(dtype or _DTYPES[layout.variables[0].kind])
    named = problem.vars.items()
    return [
        {key: _value(each, number) for (key, each), number in zip(named, row, strict=True)}
        for row in rows
    ]


def _value(variable: Any, number: float) -> Any:
    return variable.options[int(number)] if isinstance(variable, Choice) else variable.vtype(number)
