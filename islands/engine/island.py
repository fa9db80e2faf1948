"""An island as a value, and what travels between the driver and a worker for one epoch.

An epoch is a pure function from an `EpochTask` to an `EpochResult`. Its random numbers follow
from the seed, the island and the epoch. So a retry, a resume and a move to another node all give
the same answer.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from problems.jit.arrays import Floats, Floats2

Memory = dict[str, NDArray[Any]]


class Population(NamedTuple):
    """Some solutions with their scores: the numbers to minimise, then the violation."""

    solutions: NDArray[Any]
    scores: Floats2

    @property
    def size(self) -> int:
        return len(self.scores)

    def take(self, rows: Any) -> "Population":
        return Population(self.solutions[rows], self.scores[rows])

    def stored(self, name: str) -> Memory:
        """The group as named arrays, for `Population.restored`."""
        return {f"{name}.solutions": self.solutions, f"{name}.scores": self.scores}

    @staticmethod
    def restored(memory: Memory, name: str) -> "Population":
        return Population(memory[f"{name}.solutions"], memory[f"{name}.scores"])


def concatenate(groups: Iterable[Population]) -> Population:
    """One group, in new arrays."""
    solutions, scores = zip(*groups, strict=True)
    return Population(np.concatenate(solutions), np.concatenate(scores))


class Island(NamedTuple):
    """All there is to an island between two epochs."""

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
    island: Island
    generations: int
    migrants: Population | None
    generations_left: float | None = None  # that a budget of time seems to leave, with these


class FrontQuality(NamedTuple):
    """How good a front is."""

    hypervolume: float
    front_size: int
    violation: float
    best: Floats  # by objective, turned so that less is better


class EpochResult(NamedTuple):
    island: Island
    found: Population  # what is new on its front
    emigrants: Population
    quality: FrontQuality
    remarks: tuple[str, ...] = ()  # for the user
