"""The interface between the island model and a kind of problem: team problems, or pymoo's."""

from collections.abc import Callable, Generator, Mapping
from typing import Any, NamedTuple, Protocol

import pandas as pd

from cluster.workers import Job, Workers
from islands.engine.hypervolume import HypervolumeBox
from islands.engine.island import Island, Population
from islands.engine.priorities import Priorities
from islands.engine.settings import Settings
from problems.errors import InputError
from problems.jit.arrays import Floats2
from problems.problem import Inputs, Objective
from tracking.records import Staffing

# Gives at most so many workers with the job prepared, or None if there are to be none.
StartWorkers = Callable[[Job, int], Workers | None]


class Traits(NamedTuple):
    """What an algorithm says about itself, so that no other code needs to know it by name."""

    runs_alone: bool = False  # It cannot share the islands with other algorithms.
    # The islands divide a finite list of work. They need no migration and no stopping rule.
    finite: bool = False
    enumerates: bool = False  # It tries every solution, so once finished it has the true front.
    proves: bool = False  # The prover takes over when the islands stop.
    ends_at_bound: bool = False  # It stops when its best is proven, even if it has a budget left.


class UnsuitableAlgorithm(InputError):
    """The algorithm cannot model this problem, or could not finish it. Another one could."""

    def __init__(
        self, reason: str, advice: str = "Leave out --algorithm to search instead."
    ) -> None:
        super().__init__(f"{reason} {advice}")
        self.reason = reason


class Solutions(NamedTuple):
    """Solutions in the user's terms. Each field has a row for each solution."""

    values: Floats2  # every objective with its natural sign, then the violation
    staffing: Staffing | None = None  # for a team problem: who is in which team
    variables: pd.DataFrame | None = None  # for a pymoo problem, without the column `solution`
    broken_rules: tuple[int, ...] = ()  # how many of the first `staffing.remarks` are broken rules
    constraints: pd.DataFrame | None = None  # for a pymoo problem, like `variables`
    outputs: pd.DataFrame | None = None  # likewise, its extra outputs


class Coordinator(Protocol):
    """Lets the islands share work before each epoch, beyond exchanging migrants."""

    def prepare(
        self, islands: list[Island], generation: int, generations: int, left: float | None = None
    ) -> Generator[dict[int, Any], dict[int, Any], list[Island]]:
        """Get the islands ready for an epoch of `generations` that starts at `generation`.

        `left` is how many generations a budget of time leaves. It may yield rounds of tasks, one
        for each island, and is sent their results. It returns the islands to evolve, and leaves
        the given ones unchanged.
        """


class ProofRequest(NamedTuple):
    """What a prover may use."""

    interrupted: Callable[[], bool]
    counted: bool = False  # a short try, whose work is counted so that it repeats exactly
    seconds: float | None = None  # what is left of a budget of time
    show: Callable[[str], object] = len  # takes a line of progress, as often as it likes
    workers: StartWorkers = lambda job, most: None  # for long work


class Prover(Protocol):
    """Shows that a front cannot be bettered, or by how much at most. It runs in the driver.

    What it has shown is kept as entries of run.json, which it is given again as `known`.
    """

    @property
    def tries_after(self) -> int | None:
        """The epoch after which a run with no budget has a short try, or None if it has none."""

    def prove(
        self, front: Population, known: Mapping[str, Any], request: ProofRequest
    ) -> tuple[Population, dict[str, Any]]:
        """Solutions to merge into the front, and new entries, among them `stop_reason`."""

    def standing(
        self, front: Population, known: Mapping[str, Any], tried_everything: bool
    ) -> dict[str, Any]:
        """The entries that change now that the front is this one. It is quick."""


class ProblemAdapter(Protocol):
    """A problem together with settings in which every open choice has been made."""

    kind: str  # stored in the run folder, to know how to rebuild the problem
    name: str
    inputs: Inputs
    notes: tuple[str, ...]
    settings: Settings
    traits: Traits  # of the algorithm
    objectives: tuple[Objective, ...]  # all that the output files show, searched or not
    searched: tuple[int, ...]  # positions in `objectives`
    priorities: Priorities | None  # among the searched objectives
    box: HypervolumeBox  # of the searched objectives
    slack: float  # scores that differ by less than this share are equal
    front_size: int | None  # None keeps every point
    keeps_most_volume: (
        bool  # A larger front is cut by hypervolume, which is slower than by density.
    )
    overlaps_epochs: bool  # Migrants may arrive an epoch late, at little cost to the search.
    coordinator: Coordinator | None  # With one, migration is `sync` and epochs do not overlap.
    prover: Prover | None
    job: Job  # its function takes an `EpochTask` and gives an `EpochResult`

    @property
    def seating_hash(self) -> str | None:
        """A hash of what the numbers in a solution stand for, if the input could change that."""

    def check_can_finish(self, cores: int) -> None:
        """Raise `UnsuitableAlgorithm` if a new run should not start. Not for stored runs."""

    def scores_alike(self, front: Population | None) -> bool:
        """Whether a stored front still has the same scores, as far as that can be checked."""

    def values(self, front: Population) -> Floats2:
        """The searched objectives, turned so that less is better, then the violation."""

    def describe(self, front: Population) -> Solutions:
        """The front in the user's terms, for the output files and the report."""
