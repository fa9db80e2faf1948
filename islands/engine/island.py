"""An island as a value, and what travels between the driver and a worker for one epoch.

An epoch is a pure function from an `EpochTask` to an `EpochResult`. Its random numbers follow
from the seed, the island and the epoch. So a retry, a resume and a move to another node all give
the same answer.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from islands.engine.packed_memory import Arrays, PackedMemory
from problems.jit.arrays import Floats, Floats2

Memory = Arrays | PackedMemory  # named arrays, which a worker may pack for sending
# In an island's memory, this array first counts the evaluations that gave NaN or infinity. For a
# pymoo problem, those of each objective and constraint follow. In run.json it is the overall total.
FAILURES = "not_finite"
_MOST_PLAIN_BYTES = 131_072  # Larger arrays are left to numpy, which pickles them without a copy.


class Population(NamedTuple):
    """Some solutions with their scores: the numbers to minimise, then the violation."""

    solutions: NDArray[Any]
    scores: Floats2

    @property
    def size(self) -> int:
        return len(self.scores)

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        """Pickle a small population as plain bytes, which is faster than pickling two arrays."""
        solutions, scores = self
        if solutions.dtype.kind not in "iuf" or solutions.nbytes > _MOST_PLAIN_BYTES:
            return Population, (solutions, scores)
        return _unpickled, (*_as_bytes(solutions), *_as_bytes(scores))

    def take(self, rows: Any) -> "Population":
        return Population(self.solutions[rows], self.scores[rows])

    def stored(self, name: str) -> Arrays:
        """The population as named arrays, for `Population.restored`."""
        return {f"{name}.solutions": self.solutions, f"{name}.scores": self.scores}

    @staticmethod
    def restored(memory: Memory, name: str) -> "Population":
        return Population(memory[f"{name}.solutions"], memory[f"{name}.scores"])


def _as_bytes(array: NDArray[Any]) -> tuple[tuple[int, ...], str, bytearray]:
    return array.shape, array.dtype.str, bytearray(array.tobytes())


def _unpickled(*parts: Any) -> Population:
    """The population whose arrays `_as_bytes` has described."""
    return Population(np.ndarray(*parts[:3]), np.ndarray(*parts[3:]))


def concatenate(groups: Iterable[Population]) -> Population:
    """Join populations into one, in new arrays.

    Rows of a pymoo problem's front differ in length, so the shorter are padded with zeros.
    """
    solutions, scores = zip(*groups, strict=True)
    if len(shapes := {rows.shape[1:] for rows in solutions}) > 1:
        (width,) = max(shapes)
        solutions = tuple(np.pad(rows, ((0, 0), (0, width - rows.shape[1]))) for rows in solutions)
    return Population(np.concatenate(solutions), np.concatenate(scores))


class Island(NamedTuple):
    """The whole state of an island between two epochs."""

    number: int
    memory: Memory  # its population and whatever else its algorithm keeps; empty at first
    epochs: int = 0
    evaluations: int = 0
    moves: int = 0
    finished: bool = False  # its algorithm has nothing left to try

    def random(self, seed: int) -> np.random.Generator:
        """The random numbers of its next epoch."""
        return np.random.default_rng([seed, self.number, self.epochs])


class EpochTask(NamedTuple):
    """What a worker needs to evolve one island for one epoch."""

    island: Island
    generations: int
    arrivals: list[Population] | None  # the emigrants of each sender, shared with other tasks
    # An estimate of the generations that a budget of time still allows, this epoch's included.
    generations_left: float | None = None
    # The estimate is from the epoch that ended after this many. That may not be the island's last.
    timed_until: int = 0

    def migrants(self) -> Population | None:
        """The arrivals joined in new arrays, or None if there are none."""
        joined = concatenate(self.arrivals) if self.arrivals else None
        return joined if joined and joined.size else None


class FrontQuality(NamedTuple):
    """How good a front is."""

    hypervolume: float
    front_size: int
    violation: float
    best: Floats  # by objective, turned so that less is better


class EpochResult(NamedTuple):
    """What a worker sends back after an island's epoch."""

    island: Island
    found: Population  # the solutions that joined the island's front in this epoch
    emigrants: Population
    quality: FrontQuality
    remarks: tuple[str, ...] = ()  # for the user
