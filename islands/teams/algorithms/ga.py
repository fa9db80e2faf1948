"""The genetic algorithm of Esgario et al. (2019) and Ngo et al. (2022).

The best tenth survives. The rest are children drawn from the pooled members of two parents, some
with a random person brought in.
"""

from islands.engine.island import Population
from islands.teams.algorithms.base import ScalarisedEvolution
from operators.variation.breeding import breed
from problems.jit.arrays import Ints2
from problems.model import Model

ELITE = 0.1


class GeneticAlgorithm(ScalarisedEvolution):
    crossover, mutation = 0.9, 0.1

    @staticmethod
    def published_size(model: Model) -> int:
        return min(2 * model.people, 1000)

    @property
    def elite(self) -> int:
        return max(round(ELITE * self.size), 1)

    def offspring(self) -> Ints2:
        workspace = self.workspace
        parents, children = (
            workspace.population.solutions,
            workspace.empty_solutions(self.size - self.elite),
        )
        breed(workspace.builder, parents, children, self.crossover, self.mutation, True)
        return children

    def replace(self, offspring: Population) -> None:
        self.workspace.population = self.workspace.population.take(slice(self.elite))
        self.admit(offspring)
