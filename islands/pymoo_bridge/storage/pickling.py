"""Pickles a user's problem and algorithms, for workers that lack their files and for a resume.

Installed code is pickled by name. Code that is defined in a script, a notebook or a module of the
user's own is pickled by value. Stored pickles name `_fill` and `_cached`, so those must stay.
"""

import functools
import io
import pickle
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from islands.packages import PACKAGES
from problems.errors import InputError

PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
LARGE_BYTES = 1 << 20  # A node holds one read-only copy of each array of this size or more.
SHARED_BYTES = 1 << 10  # An island's state only refers to a problem's arrays from this size on.
_RUNNERS = ("StarmapParallelization", "DaskParallelization", "RayParallelization")
_LIBRARY = Path(sysconfig.get_path("stdlib"))


class UserCode(NamedTuple):
    """The user's problem and algorithm objects, ready to run."""

    problem: Any
    algorithms: dict[str, Any]
    fixed: list[Any]  # what no search changes: the problem, its arrays, classes and functions

    def dump_state(self, algorithm: Any) -> np.ndarray:
        """Pickle a running algorithm. Objects in `fixed` are referred to, not copied."""
        numbers = {id(each): number for number, each in enumerate(self.fixed)}
        file = io.BytesIO()
        _StatePickler(file, numbers).dump(algorithm)
        return np.frombuffer(file.getvalue(), np.uint8)

    def load_state(self, state: np.ndarray) -> Any:
        """Restore an algorithm that `dump_state` pickled."""
        return _StateUnpickler(state.tobytes(), self.fixed).load()


class PackedCode(NamedTuple):
    """`UserCode` as bytes, held in arrays, which Ray shares between workers without copying."""

    python: str
    parts: tuple[np.ndarray, ...]  # the pickle, then each large array

    def unpack(self) -> UserCode:
        """Unpickle the user's objects. This runs the stored code."""
        if self.python != PYTHON:
            raise InputError(f"The problem was stored by Python {self.python}; this is {PYTHON}.")
        unpickler = _CodeUnpickler(io.BytesIO(self.parts[0].data), buffers=self.parts[1:])
        return UserCode(unpickler.load(), unpickler.load(), unpickler.load())


def pack(
    problem: Any, algorithms: Mapping[str, Any], shared: type
) -> tuple[UserCode, list[bytes], list[Path]]:
    """Return the objects, the parts of their `PackedCode`, and the user's source files in it.

    Objects of the class `shared` stay out of the islands' states, as classes and functions do.
    """
    file, buffers = io.BytesIO(), list[bytes]()

    def in_band(buffer: pickle.PickleBuffer) -> bool:
        if large := buffer.raw().nbytes >= LARGE_BYTES:
            buffers.append(buffer.raw().tobytes())
        return not large

    with ExitStack() as registered:
        pickler = _CodePickler(file, in_band, registered, shared)
        pickler.dump_or_refuse(problem, "problem")
        data = list(pickler.arrays)
        pickler.dump_or_refuse(dict(algorithms), "algorithm")
        code = UserCode(problem, dict(algorithms), [problem, *data, *pickler.definitions])
        pickler.dump(code.fixed)  # These were pickled above, so only references are written.
    return code, [file.getvalue(), *buffers], sorted(pickler.sources)


class _Pickler(cloudpickle.Pickler):
    """Keeps the attributes of an array's subclass, such as pymoo's Archive, which numpy drops."""

    def reducer_override(self, thing: Any) -> Any:
        plain = isinstance(thing, np.ndarray) and type(thing).__reduce__ is np.ndarray.__reduce__
        if plain and getattr(thing, "__dict__", None):
            return np.ndarray.view, (np.asarray(thing), type(thing)), vars(thing), None, None, _fill
        return super().reducer_override(thing)


def _fill(thing: Any, attributes: dict[str, Any]) -> None:
    vars(thing).update(attributes)


class _CodePickler(_Pickler):
    """Pickles the user's own modules by value, and collects the objects for `UserCode.fixed`."""

    def __init__(
        self, file: io.BytesIO, buffer_callback: Any, registered: ExitStack, shared: type
    ) -> None:
        super().__init__(file, 5, buffer_callback)
        self._registered, self._shared = registered, shared
        self.arrays: list[np.ndarray] = []
        self.definitions: list[Any] = []
        self.sources: set[Path] = set()

    def dump_or_refuse(self, thing: Any, what: str) -> None:
        try:
            self.dump(thing)
        except Exception as error:
            raise InputError(
                f"The {what} cannot be sent to the islands: {error}. Open files, pools and "
                "connections inside `_evaluate`, or leave them out in `__getstate__`."
            ) from error

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, np.ndarray) and thing.nbytes >= SHARED_BYTES:
            self.arrays.append(thing)
        elif isinstance(thing, self._shared):
            self.definitions.append(thing)
        elif isinstance(thing, ModuleType):
            self._send_by_value(thing.__name__)
        elif isinstance(thing, type | FunctionType):
            self._send_by_value(thing.__module__)
            self.definitions.append(thing)
        elif isinstance(thing, functools._lru_cache_wrapper) and self._send_by_value(
            thing.__wrapped__.__module__
        ):  # pickle would store only the name of a cached function.
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)

    def _send_by_value(self, name: str) -> bool:
        """Have the module pickled by value if it is the user's own, and return whether it is."""
        module = sys.modules.get(name)
        if name == "__main__" or module is None:
            return True  # cloudpickle pickles these by value anyway.
        if not (sources := list(_own_source(module))):
            return False
        self.sources.update(filter(Path.is_file, sources))
        if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            self._registered.callback(cloudpickle.unregister_pickle_by_value, module)
        return True


def _own_source(module: ModuleType) -> Iterator[Path]:
    """The module's file, or the folders of a package without one, unless it is installed."""
    if module.__name__.partition(".")[0] in (*PACKAGES, "pymoo"):
        return
    file = vars(module).get("__file__")
    if file and not file.endswith(".py"):
        return
    for place in map(Path, [file] if file else vars(module).get("__path__", ())):
        installed = {"site-packages", "dist-packages"} & set(place.parts)
        if not installed and not place.is_relative_to(_LIBRARY):
            yield place.absolute()


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


class _CodeUnpickler(pickle.Unpickler):
    """Replaces those of pymoo's parallel runners that cannot work on an island with a plain loop.

    Starmap and Dask are pickled without their pool. Ray's would wait for cores that islands hold.
    """

    def find_class(self, module: str, name: str) -> Any:
        if module.startswith("pymoo.") and name in _RUNNERS:
            module, name = "pymoo.core.problem", "LoopedElementwiseEvaluation"
        return super().find_class(module, name)


class _StatePickler(_Pickler):
    def __init__(self, file: io.BytesIO, numbers: dict[int, int]) -> None:
        super().__init__(file, 5)
        self._numbers = numbers

    def persistent_id(self, thing: Any) -> int | None:
        return self._numbers.get(id(thing))


class _StateUnpickler(pickle.Unpickler):
    def __init__(self, state: bytes, fixed: list[Any]) -> None:
        super().__init__(io.BytesIO(state))
        self._fixed = fixed

    def persistent_load(self, number: int) -> Any:
        return self._fixed[number]
