"""A generation of offspring for NSGA-II and for the genetic algorithm."""

from operators.rng import Rng, below, uniform
from operators.solutions.seating import seat_all
from operators.variation.crossover import cross_by_group, cross_pooled, finish, mutate
from operators.variation.sampling import Builder
from problems.jit.arrays import Ints, Ints2
from problems.jit.kernel import inline, kernel


@inline
def tournament(rng: Rng, parents: Ints2) -> Ints:
    """The better of two random parents, who stand best first."""
    return parents[min(below(rng, len(parents)), below(rng, len(parents)))]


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
    rng = builder.rng
    for row in range(len(children)):
        crossed = uniform(rng) * (crossover + (1 - crossover) * mutation) < crossover
        mother, father = tournament(rng, parents), tournament(rng, parents)
        if not crossed:
            seat_all(builder.seating, mother)
        elif pooled:
            cross_pooled(builder, mother, father)
        else:
            cross_by_group(builder, mother, father)
        if not crossed or uniform(rng) < mutation:
            mutate(builder)
        finish(builder, children[row], mother)
