"""The base classes of the algorithms for team problems."""

from abc import ABC, abstractmethod

import numpy as np

from islands.engine.adapter import Traits
from islands.engine.island import Population, concatenate
from islands.teams.local_search.search import LocalSearch
from islands.teams.workspace import WorkerConfig, Workspace
from operators.pareto.sorting import best_first
from problems.jit.arrays import Floats, Ints, Ints2
from problems.model import Model
from problems.problem import Problem


class Algorithm(ABC):
    """One search method. It evolves whichever island is loaded into the workspace.

    It keeps no state of its own between epochs: that belongs in `workspace.memory`. The static
    methods are called in the driver.
    """

    traits = Traits()

    def __init__(self, workspace: Workspace, local_search: LocalSearch) -> None:
        self.workspace, self.local_search = workspace, local_search

    @staticmethod
    def published_size(model: Model) -> int:
        """The population size that its authors use."""
        return 1

    @staticmethod
    def notes(model: Model) -> tuple[str, ...]:
        """What to tell the user before the search."""
        return ()

    @staticmethod  # noqa: B027
    def check(
        problem: Problem, searched: tuple[int, ...], config: WorkerConfig, cores: int
    ) -> None:
        """Raise `UnsuitableAlgorithm` if a run on this problem should not start."""

    def begin_epoch(self) -> None:  # noqa: B027
        """Get ready for the island that has just been loaded."""

    @abstractmethod
    def generation(self) -> None:
        """Do one generation's work."""

    def admit(self, newcomers: Population) -> None:  # noqa: B027
        """Take in offspring, migrants or the results of local search."""

    def finished(self) -> bool:
        """Whether nothing is left to try."""
        return False


class Evolution(Algorithm):
    """A population, from which offspring are made and in which the best survive."""

    crossover = mutation = 0.0  # the published rates

    def __init__(self, workspace: Workspace, local_search: LocalSearch) -> None:
        super().__init__(workspace, local_search)
        settings = workspace.settings
        # Beside local search a population only keeps variety, and a small one does that.
        small = int(np.clip(8000 // workspace.seats, 4, 32))
        self.size = settings.population or (
            small if settings.local_search else self.published_size(workspace.model)
        )
        self.crossover = self.crossover if settings.crossover is None else settings.crossover
        self.mutation = self.mutation if settings.mutation is None else settings.mutation

    @abstractmethod
    def offspring(self) -> Ints2:
        """New solutions, from the population."""

    def order(self, group: Population) -> Ints:
        """The rows of a group, best first: by default by front and then by crowding distance."""
        return best_first(group.scores)

    def begin_epoch(self) -> None:
        if not self.workspace.population.size:
            self.admit(self.workspace.score_and_offer(self.workspace.sample(self.size)))

    def generation(self) -> None:
        self.replace(self.workspace.score_and_offer(self.offspring()))
        if self.workspace.settings.local_search and (improved := self.local_search.improve()).size:
            self.admit(improved)

    def replace(self, offspring: Population) -> None:
        """Make the next generation: by default the best of parents and offspring together."""
        self.admit(offspring)

    def admit(self, newcomers: Population) -> None:
        everyone = concatenate((newcomers, self.workspace.population))
        self.workspace.population = everyone.take(self.order(everyone)[: self.size])


class ScalarisedEvolution(Evolution):
    """A search for one best solution. For a front, each island and epoch weighs differently."""

    def weights(self) -> Floats:
        """Evenly spread over islands and epochs, by the additive recurrence of Roberts."""
        workspace, island = self.workspace, self.workspace.island
        turn = 1 + island.number + island.epochs * (workspace.settings.islands or 1)
        root = 2.0
        for _ in range(30):
            root = (1 + root) ** (1 / max(workspace.criteria, 2))
        cuts = np.sort(turn / root ** np.arange(1, workspace.criteria) % 1)
        return np.diff(cuts, prepend=0, append=1) ** 2 + 1e-6

    def begin_epoch(self) -> None:
        workspace = self.workspace
        self._ideal, self._scale = np.zeros(workspace.criteria), np.ones(workspace.criteria)
        super().begin_epoch()
        if workspace.criteria > 1:
            front, extent = workspace.front(), workspace.extent()
            self._ideal = front.scores[:, :-1].min(axis=0) - extent / 2
            self._scale = self.weights() / extent**2
            self.admit(front)

    def order(self, group: Population) -> Ints:
        """By violation, so that infeasible individuals stay but rank last, then by distance."""
        gaps = group.scores[:, :-1] - self._ideal
        distance = (gaps * np.abs(gaps) * self._scale).sum(axis=1)
        order = np.lexsort((distance, group.scores[:, -1]))
        repeated = np.append(
            False, (group.scores[order[1:]] == group.scores[order[:-1]]).all(axis=1)
        )
        return order[np.argsort(repeated, kind="stable")]
