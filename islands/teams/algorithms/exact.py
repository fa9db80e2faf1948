"""The algorithm `exact`: a short genetic search on the islands, and then a proof with HiGHS."""

from islands.engine.adapter import Traits
from islands.teams.algorithms.ga import GeneticAlgorithm
from islands.teams.workspace import WorkerConfig
from problems.problem import Problem

WARM_START_EPOCHS = 4


class Exact(GeneticAlgorithm):
    """The solver's modules are imported only when needed, since workers have no use for them."""

    traits = Traits(runs_alone=True, proves=True)

    @staticmethod
    def check(
        problem: Problem, searched: tuple[int, ...], config: WorkerConfig, cores: int
    ) -> None:
        from islands.teams.exact.proof import check_linear

        check_linear(problem, searched)

    def finished(self) -> bool:
        return self.workspace.island.epochs >= WARM_START_EPOCHS
