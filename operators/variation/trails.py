"""Ant colony optimisation: ants fill the seats by roulette on a pheromone trail.

The trail is its starting value plus what ants have deposited, and both evaporate. It is stored as
the depositing ants' solutions and the strength that is left of each. So it needs no table by person
and team, and a turn of the roulette does not scan the people.
"""

from operators.rng import below, roulette, uniform
from operators.solutions.moves import pool_of
from operators.solutions.seating import clear
from operators.variation.offspring import finish, inherit, like_seats, shuffled_seats
from operators.variation.sampling import Builder
from problems.jit.arrays import Floats, Ints, Ints2
from problems.jit.kernel import kernel, step
from problems.jit.structs import Struct
from problems.model import NOBODY

TURNS = 24  # after this many turns of the roulette, a seat goes to anyone who is free


class Trails(Struct):
    """The pheromone trail. Its weights are held as running totals, ready for the roulette."""

    first_share: float  # how much of all trail is the starting trail
    first_trail: Floats  # for each kind of seat, over its pool; empty if it is even
    first_trail_at: Ints  # by seat: where its part of `first_trail` begins
    depositors: Ints2  # the solutions of the ants that have deposited
    deposits: Floats  # by depositor: the strength that is left of its deposit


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
    """Fill `ants` seat by seat, with at most `TURNS` turns of the roulette for each seat.

    A turn costs a bisection. One that lands on someone who is already seated is taken again.
    """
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
                        break  # the depositor left this seat empty, and this ant follows it
                    inherit(builder, seat, ant[first + below(rng, end - first)])
                if seating.holder[seat] != NOBODY:
                    break
        finish(builder, ants[row], depositors[0])
