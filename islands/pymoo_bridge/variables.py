"""Which variables a pymoo problem has, and their way to rows of numbers and back."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from islands.pymoo_bridge.layout import Kind, Layout, Variable
from problems.arrays import Floats2
from problems.errors import InputError

_BY_CLASS: dict[type, Kind] = {Real: "real", Integer: "integer", Binary: "binary", Choice: "choice"}
_BY_DTYPE: dict[str, Kind] = {"f": "real", "i": "integer", "u": "integer", "b": "binary"}
_WORDS: tuple[Kind, ...] = ("real", "integer", "binary", "permutation")
# pymoo's own problems whose `vtype` does not say what they are.
_KNOWN: dict[str, Kind] = {
    "TravelingSalesman": "permutation",
    "FlowshopScheduling": "permutation",
    "ZDT5": "binary",
}
_DTYPES = {"real": float, "integer": int, "binary": bool, "permutation": int}
_RESERVED = ("solution", "person")  # columns that mean something else in a run's tables


def is_mixed(problem: Any) -> bool:
    """Whether it names its variables in `vars`, and so takes each solution as a dict."""
    return bool(getattr(problem, "vars", None))


def layout_of(problem: Any, algorithms: Iterable[Any]) -> Layout:
    """Raises `InputError` if the problem does not say what its variables are."""
    if problem.n_var < 1 or problem.n_obj < 1:
        raise InputError("A pymoo problem needs `n_var` (or `vars`) and `n_obj` of 1 or more.")
    if is_mixed(problem):
        variables = [_named(str(name), each) for name, each in problem.vars.items()]
    else:
        kind = _kind(problem, algorithms)
        variables = [Variable(f"x{number + 1}", kind) for number in range(problem.n_var)]
    counts = (problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr)
    return Layout(tuple(variables), *map(int, counts))


def _named(name: str, variable: Any) -> Variable:
    kind = _BY_CLASS.get(type(variable))
    if kind is None:
        raise InputError(
            f"The variable {name!r} is a {type(variable).__name__}. "
            "Only pymoo's Real, Integer, Binary and Choice can be searched."
        )
    options = tuple(map(str, variable.options)) if kind == "choice" else ()
    return Variable(f"x.{name}" if name in _RESERVED else name, kind, options)


def _kind(problem: Any, algorithms: Iterable[Any]) -> Kind:
    declared = problem.data.get("type_var") if problem.vtype is None else problem.vtype
    if isinstance(declared, str) and declared in _WORDS:
        return declared
    for ancestor in type(problem).__mro__:
        if ancestor.__module__.startswith("pymoo.") and ancestor.__name__ in _KNOWN:
            return _KNOWN[ancestor.__name__]
    for algorithm in algorithms:
        sampling = getattr(getattr(algorithm, "initialization", None), "sampling", None)
        if isinstance(sampling, PermutationRandomSampling):
            return "permutation"
    try:
        return _BY_DTYPE[np.dtype(declared).kind]  # None is float, here as in pymoo
    except (KeyError, TypeError):
        raise InputError(
            f"Variables of vtype {declared!r} cannot be searched. "
            'Give float, int, bool or "permutation", or name each variable in `vars`.'
        ) from None


def _bounds(problem: Any, layout: Layout) -> Floats2:
    """The lower and the upper bound of each variable, NaN where there is none."""
    if is_mixed(problem):
        pairs = [getattr(each, "bounds", (None, None)) for each in problem.vars.values()]
        return np.array(pairs, float).T
    ends = (np.asarray(end, float) for end in (problem.xl, problem.xu))
    try:
        return np.array([np.broadcast_to(end, len(layout.variables)) for end in ends])
    except ValueError:
        raise InputError(f"`xl` and `xu` need one bound, or {problem.n_var}.") from None


def obstacle(problem: Any, layout: Layout) -> str:
    """Why solutions cannot be drawn at random, or an empty string."""
    for variable, low, high in zip(layout.variables, *_bounds(problem, layout), strict=True):
        if variable.kind == "permutation" and len(layout.variables) < 2:
            return "A permutation needs two variables or more."
        if variable.kind == "choice" and not variable.options:
            return f"The variable {variable.name} has no options."
        if variable.kind not in ("real", "integer"):
            continue
        if not np.isfinite([low, high]).all():
            return f"The variable {variable.name} needs a finite lower and upper bound."
        if low > high:
            return f"The variable {variable.name} has a lower bound above its upper bound."
        if variable.kind == "integer" and (low % 1 or high % 1):
            return f"The integer variable {variable.name} needs whole numbers as bounds."
    return ""


def doubts(problem: Any, layout: Layout) -> list[str]:
    """A warning if the bounds are those that people give to a permutation."""
    count, kind = len(layout.variables), layout.variables[0].kind
    undeclared = problem.vtype is None and kind == "real"
    if count < 3 or is_mixed(problem) or isinstance(problem.vtype, str):
        return []
    low, high = _bounds(problem, layout)
    like_positions = (low == 0).all() and np.isin(high, (count - 1, count)).all()
    if not like_positions or not (undeclared or kind == "integer"):
        return []
    return [
        f"The {count} variables are searched as {kind} numbers, which may repeat. If they are an "
        f'ordering, set vtype="permutation"; vtype="{kind}" says that they are not.'
    ]


def to_rows(problem: Any, layout: Layout, solutions: Sequence[Any]) -> Floats2:
    """The X of each individual as numbers."""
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
    # Sampling goes through numpy, which turns all options into text if one is.
    return options.index(value) if value in options else [*map(str, options)].index(str(value))


def from_rows(problem: Any, layout: Layout, rows: Floats2, dtype: Any = None) -> Any:
    """The X for each row, in the variables' own type unless another is given."""
    if not is_mixed(problem):
        return rows.astype(dtype or _DTYPES[layout.variables[0].kind])
    named = problem.vars.items()
    return [
        {key: _value(each, number) for (key, each), number in zip(named, row, strict=True)}
        for row in rows
    ]


def _value(variable: Any, number: float) -> Any:
    return variable.options[int(number)] if isinstance(variable, Choice) else variable.vtype(number)
