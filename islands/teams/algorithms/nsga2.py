"""NSGA-II for team formation, after Casotti (2022).

Parents are chosen by binary tournament. Parents and offspring are merged, and survive by
non-dominated sorting and crowding distance.
"""

from islands.teams.algorithms.base import Evolution
from operators.variation.breeding import breed
from problems.jit.arrays import Ints2
from problems.model import Model


class Nsga2(Evolution):
    crossover, mutation = 0.2, 0.25

    @staticmethod
    def published_size(model: Model) -> int:
        return 80

    def offspring(self) -> Ints2:
        workspace = self.workspace
        parents, children = workspace.population.solutions, workspace.empty_solutions(self.size)
        breed(workspace.builder, parents, children, self.crossover, self.mutation, False)
        return children
