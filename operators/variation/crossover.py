"""Crossover and mutation. Each leaves a possibly partial seating for `complete` to finish."""

from operators.rng import below, shuffle, uniform
from operators.solutions.moves import pool_of
from operators.solutions.seating import (
    NOWHERE,
    clear,
    copy_solution,
    may_sit,
    seat_all,
    sit,
    vacate,
)
from operators.variation.sampling import Builder, complete
from problems.jit.arrays import Ints
from problems.jit.kernel import inline, step
from problems.model import NOBODY, Model


@inline
def inherit(builder: Builder, seat: int, person: int) -> None:
    """Seat the person if the seat is free and they may sit there."""
    if builder.seating.holder[seat] == NOBODY and may_sit(builder.seating, seat, person):
        sit(builder.seating, seat, person)


@step
def finish(builder: Builder, child: Ints, fallback: Ints) -> None:
    """Complete the seating and write it to `child`; if that cannot be done, write `fallback`."""
    copy_solution(builder.seating.holder if complete(builder, 0.0) else fallback, child)


@inline
def shuffled_seats(builder: Builder) -> Ints:
    """All seats, in random order."""
    for seat in range(len(builder.seats)):
        builder.seats[seat] = seat
    shuffle(builder.rng, builder.seats, len(builder.seats))
    return builder.seats


@step
def like_seats(model: Model, seat: int) -> tuple[int, int]:
    """The stretch of seats that are interchangeable with this one."""
    first, end = seat, seat + 1
    while first > 0 and model.seat_kind[first - 1] == model.seat_kind[seat]:
        first -= 1
    while end < len(model.seat_kind) and model.seat_kind[end] == model.seat_kind[seat]:
        end += 1
    return first, end


@step
def cross_by_group(builder: Builder, mother: Ints, father: Ints) -> None:
    """Take each pool (a department, a role) from one parent; with one pool, each team."""
    model, from_mother, wanted = builder.model, builder.queue, builder.seats
    by_pool = len(model.in_pool) > 1
    group_of, groups = (
        (model.seat_pool, len(model.in_pool)) if by_pool else (model.seat_team, len(model.min_size))
    )
    for group in range(min(groups, len(from_mother))):
        from_mother[group] = below(builder.rng, 2)
    for seat in range(len(mother)):
        side = (
            from_mother[min(group_of[seat], len(mother) - 1)]
            if groups > 1
            else below(builder.rng, 2)
        )
        wanted[seat] = mother[seat] if side else father[seat]
    if by_pool and builder.separate_pools:  # nobody can be wanted twice
        seat_all(builder.seating, wanted)
        return
    clear(builder.seating)
    for seat in range(len(mother)):
        if wanted[seat] == mother[seat]:
            inherit(builder, seat, mother[seat])
    for seat in range(len(mother)):
        inherit(builder, seat, father[seat])
    for seat in range(len(mother)):
        inherit(builder, seat, mother[seat])


@step
def cross_within_teams(builder: Builder, mother: Ints, father: Ints) -> None:
    """One-point crossover inside each team."""
    first_seat = builder.model.first_seat
    clear(builder.seating)
    for team in range(len(first_seat) - 1):
        first, end = first_seat[team], first_seat[team + 1]
        cut = first + 1 + below(builder.rng, max(end - first - 1, 1))
        for seat in range(first, end):
            inherit(builder, seat, mother[seat] if seat < cut else father[seat])


@step
def cross_pooled(builder: Builder, mother: Ints, father: Ints) -> None:
    """Draw each team from the pooled members that it has in the two parents."""
    rng = builder.rng
    clear(builder.seating)
    for seat in shuffled_seats(builder):
        first, end = like_seats(builder.model, seat)
        if (mother if below(rng, 2) else father)[seat] == NOBODY:
            continue
        for _ in range(8):
            parent = mother if below(rng, 2) else father
            inherit(builder, seat, parent[first + below(rng, end - first)])
            if builder.seating.holder[seat] != NOBODY:
                break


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
    """Give a random seat to a random person of its pool from outside its team."""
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
