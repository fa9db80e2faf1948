"""Compiles a user's function to a C function, once in each process. Kernels call it by address."""

import inspect
import re
import threading
import traceback
import warnings
from pathlib import PurePath
from types import FunctionType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types

from problems.errors import InputError
from problems.functions.code import FunctionCode, file_of, with_helpers
from problems.functions.more_numpy import MoreNumpy
from problems.jit.arrays import Floats2, Longs

_MEMBERS = types.Array(types.int64, 1, "C")
_TABLE = types.Array(types.float64, 2, "C", readonly=True)
_INTS, _FLOATS = types.CPointer(types.int64), types.CPointer(types.float64)
# As `problems.jit.foreign.call_function` calls it: `members`, `data`, `pairs`, and `shapes`, which
# holds the number of members, then the shapes of the tables. It gives 0, or 1 for an exception.
_SIGNATURE = types.int64(_INTS, _FLOATS, _FLOATS, _INTS, _FLOATS)

# By a pattern in numba's message, what to say instead.
_PLAINER = {
    # The last of these is all that numba says of `data += 1`.
    r"setitem\(readonly|Cannot modify readonly|no attribute 'args'": (
        "The tables that it is given are read-only, so change a copy"
    ),
    r"yield in a closure": "Write a list, [x for x in ...], in place of a generator",
    r">>> getitem\(.*array\(.*list\(": "Index with np.array([...]) in place of a list",
    r"IMPORT_NAME": "Import outside the function",
}

_compiled: dict[tuple[bytes, bool], "CompiledFunction"] = {}  # Kernels rely on none being freed.
_lock = threading.Lock()


class FunctionFailed(InputError):
    """A user's function has raised an exception for some team."""


class CompiledFunction(NamedTuple):
    """One function in three forms. The first two take `members, data, pairs`."""

    plain: Any
    jitted: Any
    c_function: Any
    name: str
    files: set[str]  # of the function and its helpers
    catches: bool  # some of that code has a `try`

    def failure(self, members: Longs, data: Floats2, pairs: Floats2) -> FunctionFailed:
        """The error for a team that raised. Only the plain function can tell the line."""
        for form in (self.plain, self.jitted):
            try:
                with warnings.catch_warnings(action="ignore"):
                    form(members.copy(), read_only(data), read_only(pairs))
            except Exception as error:
                frames = traceback.extract_tb(error.__traceback__)
                own = [frame for frame in frames if frame.filename in self.files]
                where = (own[-1].filename, f"line {own[-1].lineno}") if own else ()
                shown = np.array2string(members, separator=", ", threshold=20)
                cause = f"{self.name} raised {type(error).__name__} for members = {shown}: {error}"
                return FunctionFailed(cause, *where)
        return FunctionFailed(f"{self.name} raised an exception once, but not when called again.")


def compiled(encoded: bytes, takes_pairs: bool) -> CompiledFunction:
    """The function of an encoded `FunctionCode`. This runs the user's code the first time."""
    with _lock:
        if (key := (encoded, takes_pairs)) not in _compiled:
            _compiled[key] = _compile(FunctionCode.decoded(encoded), takes_pairs)
        return _compiled[key]


def read_only(table: Floats2) -> Floats2:
    """A view that cannot be written to."""
    view = table.view()
    view.flags.writeable = False
    return view


def _compile(code: FunctionCode, takes_pairs: bool) -> CompiledFunction:
    function, copies = code.load(), list[FunctionType]()
    arguments = (_MEMBERS, _TABLE, _TABLE)[: 2 + takes_pairs]
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        needs = "(members, data, pairs), as it has" if takes_pairs else "(members, data), with no"
        raise _error(function, f"{code.name} must take {needs} data about pairs.") from None

    def jit(copy: FunctionType) -> Any:
        copies.append(copy)
        return numba.njit(copy, boundscheck=True, error_model="numpy", pipeline_class=MoreNumpy)

    own = with_helpers(function, jit)
    files = set(map(file_of, copies))
    try:
        own.get_call_template(arguments, {})
    except Exception as error:
        raise _refusal(function, error, files) from error
    gives = own.nopython_signatures[0].return_type
    if not isinstance(gives, types.Integer | types.Float | types.Boolean):
        what = "None for some teams" if isinstance(gives, types.Optional) else gives
        raise _error(function, f"{code.name} must return one number, but it returns {what}.")
    jitted = numba.njit(types.float64(_MEMBERS, _TABLE, _TABLE))(_with_three(own, takes_pairs))
    catches = any(copy.__code__.co_exceptiontable for copy in copies)
    plain = _with_three(with_helpers(function, lambda copy: copy), takes_pairs)
    return CompiledFunction(plain, jitted, _c_function(jitted), code.name, files, catches)


def _with_three(function: Any, takes_pairs: bool) -> Any:
    if takes_pairs:
        return lambda members, data, pairs: function(members, data, pairs)
    return lambda members, data, pairs: function(members, data)


def _c_function(jitted: Any) -> Any:
    def call(members: Any, data: Any, pairs: Any, shapes: Any, result: Any) -> int:
        try:
            result[0] = jitted(
                numba.carray(members, (shapes[0],)),
                numba.carray(data, (shapes[1], shapes[2])),
                numba.carray(pairs, (shapes[3], shapes[4])),
            )
        except Exception:
            return 1
        return 0

    return numba.cfunc(_SIGNATURE)(call)


def _error(function: FunctionType, cause: str) -> InputError:
    return InputError(cause, file_of(function), f"line {function.__code__.co_firstlineno}")


def _refusal(function: FunctionType, error: Exception, files: set[str]) -> InputError:
    """numba's long message, cut down to its cause and the innermost line of the user's code."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip() for line in text.splitlines()]
    said = [line for line in lines if line and not line.startswith("Failed in nopython")]
    cause = re.sub(r"Module\(<module ('.+?').*| Raised from .*", r"\1", said[0] if said else "")
    if call := next((line for line in said if line.startswith(">>> ")), None):
        cause = f"It has no {call.removeprefix('>>> ')}"
    cause = next((words for sign, words in _PLAINER.items() if re.search(sign, text)), cause)
    cause = f"numba cannot compile {function.__name__}. {cause.rstrip('.:')}."
    for file, number in re.findall(r'(?:File "|Raised from )(.+?)(?:", line | \()(\d+)', text):
        if PurePath(file).name in files:
            return InputError(cause, PurePath(file).name, f"line {number}")
    return _error(function, cause)
