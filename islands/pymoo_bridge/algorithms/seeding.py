"""Seeds the code that does not draw from the algorithm's own generator, so that runs repeat."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import SimpleNamespace
from typing import Any

import numpy as np
import pymoo.util

_generator: ContextVar[np.random.Generator | None] = ContextVar("generator", default=None)


@contextmanager
def seeded(generator: np.random.Generator) -> Iterator[None]:
    """Seed `random`, `numpy.random`, and pymoo's operators that are called without a generator."""
    token = _generator.set(generator)
    try:
        with _GLOBAL_STATES.kept():
            random.seed(int(generator.integers(2**63)))
            np.random.seed(generator.integers(2**32))
            yield
    finally:
        _generator.reset(token)


class _GlobalStates:
    """Saves the states of `random` and `numpy.random`, which all threads share, and restores them.

    The first thread to enter saves them, and the last one to leave restores them.
    """

    def __init__(self) -> None:
        self._lock, self._inside = threading.Lock(), 0

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Restore the global random states once no thread is inside this block."""
        with self._lock:
            if not self._inside:
                self._saved = random.getstate(), np.random.get_state()
            self._inside += 1
        try:
            yield
        finally:
            with self._lock:
                self._inside -= 1
                if not self._inside:
                    random.setstate(self._saved[0])
                    np.random.set_state(self._saved[1])


_GLOBAL_STATES = _GlobalStates()


class _NumpyForPymoo:
    """What the name `np` means in `pymoo.util`, where operators get their default generator.

    Several of pymoo's algorithms, such as ISRES, call an operator without passing a generator, and
    pymoo then makes an unseeded one. Inside `seeded`, and only in that thread, the operator gets
    the island's generator instead. NumPy itself is not changed.
    """

    def __init__(self) -> None:
        self.random = SimpleNamespace(**vars(np.random) | {"default_rng": self._default_rng})

    @staticmethod
    def _default_rng(seed: Any = None) -> np.random.Generator:
        return np.random.default_rng(_generator.get() if seed is None else seed)

    def __getattr__(self, name: str) -> Any:
        return getattr(np, name)


pymoo.util.np = _NumpyForPymoo()
