"""The multi-objective cultural algorithm of Selvarajah et al.

Survival is NSGA-II's, so elites carry over. Beside the population stands a belief space. It accepts
the best individuals on each objective, and it influences the offspring, most of which are drawn
from it. Migrants are admitted like offspring, so they feed it too.
"""

import numpy as np

from islands.engine.island import Population, concatenate
from islands.teams.algorithms.base import Evolution
from islands.teams.local_search.search import LocalSearch
from islands.teams.workspace import Workspace
from operators.variation.beliefs import Beliefs, influence
from problems.jit.arrays import Flags2, Ints2
from problems.model import Model

ACCEPTED = 0.02  # the share of the population that is accepted on each objective


class Moca(Evolution):
    crossover, mutation = 0.16, 0.04  # the other offspring come from the belief space

    def __init__(self, workspace: Workspace, local_search: LocalSearch) -> None:
        super().__init__(workspace, local_search)
        if (both := self.crossover + self.mutation) > 1:
            self.crossover, self.mutation = self.crossover / both, self.mutation / both

    @staticmethod
    def published_size(model: Model) -> int:
        return 500

    def offspring(self) -> Ints2:
        workspace = self.workspace
        beliefs = Beliefs(accepted=workspace.recall("accepted").solutions, tried=self._tried())
        parents, children = workspace.population.solutions, workspace.empty_solutions(self.size)
        influence(workspace.builder, beliefs, parents, children, self.crossover, self.mutation)
        return children

    def admit(self, newcomers: Population) -> None:
        super().admit(newcomers)
        self._accept(newcomers)

    def _accept(self, newcomers: Population) -> None:
        """Update the normative knowledge (who filled each seat) and the topological."""
        workspace = self.workspace
        known = concatenate([workspace.recall("accepted"), newcomers])
        accepted = []
        for column in known.scores.T[: max(workspace.criteria, 1)]:
            order = np.lexsort((column, known.scores[:, -1]))
            distinct = np.append(True, np.diff(known.scores[order], axis=0).any(axis=1))
            accepted.append(order[distinct][: max(round(ACCEPTED * self.size), 2)])
        workspace.memory |= known.take(np.unique(np.concatenate(accepted))).stored("accepted")
        tried, in_pool = self._tried(), workspace.model.in_pool
        tried[workspace.model.seat_pool, newcomers.solutions] = True
        tried[(tried >= in_pool)[:, :-1].all(axis=1)] = False  # all tried: begin the pool again

    def _tried(self) -> Flags2:
        memory = self.workspace.memory
        if "tried" not in memory:
            memory["tried"] = np.zeros_like(self.workspace.model.in_pool)
        return memory["tried"]
