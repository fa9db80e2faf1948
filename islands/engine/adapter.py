"""What a run needs to know about the thing it searches: a team problem or a pymoo problem."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import pandas as pd

from cluster.workers import Job
from islands.engine.hypervolume import HypervolumeBox
from islands.engine.island import Population
from islands.engine.settings import Settings
from problems.jit.arrays import Floats2
from problems.problem import Inputs, Objective
from tracking.records import Staffing


class Solutions(NamedTuple):
    """A front in the user's terms, by row of the group that it was made from."""

    values: Floats2  # every objective with its natural sign, then the violation
    staffing: Staffing | None = None
    variables: pd.DataFrame | None = None  # without the column `solution`


class ProblemAdapter(Protocol):
    """A problem together with settings in which every choice has been made."""

    kind: str  # stored in the run folder, to know how to rebuild the problem
    name: str
    inputs: Inputs
    notes: tuple[str, ...]
    settings: Settings
    objectives: tuple[Objective, ...]  # all that the files hold
    searched: tuple[int, ...]  # positions in `objectives`
    box: HypervolumeBox  # of the searched objectives
    slack: float  # scores that differ by less than this share are equal
    front_size: int | None  # None keeps every point
    overlaps_epochs: bool  # migrants may be under way for an epoch at little cost to the search
    job: Job  # its function takes a `Task` and gives a `Report`

    def values(self, front: Population) -> Floats2:
        """The searched objectives, turned so that less is better, then the violation."""

    def describe(self, front: Population) -> Solutions:
        """What the files and the report show."""

    def conclude(
        self, front: Population, seconds: float | None, interrupted: Callable[[], bool]
    ) -> tuple[Population, dict[str, Any]]:
        """A last step in the driver, such as a proof, once the islands have nothing left to try.

        Gives solutions to merge into the front, and entries for run.json.
        """
