"""A generation of offspring for NSGA-II and for the genetic algorithm."""

from operators.chance import Chance, below, uniform
from operators.sampling import Builder
from operators.seating import seat_all
from operators.variation import cross_by_group, cross_pooled, finish, mutate
from problems.arrays import Ints, Ints2
from problems.kernel import inline, kernel


@inline
def tournament(chance: Chance, parents: Ints2) -> Ints:
    """The better of two random parents, who stand best first."""
    return parents[min(below(chance, len(parents)), below(chance, len(parents)))]


@kernel
def breed(
    builder: Builder,
    parents: Ints2,
    children: Ints2,
    crossover: float,
    mutation: float,
    pooled: bool,
) -> None:
    """Fill `children` from parents that stand best first.

    A child that would be neither crossed nor mutated is drawn again: a copy is not worth scoring.
    """
    chance = builder.chance
    for row in range(len(children)):
        crossed = uniform(chance) * (crossover + (1 - crossover) * mutation) < crossover
        mother, father = tournament(chance, parents), tournament(chance, parents)
        if not crossed:
            seat_all(builder.seating, mother)
        elif pooled:
            cross_pooled(builder, mother, father)
        else:
            cross_by_group(builder, mother, father)
        if not crossed or uniform(chance) < mutation:
            mutate(builder)
        finish(builder, children[row], mother)
