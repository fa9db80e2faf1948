"""Which variables a pymoo problem has, and their way to rows of numbers and back."""

import copy
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from islands.pymoo_bridge.layout import Kind, Option, RowLayout, Variable
from problems.errors import InputError
from problems.jit.arrays import Floats2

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


def layout_of(problem: Any, algorithms: Iterable[Any]) -> RowLayout:
    """Raises `InputError` if the problem does not say what its variables are."""
    if problem.n_var < 1 or problem.n_obj < 1:
        raise InputError("A pymoo problem needs `n_var` (or `vars`) and `n_obj` of 1 or more.")
    if is_mixed(problem):
        variables = [_named(str(name), each) for name, each in problem.vars.items()]
    else:
        kind = _kind(problem, algorithms)
        variables = [Variable(f"x{number + 1}", kind) for number in range(problem.n_var)]
    counts = (problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr)
    return RowLayout(tuple(variables), *map(int, counts))


def _named(name: str, variable: Any) -> Variable:
    kind = _BY_CLASS.get(type(variable))
    if kind is None:
        raise InputError(
            f"The variable {name!r} is a {type(variable).__name__}. "
            "Only pymoo's Real, Integer, Binary and Choice can be searched."
        )
    options = tuple(map(_storable, variable.options)) if kind == "choice" else ()
    return Variable(f"x.{name}" if name in _RESERVED else name, kind, options)


def _storable(option: Any) -> Option:
    """The option itself if JSON can hold it, else its text."""
    if isinstance(option, np.bool_ | np.integer | np.floating):
        option = option.item()
    return option if option is None or type(option) in (bool, int, float) else str(option)


def view_of(problem: Any, objectives: int) -> Any:
    """The problem as operators see it: with so many objectives, and with options as objects.

    pymoo draws options through numpy, which would turn ["tin", 7] into text.
    """
    named = problem.vars if is_mixed(problem) else {}
    choices = {name: copy.copy(each) for name, each in named.items() if isinstance(each, Choice)}
    if not choices and objectives == problem.n_obj:
        return problem
    view = copy.copy(problem)
    vars(view).update(vars(problem), n_obj=objectives)  # with what `__getstate__` leaves out
    for choice in choices.values():
        choice.options = np.fromiter(choice.options, object)
    if choices:
        view.vars = {**named, **choices}
    return view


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


def _bounds(problem: Any, layout: RowLayout) -> Floats2:
    """The lower and the upper bound of each variable, NaN where there is none."""
    if is_mixed(problem):
        pairs = [getattr(each, "bounds", (None, None)) for each in problem.vars.values()]
        return np.array(pairs, float).T
    ends = (np.asarray(end, float) for end in (problem.xl, problem.xu))
    try:
        return np.array([np.broadcast_to(end, len(layout.variables)) for end in ends])
    except ValueError:
        raise InputError(f"`xl` and `xu` need one bound, or {problem.n_var}.") from None


def obstacle(problem: Any, layout: RowLayout) -> str:
    """Why solutions cannot be drawn at random, or an empty string."""
    for name, each in problem.vars.items() if is_mixed(problem) else ():
        options = each.options if isinstance(each, Choice) else ()
        if any(isinstance(option, list | tuple | np.ndarray) for option in options):
            return (
                f"The variable {name} has a sequence as an option, which pymoo cannot cross. "
                "Give the options names, and look them up in `_evaluate`."
            )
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


def doubts(problem: Any, layout: RowLayout) -> list[str]:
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


def to_rows(problem: Any, layout: RowLayout, solutions: Sequence[Any]) -> Floats2:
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
    for position, option in enumerate(options):
        if type(option) is type(value) and option == value:  # 1, 1.0 and True are three options
            return position
    # A sampling that goes through numpy may have changed the type, even to text.
    return options.index(value) if value in options else [*map(str, options)].index(str(value))


def rounded(problem: Any, layout: RowLayout, rows: Floats2) -> np.ndarray:
    """The nearest integers within the bounds."""
    low, high = _bounds(problem, layout)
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
