"""The multi-objective cultural algorithm of Selvarajah et al.

Survival is NSGA-II's, so elites carry over. Beside the population stands a belief space. It accepts
the best individuals on each objective, and it influences the offspring, most of which are drawn
from it. Migrants are admitted like offspring, so they feed it too.
"""

import numpy as np

from islands.algorithms.algorithm import Evolution
from islands.island import Group, joined
from islands.teams.habitat import Habitat
from islands.teams.local_search import LocalSearch
from operators.beliefs import Beliefs, influence
from problems.arrays import Flags2, Ints2
from problems.model import Model

ACCEPTED = 0.02  # the share of the population that is accepted on each objective


class Cultural(Evolution):
    crossover, mutation = 0.16, 0.04  # the other offspring come from the belief space

    def __init__(self, habitat: Habitat, local_search: LocalSearch) -> None:
        super().__init__(habitat, local_search)
        if (both := self.crossover + self.mutation) > 1:
            self.crossover, self.mutation = self.crossover / both, self.mutation / both

    @staticmethod
    def published_size(model: Model) -> int:
        return 500

    def offspring(self) -> Ints2:
        habitat = self.habitat
        beliefs = Beliefs(accepted=habitat.recall("accepted").solutions, tried=self._tried())
        parents, children = habitat.population.solutions, habitat.blanks(self.size)
        influence(habitat.builder, beliefs, parents, children, self.crossover, self.mutation)
        return children

    def admit(self, newcomers: Group) -> None:
        super().admit(newcomers)
        self._accept(newcomers)

    def _accept(self, newcomers: Group) -> None:
        """Update the normative knowledge (who filled each seat) and the topological."""
        habitat = self.habitat
        known = joined([habitat.recall("accepted"), newcomers])
        accepted = []
        for column in known.scores.T[: max(habitat.criteria, 1)]:
            order = np.lexsort((column, known.scores[:, -1]))
            distinct = np.append(True, np.diff(known.scores[order], axis=0).any(axis=1))
            accepted.append(order[distinct][: max(round(ACCEPTED * self.size), 2)])
        habitat.memory |= known.take(np.unique(np.concatenate(accepted))).stored("accepted")
        tried, in_pool = self._tried(), habitat.model.in_pool
        tried[habitat.model.seat_pool, newcomers.solutions] = True
        tried[(tried >= in_pool)[:, :-1].all(axis=1)] = False  # all tried: begin the pool again

    def _tried(self) -> Flags2:
        memory = self.habitat.memory
        if "tried" not in memory:
            memory["tried"] = np.zeros_like(self.habitat.model.in_pool)
        return memory["tried"]
