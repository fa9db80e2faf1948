"""Reads the kinds and bounds of a pymoo problem's variables, and checks that they make sense."""

import copy
from collections.abc import Iterable
from typing import Any

import numpy as np
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.sampling.rnd import PermutationRandomSampling

from islands.pymoo_bridge.variables.row_layout import Option, RowLayout, Variable, VariableKind
from problems.errors import InputError
from problems.jit.arrays import Floats2

_BY_CLASS: dict[type, VariableKind] = {
    Real: "real",
    Integer: "integer",
    Binary: "binary",
    Choice: "choice",
}
_BY_DTYPE: dict[str, VariableKind] = {"f": "real", "i": "integer", "u": "integer", "b": "binary"}
_VTYPE_NAMES: tuple[VariableKind, ...] = ("real", "integer", "binary", "permutation")
# These problems of pymoo's have a `vtype` that does not give the true kind of their variables.
_BY_PROBLEM: dict[str, VariableKind] = {
    "TravelingSalesman": "permutation",
    "FlowshopScheduling": "permutation",
    "ZDT5": "binary",
}
_RESERVED = ("solution", "person")  # columns that mean something else in a run's tables


def is_mixed(problem: Any) -> bool:
    """Whether the problem names its variables in `vars`, and so takes each solution as a dict."""
    return bool(getattr(problem, "vars", None))


def layout_of(problem: Any, algorithms: Iterable[Any]) -> RowLayout:
    """Describe the problem's variables and values. Raises `InputError` if they are unclear."""
    if problem.n_var < 1 or problem.n_obj < 1:
        raise InputError("A pymoo problem needs `n_var` (or `vars`) and `n_obj` of 1 or more.")
    if is_mixed(problem):
        variables = [_mixed_variable(str(name), each) for name, each in problem.vars.items()]
    else:
        kind = _kind(problem, algorithms)
        variables = [Variable(f"x{number + 1}", kind) for number in range(problem.n_var)]
    counts = (problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr)
    return RowLayout(tuple(variables), *map(int, counts))


def _mixed_variable(name: str, variable: Any) -> Variable:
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


def operator_view(problem: Any, objectives: int) -> Any:
    """The problem as operators see it: with only `objectives` objectives, and options as objects.

    pymoo draws a choice's options through NumPy, which would turn ["tin", 7] into text.
    """
    named = problem.vars if is_mixed(problem) else {}
    choices = {name: copy.copy(each) for name, each in named.items() if isinstance(each, Choice)}
    if not choices and objectives == problem.n_obj:
        return problem
    view = copy.copy(problem)
    # `copy` goes through `__getstate__`, which may leave attributes out, so they are put back.
    vars(view).update(vars(problem), n_obj=objectives)
    for choice in choices.values():
        choice.options = np.fromiter(choice.options, object)
    if choices:
        view.vars = {**named, **choices}
    return view


def _kind(problem: Any, algorithms: Iterable[Any]) -> VariableKind:
    declared = problem.data.get("type_var") if problem.vtype is None else problem.vtype
    if isinstance(declared, str) and declared in _VTYPE_NAMES:
        return declared
    for ancestor in type(problem).__mro__:
        if ancestor.__module__.startswith("pymoo.") and ancestor.__name__ in _BY_PROBLEM:
            return _BY_PROBLEM[ancestor.__name__]
    for algorithm in algorithms:
        sampling = getattr(getattr(algorithm, "initialization", None), "sampling", None)
        if isinstance(sampling, PermutationRandomSampling):
            return "permutation"
    try:
        return _BY_DTYPE[np.dtype(declared).kind]  # None means float, as it does in pymoo.
    except (KeyError, TypeError):
        raise InputError(
            f"Variables of vtype {declared!r} cannot be searched. "
            'Give float, int, bool or "permutation", or name each variable in `vars`.'
        ) from None


def variable_bounds(problem: Any, layout: RowLayout) -> Floats2:
    """The lower and the upper bound of each variable, NaN where there is none."""
    if is_mixed(problem):
        pairs = [getattr(each, "bounds", (None, None)) for each in problem.vars.values()]
        return np.array(pairs, float).T
    ends = (np.asarray(end, float) for end in (problem.xl, problem.xu))
    try:
        return np.array([np.broadcast_to(end, len(layout.variables)) for end in ends])
    except ValueError:
        raise InputError(f"`xl` and `xu` need one bound, or {problem.n_var}.") from None


def sampling_error(problem: Any, layout: RowLayout) -> str:
    """Why solutions cannot be drawn at random, or an empty string if they can."""
    for name, each in problem.vars.items() if is_mixed(problem) else ():
        options = each.options if isinstance(each, Choice) else ()
        if any(isinstance(option, list | tuple | np.ndarray) for option in options):
            return (
                f"The variable {name} has a sequence as an option, which pymoo cannot cross. "
                "Give the options names, and look them up in `_evaluate`."
            )
    for variable, low, high in zip(
        layout.variables, *variable_bounds(problem, layout), strict=True
    ):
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


def permutation_warnings(problem: Any, layout: RowLayout) -> list[str]:
    """Warn if the bounds suggest a permutation that the problem has not declared as one."""
    count, kind = len(layout.variables), layout.variables[0].kind
    undeclared = problem.vtype is None and kind == "real"
    if count < 3 or is_mixed(problem) or isinstance(problem.vtype, str):
        return []
    low, high = variable_bounds(problem, layout)
    like_positions = (low == 0).all() and np.isin(high, (count - 1, count)).all()
    if not like_positions or not (undeclared or kind == "integer"):
        return []
    return [
        f"The {count} variables are searched as {kind} numbers, which may repeat. If they are an "
        f'ordering, set vtype="permutation"; vtype="{kind}" says that they are not.'
    ]
