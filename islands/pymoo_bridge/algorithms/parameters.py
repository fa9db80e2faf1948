"""The parameters of a user's algorithm object as text, by which two of them can be told apart.

pymoo does not record a constructor's arguments, so they are read from the object's attributes.
These go to MLflow, so data, paths and longer text, which may be private, stand only as a hash.
"""

import hashlib
import inspect
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

MOST_PARAMETERS, DEEPEST = 80, 4
_KEYWORD = re.compile(r"\w[\w/+-]{0,29}")  # such as DE/rand/1/bin
# These hold the operators, and add nothing to their names: `crossover.eta`.
_CONTAINERS = ("mating", "initialization")
# The run replaces these, or they are the state of a search and not a choice.
_NOT_PARAMETERS = {
    *("problem", "evaluator", "seed", "random_state", "termination", "default_termination"),
    *("output", "display", "callback", "verbose", "save_history", "history", "data", "archive"),
    *("is_initialized", "n_iter", "n_gen", "start_time", "return_least_infeasible"),
    *("name", "vtype"),
}


def parameters_of(algorithm: Any) -> dict[str, str]:
    """Its own numbers and choices, then those of its operators under names like `crossover.eta`."""
    found: dict[str, str] = {}
    for name, text in _attributes(algorithm, "", DEEPEST):
        found.setdefault(name, text)
    nearest_first = sorted(found, key=lambda name: (name.count("."), name != "pop_size"))
    return {name: found[name] for name in nearest_first[:MOST_PARAMETERS]}


def logged_parameters(algorithms: Mapping[str, Any]) -> dict[str, str]:
    """The parameters of a run's objects: `algorithm.pop_size`, or with several, under each name."""
    return {
        ".".join(["algorithm", *[name] * (len(algorithms) > 1), parameter]): text
        for name, algorithm in algorithms.items()
        for parameter, text in parameters_of(algorithm).items()
    }


def _attributes(owner: Any, prefix: str, depth: int) -> Iterator[tuple[str, str]]:
    for name, value in getattr(owner, "__dict__", {}).items():
        if name.startswith("_") or name in _NOT_PARAMETERS:
            continue
        if type(value).__module__ == "pymoo.core.variable":  # a rate that may adapt: its start
            value = value.value
        if value is None:
            continue
        if (text := _plain_text(value)) is not None:
            yield prefix + name, text
            continue
        if name not in _CONTAINERS:
            yield prefix + name, type(value).__name__
        if depth > 1 and _is_part_of_an_algorithm(value):
            inner = prefix if name in _CONTAINERS else f"{prefix}{name}."
            yield from _attributes(value, inner, depth - 1)


def _is_part_of_an_algorithm(value: Any) -> bool:
    modules = {base.__module__ for base in type(value).__mro__}
    return "pymoo.core.problem" not in modules and any(m.startswith("pymoo.") for m in modules)


def _plain_text(value: Any) -> str | None:
    """A value that has no parameters of its own, as text that is the same in every process."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, int | float | np.number):
        return str(value)
    if isinstance(value, str):
        return value if _KEYWORD.fullmatch(value) else f"text {_hash(ascii(value).encode())}"
    if isinstance(value, np.ndarray):
        shape = "x".join(map(str, value.shape))
        return f"{shape} array" + ("" if value.dtype.hasobject else f" {_hash(value.tobytes())}")
    if isinstance(value, list | tuple):
        text = ",".join(_plain_text(each) or type(each).__name__ for each in value)
        if len(value) <= 4 and all(isinstance(each, int | float) for each in value):
            return text
        return f"{len(value)} items {_hash(text.encode())}"
    if inspect.isroutine(value) or inspect.isclass(value) or inspect.ismodule(value):
        return str(getattr(value, "__name__", type(value).__name__))
    return None


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:6]
