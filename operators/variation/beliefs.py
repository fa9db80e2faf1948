"""The offspring of the cultural algorithm, under the influence of its belief space."""

from operators.rng import below, uniform
from operators.solutions.moves import pool_of
from operators.solutions.seating import clear, seat_all
from operators.variation.crossover import cross_within_teams
from operators.variation.mutation import bring_in
from operators.variation.offspring import finish, inherit, shuffled_seats, tournament
from operators.variation.sampling import Builder
from problems.jit.arrays import Flags2, Ints2
from problems.jit.kernel import kernel, step
from problems.jit.structs import Struct
from problems.model import NOBODY


class Beliefs(Struct):
    """The belief space of the cultural algorithm: what the population has learnt so far."""

    accepted: Ints2  # normative: by accepted individual and seat, who filled it
    tried: Flags2  # topological: by pool and person, whether the population has tried them


@step
def _draw(builder: Builder, beliefs: Beliefs) -> None:
    """Give each seat to someone who filled it in an accepted individual."""
    clear(builder.seating)
    for seat in shuffled_seats(builder):
        for _ in range(4):
            person = beliefs.accepted[below(builder.rng, len(beliefs.accepted)), seat]
            inherit(builder, seat, person)
            if person == NOBODY or builder.seating.holder[seat] != NOBODY:
                break


@step
def _untried(builder: Builder, beliefs: Beliefs, seat: int) -> int:
    """Someone qualified whom the population has not tried, or anyone qualified if none is left."""
    model = builder.model
    first, end = pool_of(model, seat)
    tried, offset = beliefs.tried[model.seat_pool[seat]], below(builder.rng, end - first)
    for position in range(min(end - first, 256)):
        person = model.pool_people[first + (offset + position) % (end - first)]
        if not tried[person]:
            break
    tried[person] = True
    return person


@kernel
def influence(
    builder: Builder,
    beliefs: Beliefs,
    parents: Ints2,
    children: Ints2,
    crossover: float,
    mutation: float,
) -> None:
    """Fill `children` as the cultural algorithm does, in about O(seats) each.

    The share `crossover` comes from one-point crossover, and the share `mutation` from bringing an
    untried person into each team. The rest are drawn from the accepted individuals.
    """
    rng, first_seat = builder.rng, builder.model.first_seat
    for row in range(len(children)):
        mother, way = tournament(rng, parents), uniform(rng)
        if way < crossover:
            cross_within_teams(builder, mother, tournament(rng, parents))
        elif way < crossover + mutation:
            seat_all(builder.seating, mother)
            for team in range(len(first_seat) - 1):
                seat = first_seat[team] + below(rng, first_seat[team + 1] - first_seat[team])
                bring_in(builder, seat, _untried(builder, beliefs, seat))
        else:
            _draw(builder, beliefs)
        finish(builder, children[row], mother)
