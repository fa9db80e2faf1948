"""The genetic algorithm of Esgario et al. (2019) and Ngo et al. (2022).

The best tenth survives. The rest are children drawn from the pooled members of two parents, some
with a random person brought in.
"""

from islands.algorithms.algorithm import Compromising
from islands.island import Group
from operators.breeding import breed
from problems.arrays import Ints2
from problems.model import Model

ELITE = 0.1


class Genetic(Compromising):
    crossover, mutation = 0.9, 0.1

    @staticmethod
    def published_size(model: Model) -> int:
        return min(2 * model.people, 1000)

    @property
    def elite(self) -> int:
        return max(round(ELITE * self.size), 1)

    def offspring(self) -> Ints2:
        habitat = self.habitat
        parents, children = habitat.population.solutions, habitat.blanks(self.size - self.elite)
        breed(habitat.builder, parents, children, self.crossover, self.mutation, True)
        return children

    def replace(self, offspring: Group) -> None:
        self.habitat.population = self.habitat.population.take(slice(self.elite))
        self.admit(offspring)


class WarmStart(Genetic):
    """What the islands do for `exact`: a short search, whose result the solver starts from."""

    def finished(self) -> bool:
        return self.habitat.island.epochs >= 4
