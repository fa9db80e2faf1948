"""A pymoo problem with its settings, as the driver sees it. None of the user's code runs here."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cluster.workers import Job
from islands.engine.adapter import Solutions, Traits
from islands.engine.compromise import positions, scaled_weights
from islands.engine.hypervolume import HypervolumeBox
from islands.engine.island import Population
from islands.engine.settings import Settings
from islands.pymoo_bridge.job import PymooJob
from islands.pymoo_bridge.packed_problem import KIND, PackedProblem
from islands.pymoo_bridge.planning import planned
from problems.jit.arrays import Floats2


class PymooAdapter:
    """See `islands.engine.adapter.ProblemAdapter`."""

    kind = KIND
    overlaps_epochs = False  # small populations need their migrants at once
    slack = 0.0
    traits = Traits()
    seating_hash = None  # The run folder holds the problem itself, so it cannot change.

    def __init__(self, subject: PackedProblem, settings: Settings, cores: int) -> None:
        description = subject.description
        self.name, self.inputs = description.name, subject.inputs
        self.notes = (*description.notes, *description.doubts)
        self.objectives, self._layout = description.objectives, description.layout
        everything = range(len(self.objectives))
        self.searched = tuple(
            positions(settings.objectives, self.objectives) if settings.objectives else everything
        )
        searched = list(self.searched)
        scaled_weights(settings.weights, [self.objectives[n] for n in searched])  # refuses bad ones
        self._signs = np.array([-1.0 if each.maximise else 1.0 for each in self.objectives])
        ends = np.array([(each.ideal, each.worst) for each in self.objectives]).T * self._signs
        self.box = HypervolumeBox(*ends[:, searched])
        self.settings = planned(settings, description, len(searched), cores)
        self.front_size: int | None = settings.front_size
        self.job: Job = PymooJob(
            subject.parcel(), self._layout, self.settings, self.searched, self.box, subject.code
        )

    def check_can_finish(self, cores: int) -> None:
        """Every pymoo algorithm can be stopped at any budget."""

    def scores_alike(self, front: Population | None) -> bool:
        """Checking would run the user's code, which opening a run must not do."""
        return True

    def values(self, front: Population) -> Floats2:
        return front.scores

    def describe(self, front: Population) -> Solutions:
        natural = self._layout.split(front.solutions)[1] * self._signs + 0.0
        values = np.column_stack([natural, front.scores[:, -1]])
        return Solutions(values, variables=self._layout.table(front.solutions))

    def conclude(
        self, front: Population, seconds: float | None, interrupted: Callable[[], bool]
    ) -> tuple[Population, dict[str, Any]]:
        return front.take(slice(0)), {}
