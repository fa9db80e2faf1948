"""A user's function as bytes, which reach any worker and any later process.

A function from a file is kept as that file. One that is given in Python is pickled by value,
with the helpers and constants that it uses. Only `FunctionCode.load` runs any of it.
"""

import builtins
import json
import pickle
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from problems.errors import InputError, suggestion

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
PICKLED = b"team-islands function 1 "  # The version of Python and a line break follow.
_LIBRARY = Path(sysconfig.get_path("stdlib"))


class FunctionCode(NamedTuple):
    """A function that has not been loaded."""

    name: str
    file: str  # as messages call it
    content: bytes  # Python source, or what `pickled` gave

    def encoded(self) -> bytes:
        """All three fields, for `decoded`."""
        return json.dumps([self.name, self.file]).encode() + b"\n" + self.content

    @staticmethod
    def decoded(encoded: bytes) -> "FunctionCode":
        header, _, content = encoded.partition(b"\n")
        name, file = json.loads(header)
        return FunctionCode(name, file, content)

    def load(self) -> FunctionType:
        """Run the stored code, and give the function."""
        if not self.content.startswith(PICKLED):
            return self._from_source()
        python, _, pickle_ = self.content.removeprefix(PICKLED).partition(b"\n")
        if python.decode() != PYTHON:
            raise InputError(
                f"{self.name} was stored by Python {python.decode()}, and this is {PYTHON}."
            )
        function: FunctionType = pickle.loads(pickle_)
        return function

    def _from_source(self) -> FunctionType:
        names: dict[str, Any] = {"__name__": "islands_objective"}
        try:
            exec(compile(self.content, self.file, "exec"), names)
        except SyntaxError as error:
            raise InputError(f"{error.msg}.", self.file, f"line {error.lineno}") from None
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            places = [f"line {frame.lineno}" for frame in frames if frame.filename == self.file]
            cause = f"running this file raised {type(error).__name__}: {error}"
            if isinstance(error, ModuleNotFoundError):
                cause += ". It may import installed packages, but not the files beside it."
            raise InputError(cause, self.file, places[-1] if places else None) from error
        defined = {name: found for name in names if (found := plain_function(names[name]))}
        if self.name not in defined:
            cause = f"it has no function {self.name!r}. {suggestion(self.name, defined)}"
            raise InputError(cause, self.file)
        return defined[self.name]


def plain_function(thing: object) -> FunctionType | None:
    """The thing if it is a Python function, or the function behind one that numba has wrapped."""
    if type(thing).__module__ == "numba.core.registry":
        thing = getattr(thing, "py_func", None)
    return thing if isinstance(thing, FunctionType) else None


def pickled(function: FunctionType) -> bytes:
    """The content for a `FunctionCode`. It needs none of the user's modules to be loaded."""
    try:  # Copies cannot be imported by name, so they are pickled by value.
        content: bytes = cloudpickle.dumps(with_helpers(function, lambda copy: copy))
    except Exception as error:
        raise InputError(f"{function.__name__} uses what cannot be stored: {error}.") from error
    return PICKLED + PYTHON.encode() + b"\n" + content


def with_helpers(function: FunctionType, wrap: Callable[[FunctionType], Any]) -> Any:
    """A copy of the function, and of each of the user's own that it uses, put through `wrap`."""
    copies: dict[FunctionType, Any] = {}

    def copy(original: FunctionType) -> Any:
        if original in copies:
            return copies[original]
        code = _in_file(original.__code__, file_of(original))
        cells = [CellType() for _ in original.__closure__ or ()]
        visible: dict[str, Any] = {"__name__": original.__module__, "__builtins__": builtins}
        made = FunctionType(code, visible, original.__name__, original.__defaults__, tuple(cells))
        made.__kwdefaults__ = original.__kwdefaults__
        vars(made)["file"] = code.co_filename  # cloudpickle does not keep the code's own.
        copies[original] = wrap(made)  # before its helpers, which may call it in turn
        names = sorted({name for each in _code_objects(code) for name in each.co_names})
        visible |= used(original.__globals__, names, ())
        for cell, old in zip(cells, original.__closure__ or (), strict=True):
            cell.cell_contents = replaced(old.cell_contents, names, ())
        return copies[original]

    def used(space: dict[str, Any], names: list[str], within: tuple[Any, ...]) -> dict[str, Any]:
        return {name: replaced(space[name], names, within) for name in names if name in space}

    def replaced(thing: Any, names: list[str], within: tuple[Any, ...]) -> Any:
        if (helper := plain_function(thing)) and _is_own(helper.__code__.co_filename):
            return copy(helper)
        if isinstance(thing, ModuleType) and thing not in within and _is_own_module(thing):
            module = ModuleType(f"{thing.__name__} (copy)")
            vars(module).update(used(vars(thing), names, (*within, thing)))
            return module
        return thing

    return copy(function)


def file_of(function: FunctionType) -> str:
    """The name of the function's file, without its folders."""
    return Path(vars(function).get("file", function.__code__.co_filename)).name


def _in_file(code: CodeType, file: str) -> CodeType:
    inner = (_in_file(c, file) if isinstance(c, CodeType) else c for c in code.co_consts)
    return code.replace(co_filename=file, co_consts=tuple(inner))


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def _is_own(file: str) -> bool:
    """Whether the file is neither installed nor part of Python."""
    path = Path(file)
    installed = {"site-packages", "dist-packages"} & set(path.parts)
    return not (installed or path.is_relative_to(_LIBRARY) or file.startswith("<frozen"))


def _is_own_module(module: ModuleType) -> bool:
    file = vars(module).get("__file__") or ""
    return module.__name__.endswith(" (copy)") or (file.endswith(".py") and _is_own(file))
