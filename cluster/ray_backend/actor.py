"""The Ray actor that runs in each worker's process.

This module is pickled by value and imports nothing of ours, so that it can still say what is wrong
on a node where our packages are missing or hidden. For the same reason, its methods return only
built-in types.
"""

import gc
import hashlib
import importlib.util
import io
import os
import pickle
import socket
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ray
from ray import cloudpickle

# What went wrong in a line, its traceback, and the pickled exception if it can be pickled.
Failure = tuple[str, str, bytes | None]
# A pickle, and the large arrays that were kept out of it to save a copy (pickle protocol 5).
# Without such arrays it is plain bytes, which Ray sends as they are instead of pickling them again.
Pickled = bytes | tuple[bytes, list[Any]]
_LARGE_BYTES = 131_072


class _Pickler(cloudpickle.Pickler):
    """Cloudpickle with its table of reducers in a plain dict, which is much faster to look up."""

    def __init__(self, file: io.BytesIO, stays_inside: Callable[[Any], bool]) -> None:
        self.dispatch_table = dict(cloudpickle.Pickler.dispatch_table)
        super().__init__(file, protocol=5, buffer_callback=stays_inside)


def pack(value: Any) -> Pickled:
    """Pickle a value for sending. Its large arrays are not copied until Ray writes them."""
    large: list[pickle.PickleBuffer] = []

    def stays_inside(buffer: pickle.PickleBuffer) -> bool:
        if buffer.raw().nbytes < _LARGE_BYTES:
            return True
        large.append(buffer)
        return False

    file = io.BytesIO()
    _Pickler(file, stays_inside).dump(value)
    pickled = file.getvalue()
    return (pickled, large) if large else pickled


def unpack(packed: Pickled) -> Any:
    """Unpickle a value into fresh memory, so that it is writable and frees Ray's object store."""
    if isinstance(packed, bytes):
        return pickle.loads(packed)
    pickled, large = packed
    return pickle.loads(pickled, buffers=map(bytearray, large))


def locate(package: str) -> Path | None:
    """The folder or file that importing this name would load."""
    spec = importlib.util.find_spec(package)
    if spec is None:
        return None
    return Path(next(iter(spec.submodule_search_locations or ()), spec.origin or package))


def fingerprint(place: Path) -> dict[str, str]:
    """A hash of each source file. A version number would miss two checkouts that differ."""
    files = place.rglob("*.py") if place.is_dir() else filter(Path.is_file, [place])
    return {
        file.relative_to(place).as_posix(): hashlib.sha256(file.read_bytes()).hexdigest()
        for file in files
    }


def mismatch(package: str, expected: dict[str, str]) -> str | None:
    """How the package here differs from the driver's, if it does."""
    place = locate(package)
    if place is None:
        return f"the package {package!r} is not installed for {sys.executable}"
    found = fingerprint(place)
    if found == expected:
        return None
    if 2 * len(found.keys() & expected.keys()) <= len(expected):
        return f"{place} hides the package {package!r}; rename or move it"
    return f"the package {package!r} in {place} is another version than the driver's"


def failure(error: BaseException) -> Failure:
    """Describe an exception in a form that can be sent even if it cannot be pickled."""
    try:
        pickled = cloudpickle.dumps(error)
    except Exception:
        pickled = None
    return f"{type(error).__name__}: {error}", "".join(traceback.format_exception(error)), pickled


class IslandWorker:
    """Holds a prepared job and nothing else, so any worker can do any task."""

    _work: Callable[[Any], Any]

    def check(
        self, packages: dict[str, dict[str, str]], drivers_folder: str | None
    ) -> tuple[str, str]:
        """Give this host's name, and how its packages differ from the driver's ("" if not).

        Ray puts the driver's current folder first on the import path. If the driver itself does not
        import from there, it passes that folder as `drivers_folder`, which is moved to the end.
        """
        sys.path.sort(key=lambda place: os.path.abspath(place) == drivers_folder)
        faults = (mismatch(package, expected) for package, expected in packages.items())
        return socket.gethostname(), next(filter(None, faults), "")

    def prepare(self, shared: list[Any]) -> Failure | None:
        """Fetch the job from the object store and prepare it.

        The reference comes in a list, or Ray would fetch it first and we could not report a
        failure.
        """
        if vars(self).pop("_work", None):  # Free the last job's memory.
            gc.unfreeze()
            gc.collect()
        try:
            self._work = ray.get(shared[0]).prepare()
        except (Exception, SystemExit) as error:
            return failure(error)
        # Ray has every process collect garbage now and then, which would search all of numba.
        gc.freeze()
        return None

    def run(self, batch: Pickled) -> Pickled:
        """Do tasks in order. Gives their results, their seconds and the first failure."""
        results, seconds = [], []
        try:
            for task in unpack(batch):
                began = time.perf_counter()
                results.append(self._work(task))
                seconds.append(time.perf_counter() - began)
            return pack((results, seconds, None))
        except MemoryError:
            raise  # This may be the node's fault, so the driver tries another worker.
        except (Exception, SystemExit) as error:
            return pack(([], seconds, failure(error)))
