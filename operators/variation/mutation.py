"""Mutation: giving one seat to someone else. It may leave seats for `complete` to fill."""

from operators.rng import below, uniform
from operators.solutions.moves import pool_of
from operators.solutions.seating import NOWHERE, free_seat, may_sit, sit, vacate
from operators.variation.offspring import inherit
from operators.variation.optional_teams import is_closed
from operators.variation.sampling import Builder
from problems.jit.kernel import step
from problems.model import NOBODY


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
def _relocate(builder: Builder, team: int, empty: int) -> None:
    """Move the members of a team to an empty one, as far as it has seats for them."""
    seating, first_seat = builder.seating, builder.model.first_seat
    for seat in range(first_seat[team], first_seat[team + 1]):
        person = seating.holder[seat]
        if person != NOBODY:
            vacate(seating, seat)
            target = free_seat(seating, empty, person)
            if target != NOWHERE:
                inherit(builder, target, person)


@step
def mutate(builder: Builder) -> None:
    """Give a random seat to a random person of its pool, if possible from outside its team.

    If the team can spare a member and people may be left out, one time in four the seat is emptied
    instead. If the team is closed, half of the time another team's members all move to it.
    """
    model, seating, rng = builder.model, builder.seating, builder.rng
    seat = below(rng, len(seating.holder))
    team = model.seat_team[seat]
    if is_closed(builder.optional, seating, team) and below(rng, 2):
        other = seating.team_of[below(rng, model.people)]
        if other != NOWHERE:
            _relocate(builder, other, team)
            return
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
