"""Dividing the teams of one solution into parts that different islands can anneal at once.

A cost that is a sum over teams changes by the sum of what happens in each part. Parts grow along
people's wishes, since a move can only follow a wish that stays inside its part.
"""

import numpy as np

from operators.rng import Rng, below, shuffle
from operators.solutions.moves import Moves
from operators.solutions.seating import NOWHERE, Seating, members_of, seat_all
from problems.jit.arrays import Flags, Ints
from problems.jit.kernel import inline, kernel, step
from problems.jit.structs import Struct
from problems.model import PLACES, Model

WISHES_TO_JOIN = 4  # A team joins a growing part once this many wishes lead to it from there.


class Division(Struct):
    """The room to divide teams in. Arrays are by team."""

    rng: Rng  # Islands that share a solution give it the same state, and so divide alike.
    by_pool: Ints  # the teams, with those that draw on the same pool next to each other
    starts: Ints  # scratch: the order in which teams are tried as the start of a new region
    order: Ints  # the teams in the order in which they joined; each part is a stretch of this
    wishes: Ints  # scratch
    joined: Flags  # scratch


def new_division(model: Model) -> Division:
    """Room to divide the model's teams."""
    by_pool = np.argsort(model.seat_pool[model.first_seat[:-1]], kind="stable")
    starts, order, wishes = np.zeros((3, len(by_pool)), np.int32)
    joined = np.zeros(len(by_pool), bool)
    return Division(
        rng=Rng(state=0), by_pool=by_pool, starts=starts, order=order, wishes=wishes, joined=joined
    )


@inline
def _pool_of_team(model: Model, team: int) -> int:
    return model.seat_pool[model.first_seat[team]]


@step
def _shuffle_starts(division: Division, model: Model) -> None:
    """List the teams in random order, but pool by pool, as people never change pools."""
    starts, first = division.starts, 0
    for place in range(len(starts)):
        starts[place] = division.by_pool[place]
    for end in range(1, len(starts) + 1):
        pool = _pool_of_team(model, starts[first])
        if end == len(starts) or _pool_of_team(model, starts[end]) != pool:
            shuffle(division.rng, starts[first:end], end - first)
            first = min(end, len(starts) - 1)


@step
def _follow_wishes(
    division: Division, moves: Moves, seating: Seating, team: int, count: int
) -> int:
    """Append the teams that now have enough wishes leading to them. Gives the new count."""
    for number in moves.wish_terms:
        term = seating.model.terms[number]
        if term.kind == PLACES:  # These are wishes for a team, not for a person.
            continue
        for person in members_of(seating, team):
            for link in range(term.starts[person], term.starts[person + 1]):
                other = seating.team_of[term.items[link]]
                if term.amounts[link] * term.weight >= 0 or other == NOWHERE:
                    continue
                division.wishes[other] += 1
                if division.wishes[other] >= WISHES_TO_JOIN and not division.joined[other]:
                    division.order[count], division.joined[other] = other, True
                    count += 1
    return count


@step
def _order_teams(division: Division, moves: Moves, seating: Seating, part_size: int) -> None:
    """Order the teams by a breadth-first search along wishes, in O(teams + wishes)."""
    teams = len(division.order)
    _shuffle_starts(division, seating.model)
    for team in range(teams):
        division.wishes[team], division.joined[team] = 0, False
    count, start = 0, below(division.rng, teams)
    for place in range(teams):
        if place % part_size == 0:  # The next part grows from one team, to stay in one piece.
            for team in division.order[place + 1 : count]:
                division.joined[team] = False
            for team in range(teams):
                division.wishes[team] = 0
            count = min(count, place + 1)
        while count == place:
            team, start = division.starts[start], (start + 1) % teams
            if not division.joined[team]:
                division.order[count], division.joined[team] = team, True
                count += 1
        count = _follow_wishes(division, moves, seating, division.order[place], count)


@kernel
def open_part(
    division: Division, moves: Moves, seating: Seating, solution: Ints, part: int, parts: int
) -> None:
    """Allow moves only among the teams of one part. With one part, that is all moves again.

    The cost is O(seats + wishes).
    """
    model, teams = seating.model, len(division.order)
    for team in range(teams):
        moves.open_teams[team] = parts == 1
    if parts > 1:
        size = (teams + parts - 1) // parts  # The last part may be a little smaller.
        seat_all(seating, solution)
        _order_teams(division, moves, seating, size)
        for team in division.order[part * size : (part + 1) * size]:
            moves.open_teams[team] = True
    seats = people = 0
    for seat in range(len(solution)):
        moves.open_seats[seats] = seat
        seats += moves.open_teams[model.seat_team[seat]]
    moves.open_seat_count = seats
    for pool in range(len(model.in_pool)):
        for person in model.pool_people[model.pool_start[pool] : model.pool_start[pool + 1]]:
            moves.pool_people[people] = person
            people += moves.open_teams[seating.team_of[person]]
        moves.pool_start[pool + 1] = people
