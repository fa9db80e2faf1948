"""The algorithm `exact`: a short genetic search on the islands, and then a proof."""

from functools import cached_property

import numpy as np

from islands.engine.adapter import Traits, UnsuitableAlgorithm
from islands.teams.algorithms.ga import GeneticAlgorithm
from islands.teams.exact import linear_model, reach
from islands.teams.exact.proof import check_linear
from islands.teams.workspace import WorkerConfig
from problems.model import Model
from problems.problem import Problem

WARM_START_EPOCHS = 4
DOUBTFUL_EPOCHS = 60  # where the proof may well fail, so that the search must give the teams
PEOPLE_AN_EPOCH = 25  # A proof by columns gains from a good start, which takes longer for many.


class Exact(GeneticAlgorithm):
    """Where no proof is in reach, it says so and goes on as `ga`."""

    traits = Traits(runs_alone=True, proves=True, ends_at_bound=True)

    @staticmethod
    def notes(model: Model) -> tuple[str, ...]:
        why = reach.obstacle(model)
        return (f"exact can give no useful bound, as {why}. It only searches.",) if why else ()

    @staticmethod
    def check(
        problem: Problem, searched: tuple[int, ...], config: WorkerConfig, cores: int
    ) -> None:
        if config.compromise:
            check_linear(problem, searched)
        elif len(searched) > 2 and not config.priorities:
            raise UnsuitableAlgorithm(
                f"exact cannot prove {len(searched)} objectives at once, unless all are plain sums "
                "over people. It takes one or two of any kind, or more with a `priority` each.",
                "Name those with --objectives, or leave out --algorithm to search instead.",
            )

    def finished(self) -> bool:
        return self.workspace.island.epochs >= self._last_epoch

    @cached_property
    def _last_epoch(self) -> float:
        model = self.workspace.model
        if reach.obstacle(model):
            return np.inf
        if linear_model.can_model(model):
            return WARM_START_EPOCHS
        first = DOUBTFUL_EPOCHS if reach.obstacle(model, counted=True) else WARM_START_EPOCHS
        return first + model.people // PEOPLE_AN_EPOCH
