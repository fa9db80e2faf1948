"""Mutation: giving one seat to someone else. It may leave seats for `complete` to fill."""

from operators.rng import below, uniform
from operators.solutions.moves import pool_of
from operators.solutions.seating import NOWHERE, may_sit, sit, vacate
from operators.variation.offspring import inherit
from operators.variation.sampling import Builder
from problems.jit.kernel import step


@step
def bring_in(builder: Builder, seat: int, person: int) -> None:
    """Give the seat to someone in its pool. Its holder takes their old seat, if allowed."""
    seating = builder.seating
    holder, old_seat = seating.holder[seat], NOWHERE
    vacate(seating, seat)
    while not may_sit(seating, seat, person):
        old_seat = seating.seat_of[person]
        vacate(seating, old_seat)
    sit(seating, seat, person)
    if old_seat != NOWHERE:
        inherit(builder, old_seat, holder)


@step
def mutate(builder: Builder) -> None:
    """Give a random seat to a random person of its pool, if possible from outside its team.

    If the team can spare a member and people may be left out, one time in four the seat is emptied
    instead.
    """
    model, seating, rng = builder.model, builder.seating, builder.rng
    seat = below(rng, len(seating.holder))
    team = model.seat_team[seat]
    spare = seating.filled[team] > model.min_size[team] and not model.place_everyone
    if spare and uniform(rng) < 0.25:
        vacate(seating, seat)
        return
    first, end = pool_of(model, seat)
    for _ in range(3):
        person = model.pool_people[first + below(rng, end - first)]
        if seating.team_of[person] != team:
            break
    bring_in(builder, seat, person)
