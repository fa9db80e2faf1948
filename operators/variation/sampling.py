"""Completing a partial seating at random, which both samples solutions and repairs offspring."""

import numpy as np

from operators.rng import Rng, below, shuffle, uniform
from operators.solutions.moves import pool_of
from operators.solutions.seating import NOWHERE, Seating, clear, copy_solution, may_sit, sit, vacate
from operators.variation.optional_teams import (
    OptionalTeams,
    is_closed,
    optional_teams_of,
    settle_sizes,
)
from problems.jit.arrays import Ints, Ints2
from problems.jit.kernel import kernel, step
from problems.jit.structs import Struct
from problems.model import NOBODY, Model

ATTEMPTS = 1000  # only multi-role teams that compete for people can need more than one


class Builder(Struct):
    """A seating under construction, with the random stream and the buffers to complete it."""

    model: Model
    seating: Seating
    rng: Rng
    separate_pools: bool  # nobody is in two pools
    optional: OptionalTeams
    seats: Ints  # scratch: a list of seats
    free: Ints  # laid out like `pool_people`: those who were free when the pool was last listed
    free_count: Ints  # by pool; -1 until it is listed
    queue: Ints  # scratch: the seats that the search for an augmenting path has reached
    wanted_by: Ints  # by seat: the seat that wants its holder; -1 outside a search
    searched: Ints  # by pool: the last search that went through it
    searches: int = 0  # how many searches for an augmenting path have begun


def new_builder(seating: Seating, rng: Rng) -> Builder:
    """A builder that works in `seating`."""
    model = seating.model
    seats, pools = len(model.seat_team), len(model.in_pool)
    return Builder(
        model=model,
        seating=seating,
        rng=rng,
        separate_pools=bool(model.in_pool[:, :-1].sum(axis=0).max() == 1),
        optional=optional_teams_of(model),
        seats=np.zeros(seats),
        free=np.zeros(len(model.pool_people)),
        free_count=np.zeros(pools),
        queue=np.zeros(seats),
        wanted_by=np.full(seats, -1),
        searched=np.zeros(pools),
    )


@step
def _free_person(builder: Builder, seat: int) -> int:
    """Someone who may sit there, at random, or `NOBODY`."""
    model, seating, pool = builder.model, builder.seating, builder.model.seat_pool[seat]
    first, end = pool_of(model, seat)
    if builder.free_count[pool] < 0:
        for _ in range(4):
            person = model.pool_people[first + below(builder.rng, end - first)]
            if may_sit(seating, seat, person):
                return person
        count = 0
        for person in model.pool_people[first:end]:
            builder.free[first + count] = person
            count += seating.team_of[person] == NOWHERE
        builder.free_count[pool] = count
    while builder.free_count[pool]:
        pick = first + below(builder.rng, builder.free_count[pool])
        builder.free_count[pool] -= 1
        person, builder.free[pick] = (
            builder.free[pick],
            builder.free[first + builder.free_count[pool]],
        )
        if seating.team_of[person] == NOWHERE:
            return person
    return NOBODY


@step
def _shift_along(builder: Builder, start: int, seat: int, person: int) -> None:
    """Seat the person, and pass each displaced holder on to the seat that wanted them."""
    seating = builder.seating
    if not may_sit(seating, seat, person):
        vacate(seating, seating.seat_of[person])
    while seat != start:
        displaced = seating.holder[seat]
        vacate(seating, seat)
        sit(seating, seat, person)
        seat, person = builder.wanted_by[seat], displaced
    sit(seating, seat, person)


@step
def _search_pool(builder: Builder, seat: int, queued: int) -> tuple[int, int]:
    """Find someone who can be spared for the seat, and queue the seats of those who cannot."""
    model, seating = builder.model, builder.seating
    first, end = pool_of(model, seat)
    offset = below(builder.rng, end - first)
    for position in range(end - first):
        person = model.pool_people[first + (position + offset) % (end - first)]
        team, held = seating.team_of[person], seating.seat_of[person]
        if team == NOWHERE or seating.filled[team] > model.min_size[team]:
            return person, queued
        if builder.wanted_by[held] >= 0:
            continue
        if may_sit(seating, seat, person):
            return person, queued
        if seating.seats_held[person] == 1:
            builder.wanted_by[held], builder.queue[queued] = seat, held
            queued += 1
    return NOBODY, queued


@step
def _make_room(builder: Builder, start: int) -> bool:
    """Fill a seat whose pool is all taken, along an augmenting path as in bipartite matching."""
    model = builder.model
    builder.searches += 1
    builder.queue[0] = builder.wanted_by[start] = start
    taken, queued, person = 0, 1, NOBODY
    while taken < queued and person == NOBODY:
        seat, taken = builder.queue[taken], taken + 1
        pool = model.seat_pool[seat]
        if builder.searched[pool] != builder.searches or model.multi_role[model.seat_team[seat]]:
            builder.searched[pool] = builder.searches
            person, queued = _search_pool(builder, seat, queued)
            if person != NOBODY:
                _shift_along(builder, start, seat, person)
    for seat in builder.queue[:queued]:
        builder.wanted_by[seat] = -1
    return person != NOBODY


@step
def _list_empty_seats(builder: Builder) -> int:
    """Put the empty seats first in `builder.seats`, in random order, and return their number."""
    empty = 0
    for seat in range(len(builder.seats)):
        if builder.seating.holder[seat] == NOBODY:
            builder.seats[empty] = seat
            empty += 1
    shuffle(builder.rng, builder.seats, empty)
    return empty


@step
def complete(builder: Builder, spare_share: float) -> bool:
    """Fill the seats that must be filled, and `spare_share` of the rest. Returns whether it could.

    Where everyone must be placed, the rest are filled for as long as someone is free. Optional
    teams are opened and closed as wholes.
    """
    model, seating, seats = builder.model, builder.seating, builder.seats
    empty = len(seats)
    for filled in seating.filled:
        empty -= filled
    if not empty:
        return True
    empty, searches = _list_empty_seats(builder), builder.searches
    for pool in range(len(builder.free_count)):
        builder.free_count[pool] = -1
    for seat in seats[:empty]:
        team = model.seat_team[seat]
        if seating.filled[team] < model.min_size[team]:
            sit(seating, seat, _free_person(builder, seat))
            if seating.holder[seat] == NOBODY and not _make_room(builder, seat):
                return False
    optional = builder.optional
    if optional.needed:
        settle_sizes(optional, seating, builder.rng, spare_share)
        for pool in range(len(builder.free_count)):
            builder.free_count[pool] = -1
    if builder.searches != searches or optional.needed:  # either may have emptied seats
        empty = _list_empty_seats(builder)
    for seat in seats[:empty]:
        wanted = model.place_everyone or (
            uniform(builder.rng) < spare_share
            and not is_closed(optional, seating, model.seat_team[seat])
        )
        if wanted and seating.holder[seat] == NOBODY:
            sit(seating, seat, _free_person(builder, seat))
    return True


@kernel
def fill_in(builder: Builder, solutions: Ints2, spare_share: float) -> bool:
    """Repair each row to a solution: keep the holders that are allowed, and `complete` the rest.

    A row costs about O(seats), plus a breadth-first search of the pools for each seat whose pool is
    all taken. Returns False if some row could not be completed.
    """
    seating = builder.seating
    for row in range(len(solutions)):
        for attempt in range(ATTEMPTS + 1):
            if attempt == ATTEMPTS:
                return False
            clear(seating)
            for seat in range(solutions.shape[1] if attempt < 2 else 0):
                if may_sit(seating, seat, solutions[row, seat]):
                    sit(seating, seat, solutions[row, seat])
            if complete(builder, spare_share):
                break
        copy_solution(seating.holder, solutions[row])
    return True
