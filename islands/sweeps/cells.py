"""The units of a sweep: a trial is a configuration on a problem, and a cell adds a seed."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from islands.engine.adapter import ProblemAdapter
from islands.engine.settings import Settings
from islands.pymoo_bridge.algorithms.parameters import logged_parameters
from islands.sweeps.grid import (
    NOT_IN_A_GRID,
    Configuration,
    as_text,
)
from islands.sweeps.grid_problems import GridProblem

# Whether more is better, for each measure. Each objective adds the measure `best.NAME`.
MEASURES = {"hypervolume": True, "compromise": False, "front_size": True, "seconds": False}


def digest(content: Any) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


@dataclass(frozen=True)
class Trial:
    """One configuration on one problem."""

    problem: GridProblem
    configuration: Configuration
    accepted: Any  # the problem as it was read, with the configuration's algorithm objects
    settings: Settings  # as given
    adapter: ProblemAdapter  # with the settings as planned
    refusal: str | None  # why the algorithm cannot run on this problem, if it cannot

    @cached_property
    def chosen(self) -> dict[str, Any]:
        """The settings that decide what is found, with the product's own choices filled in."""
        settings = self.settings if self.refusal else self.adapter.settings
        return settings.model_dump(mode="json", exclude=set(NOT_IN_A_GRID), exclude_none=True)

    @cached_property
    def shown(self) -> dict[str, Any]:
        """`chosen`, with the labels and the parameters of the user's algorithm objects."""
        if not self.configuration.algorithms()[1]:
            return self.chosen
        objects = self.accepted.code.algorithms  # with any operators that had to be replaced
        labels = as_text(self.configuration.settings["algorithm"])
        return self.chosen | {"algorithm": labels} | logged_parameters(objects)

    @property
    def traced(self) -> list[str]:
        """The measures that are known throughout the search, and so have curves."""
        objectives = self.adapter.objectives
        return ["hypervolume", *(f"best.{objectives[n].name}" for n in self.adapter.searched)]

    def maximises(self, measure: str) -> bool:
        """Whether more of this measure is better."""
        return measures_of(self.adapter)[measure]

    def scale(self, measure: str) -> object:
        """What the measure's scale depends on. Only trials that agree in it can be compared."""
        if measure == "compromise":
            return self.adapter.searched, digest(self.settings.weights)
        return self.adapter.searched if measure == "hypervolume" else None


@dataclass(frozen=True)
class Cell:
    """One trial with one seed."""

    trial: Trial
    seed: int
    key: str  # a hash of all that decides the result: the input, settings, seed and code

    @property
    def name(self) -> str:
        """The cell's name in messages and in MLflow."""
        return f"{self.trial.configuration.name} | {self.trial.problem.name} | seed {self.seed}"

    @cached_property
    def identity(self) -> str:
        """Identifies the cell in MLflow. Unlike `key`, it changes with the names in the grid."""
        return digest([self.key, self.name])


def measures_of(adapter: ProblemAdapter) -> dict[str, bool]:
    return MEASURES | {f"best.{each.name}": each.maximise for each in adapter.objectives}
