"""Ants that fill teams by roulette on a trail.

A trail is its starting value plus what ants have deposited, both fading. It is stored as just that,
the depositing ants and the strength left of each, so that it needs no person-by-team table and a
turn of the roulette does not depend on the number of people.
"""

from operators.rng import below, roulette, uniform
from operators.solutions.moves import pool_of
from operators.solutions.seating import clear
from operators.variation.crossover import finish, inherit, like_seats, shuffled_seats
from operators.variation.sampling import Builder
from problems.jit.arrays import Floats, Ints, Ints2
from problems.jit.kernel import kernel, step
from problems.jit.structs import Struct
from problems.model import NOBODY

TURNS = 24  # of the roulette for one seat, before it is given to anyone who is free


class Trails(Struct):
    """Weights are held as running totals, ready for the roulette."""

    first_share: float  # how much of all trail is the starting trail
    first_trail: Floats  # for each kind of seat, over its pool; empty if it is even
    first_trail_at: Ints  # by seat: where its part of `first_trail` begins
    depositors: Ints2
    deposits: Floats


@step
def _follow_first_trail(builder: Builder, trails: Trails, seat: int) -> int:
    first, end = pool_of(builder.model, seat)
    if not len(trails.first_trail):
        return builder.model.pool_people[first + below(builder.rng, end - first)]
    start = trails.first_trail_at[seat]
    position = roulette(builder.rng, trails.first_trail, start, start + end - first)
    return builder.model.pool_people[first + position - start]


@kernel
def send_ants(builder: Builder, trails: Trails, ants: Ints2) -> None:
    """Fill `ants`. A turn that lands on someone already seated is taken again."""
    rng, seating, depositors = builder.rng, builder.seating, trails.depositors
    for row in range(len(ants)):
        clear(seating)
        for seat in shuffled_seats(builder):
            first, end = like_seats(builder.model, seat)
            for turn in range(TURNS):
                if uniform(rng) < trails.first_share:
                    inherit(builder, seat, _follow_first_trail(builder, trails, seat))
                else:
                    ant = depositors[roulette(rng, trails.deposits, 0, len(depositors))]
                    if turn == 0 and ant[seat] == NOBODY:
                        break  # an empty seat leaves a trail too
                    inherit(builder, seat, ant[first + below(rng, end - first)])
                if seating.holder[seat] != NOBODY:
                    break
        finish(builder, ants[row], depositors[0])
