"""A pymoo problem with its settings, as the driver sees it. None of the user's code runs here."""

import numpy as np

from cluster.workers import Job
from islands.engine.adapter import Coordinator, Prover, Solutions, Traits
from islands.engine.compromise import positions, scaled_weights
from islands.engine.hypervolume import HypervolumeBox
from islands.engine.island import Population
from islands.engine.priorities import Priorities
from islands.engine.settings import Settings
from islands.pymoo_bridge.island.job import PymooJob
from islands.pymoo_bridge.planning import plan_settings
from islands.pymoo_bridge.storage.packed_problem import KIND, PackedProblem
from islands.pymoo_bridge.variables.extra_outputs import outputs_table
from problems.jit.arrays import Floats2


class PymooAdapter:
    """The `ProblemAdapter` for a pymoo problem, built from its stored description alone."""

    prover: Prover | None = None
    priorities: Priorities | None = None
    keeps_most_volume = False
    kind = KIND
    overlaps_epochs = False  # Small populations need their migrants without delay.
    slack = 0.0
    traits = Traits()
    coordinator: Coordinator | None = None
    seating_hash = None  # The run folder holds the problem itself, so it cannot change.

    def __init__(self, problem: PackedProblem, settings: Settings, cores: int) -> None:
        description = problem.description
        self.name, self.inputs = description.name, problem.inputs
        self.notes = (*description.notes, *description.warnings)
        self.objectives, self._layout = description.objectives, description.layout
        everything = range(len(self.objectives))
        self.searched = tuple(
            positions(settings.objectives, self.objectives) if settings.objectives else everything
        )
        searched = list(self.searched)
        # This is called only to refuse bad weights before the search starts.
        scaled_weights(settings.weights, [self.objectives[n] for n in searched])
        self._signs = np.array([-1.0 if each.maximise else 1.0 for each in self.objectives])
        ends = np.array([(each.ideal, each.worst) for each in self.objectives]).T * self._signs
        self.box = HypervolumeBox(*ends[:, searched])
        self.settings = plan_settings(settings, description, len(searched), cores)
        self.front_size: int | None = settings.front_size
        packed = problem.packed_code()
        self.job: Job = PymooJob(
            packed, self._layout, self.settings, self.searched, self.box, problem.code
        )

    def check_can_finish(self, cores: int) -> None:
        """Refuse nothing, as every pymoo algorithm can be stopped at any budget."""

    def scores_alike(self, front: Population | None) -> bool:
        """Trust a stored front: checking it would run the user's code when a run is opened."""
        return True

    def values(self, front: Population) -> Floats2:
        """The searched objectives and the violation, exactly as the islands scored them."""
        return front.scores

    def describe(self, front: Population) -> Solutions:
        """Each solution's variables and values, with the objectives in their natural signs."""
        natural = self._layout.split(front.solutions)[1] * self._signs + 0.0
        values = np.column_stack([natural, front.scores[:, -1]])
        return Solutions(
            values,
            variables=self._layout.table(front.solutions),
            constraints=self._layout.constraints_table(front.solutions),
            outputs=outputs_table(front.solutions[:, self._layout.width :]),
        )
