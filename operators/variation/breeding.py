"""A generation of offspring for NSGA-II and for the genetic algorithm."""

from operators.rng import uniform
from operators.solutions.seating import seat_all
from operators.variation.crossover import cross_by_group, cross_pooled
from operators.variation.mutation import mutate
from operators.variation.offspring import finish, tournament
from operators.variation.sampling import Builder
from problems.jit.arrays import Ints2
from problems.jit.kernel import kernel


@kernel
def breed(
    builder: Builder,
    parents: Ints2,
    children: Ints2,
    crossover: float,
    mutation: float,
    pooled: bool,
) -> None:
    """Fill `children` by tournament, crossover and mutation, in about O(seats) each.

    `parents` is sorted best first. The chances are conditioned on a child being crossed or mutated,
    because a copy is not worth scoring.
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
