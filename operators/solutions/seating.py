"""One solution, indexed both ways: who holds each seat, and where each person is."""

import numpy as np

from problems.jit.arrays import Ints
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct
from problems.model import NOBODY, Model

NOWHERE = -1  # the seat and the team of someone who has none


class Seating(Struct):
    """One solution, indexed by seat, by person and by team.

    Arrays by person end in an entry for `NOBODY`, and arrays by team in one for `NOWHERE`.
    """

    model: Model
    holder: Ints  # by seat: the solution itself
    seat_of: Ints  # by person: their seat, or one of them
    team_of: Ints
    seats_held: Ints  # by person; above 1 only in a multi-role team
    members: Ints  # a team's distinct people, from the position of its first seat on
    size: Ints  # by team: distinct people
    filled: Ints  # by team: seats with a holder


def empty_seating(model: Model) -> Seating:
    """A seating with every seat free."""
    seats, people, teams = len(model.seat_team), model.people + 1, len(model.first_seat)
    return Seating(
        model=model,
        holder=np.full(seats, NOBODY),
        seat_of=np.full(people, NOWHERE),
        team_of=np.full(people, NOWHERE),
        seats_held=np.zeros(people),
        members=np.zeros(seats),
        size=np.zeros(teams),
        filled=np.zeros(teams),
    )


@inline
def members_of(seating: Seating, team: int) -> Ints:
    """The team's distinct people, in no particular order."""
    first = seating.model.first_seat[team]
    return seating.members[first : first + seating.size[team]]


@inline
def may_sit(seating: Seating, seat: int, person: int) -> bool:
    """Whether the person is in the seat's pool and could take it without leaving another."""
    model = seating.model
    team = model.seat_team[seat]
    if person == NOBODY or not model.in_pool[model.seat_pool[seat], person]:
        return False
    return seating.team_of[person] == (
        team if model.multi_role[team] and seating.seats_held[person] else NOWHERE
    )


@step
def free_seat(seating: Seating, team: int, person: int) -> int:
    """The team's first free seat whose pool holds the person, or `NOWHERE`."""
    model = seating.model
    first, end = model.first_seat[team], model.first_seat[team + 1]
    if seating.filled[team] < end - first:
        for seat in range(first, end):
            if seating.holder[seat] == NOBODY and model.in_pool[model.seat_pool[seat], person]:
                return seat
    return NOWHERE


@inline
def sit(seating: Seating, seat: int, person: int) -> None:
    """Give a free seat to someone who `may_sit` there. `NOBODY` leaves it free."""
    if person == NOBODY:
        return
    team = seating.model.seat_team[seat]
    seating.holder[seat] = person
    seating.filled[team] += 1
    seating.seats_held[person] += 1
    if seating.seats_held[person] == 1:
        seating.seat_of[person] = seat
        seating.team_of[person] = team
        seating.members[seating.model.first_seat[team] + seating.size[team]] = person
        seating.size[team] += 1


@step
def vacate(seating: Seating, seat: int) -> None:
    """Free the seat, if it is held, in O(seats of its team)."""
    person = seating.holder[seat]
    if person == NOBODY:
        return
    team = seating.team_of[person]
    first = seating.model.first_seat[team]
    seating.holder[seat] = NOBODY
    seating.filled[team] -= 1
    seating.seats_held[person] -= 1
    if seating.seats_held[person]:
        while seating.holder[first] != person:
            first += 1
        seating.seat_of[person] = first
        return
    seating.seat_of[person] = seating.team_of[person] = NOWHERE
    seating.size[team] -= 1
    last = first + seating.size[team]
    while seating.members[first] != person:
        first += 1
    seating.members[first] = seating.members[last]


@step
def clear(seating: Seating) -> None:
    """Free every seat, in time that does not depend on how many people stay out."""
    holder, seat_of, team_of = seating.holder, seating.seat_of, seating.team_of
    if len(team_of) <= 4 * len(holder):  # quicker to wipe everyone
        for person in range(len(team_of)):
            seat_of[person] = team_of[person] = NOWHERE
            seating.seats_held[person] = 0
    else:
        for person in holder:
            seat_of[person] = team_of[person] = NOWHERE
            seating.seats_held[person] = 0
    for seat in range(len(holder)):
        holder[seat] = NOBODY
    for team in range(len(seating.size)):
        seating.size[team] = seating.filled[team] = 0


@step
def seat_all(seating: Seating, solution: Ints) -> None:
    """Make the seating that of `solution`, in O(seats)."""
    clear(seating)
    first_seat, holder, members = seating.model.first_seat, seating.holder, seating.members
    seat_of, team_of, seats_held = seating.seat_of, seating.team_of, seating.seats_held
    for team in range(len(first_seat) - 1):  # as `sit` does, but faster with local counts
        first, size, filled = first_seat[team], 0, 0
        multi_role = seating.model.multi_role[team]
        for position in range(first, first_seat[team + 1]):
            seat = np.uint32(position)
            if solution[seat] == NOBODY:
                continue
            person = holder[seat] = np.uint32(solution[seat])
            filled += 1
            if multi_role and seats_held[person]:
                seats_held[person] += 1
            else:
                seat_of[person], team_of[person], seats_held[person] = seat, team, 1
                members[np.uint32(first + size)] = person
                size += 1
        seating.size[team], seating.filled[team] = size, filled


@step
def copy_solution(source: Ints, target: Ints) -> None:
    """Copy one solution over another."""
    for seat in range(len(source)):
        target[seat] = source[seat]
