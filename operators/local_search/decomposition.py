"""Dividing the teams of one solution into parts that can be annealed at the same time.

A cost that is a sum over teams changes by the sum of what happens in each part. Parts grow along
people's wishes, since a move can only follow a wish that stays inside its part.
"""

import numpy as np

from operators.rng import Rng, below, shuffle
from problems.jit.arrays import Ints
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct
from problems.model import NOBODY, PLACES, Model

WISHES_TO_JOIN = 4  # A team joins a growing part once this many wishes lead to it from there.
JOINED = 2**30  # counts as a team's wishes once it has its place in the order


class Division(Struct):
    """The teams in an order of which each part is a stretch. Everyone must be placed."""

    model: Model
    parts: int
    rng: Rng
    wish_start: Ints  # by person, where their part of `wished_for` begins
    wished_for: Ints  # the people whom each would like to be with
    by_pool: Ints  # the teams, with those that draw on the same pool next to each other
    order: Ints
    team_of: Ints  # scratch, by person
    starts: Ints  # scratch: the order in which teams are tried as the start of a new region
    wishes: Ints  # scratch, by team


def new_division(model: Model, wish_terms: Ints, parts: int) -> Division:
    """Room to divide the model's teams along the wishes in these terms."""
    wishers, wished_for = [np.zeros(0, int)], [np.zeros(0, int)]
    for term in (model.terms[number] for number in wish_terms):
        if term.kind != PLACES:  # Those are wishes for a team, not for a person.
            wanted = term.amounts * term.weight < 0
            wishers.append(np.repeat(np.arange(model.people), np.diff(term.starts))[wanted])
            wished_for.append(term.items[wanted])
    wisher = np.concatenate(wishers)
    by_wisher = np.argsort(wisher, kind="stable")
    by_pool = np.argsort(model.seat_pool[model.first_seat[:-1]], kind="stable")
    return Division(
        model=model,
        parts=parts,
        rng=Rng(state=0),
        wish_start=np.searchsorted(wisher[by_wisher], np.arange(model.people + 1)),
        wished_for=np.concatenate(wished_for)[by_wisher],
        by_pool=by_pool,
        order=np.zeros(len(by_pool)),
        team_of=np.zeros(model.people + 1),
        starts=np.zeros(len(by_pool)),
        wishes=np.zeros(len(by_pool)),
    )


@inline
def teams_of_part(division: Division, part: int) -> Ints:
    """The part's teams. The numbers of teams in two parts differ by at most one."""
    teams = len(division.order)
    return division.order[part * teams // division.parts : (part + 1) * teams // division.parts]


@inline
def _pool_of_team(model: Model, team: int) -> int:
    return model.seat_pool[model.first_seat[team]]


@step
def _shuffle_starts(division: Division) -> None:
    """List the teams in random order, but pool by pool, as people never change pools."""
    model, starts, first = division.model, division.starts, 0
    for place in range(len(starts)):
        starts[place] = division.by_pool[place]
    for end in range(1, len(starts) + 1):
        pool = _pool_of_team(model, starts[first])
        if end == len(starts) or _pool_of_team(model, starts[end]) != pool:
            shuffle(division.rng, starts[first:end], end - first)
            first = min(end, len(starts) - 1)


@inline
def _follow_wishes(division: Division, solution: Ints, team: int, count: int) -> int:
    """Append the teams that now have enough wishes leading to them. Gives the new count."""
    first_seat, wish_start, wishes = division.model.first_seat, division.wish_start, division.wishes
    for person in solution[first_seat[team] : first_seat[team + 1]]:
        if person == NOBODY:
            continue
        for friend in division.wished_for[wish_start[person] : wish_start[person + 1]]:
            other = np.uint32(division.team_of[np.uint32(friend)])
            wishes[other] += 1
            if wishes[other] == WISHES_TO_JOIN:
                division.order[count], wishes[other] = other, JOINED
                count += 1
    return count


@step
def divide(division: Division, solution: Ints) -> None:
    """Order the teams anew by a breadth-first search along wishes, in O(seats + wishes)."""
    order, wishes, teams = division.order, division.wishes, len(division.order)
    for seat in range(len(solution)):
        division.team_of[solution[seat]] = division.model.seat_team[seat]
    _shuffle_starts(division)
    for team in range(teams):
        wishes[team] = 0
    place, count, start = 0, 0, below(division.rng, teams)
    for part in range(division.parts):
        # Each part grows from one team, to stay in one piece.
        for team in order[place + 1 : count]:
            wishes[team] = 0
        for team in range(teams):
            wishes[team] &= JOINED
        count = min(count, place + 1)
        for _ in range(len(teams_of_part(division, part))):
            while count == place:
                team, start = division.starts[start], (start + 1) % teams
                if wishes[team] < JOINED:
                    order[count], wishes[team] = team, JOINED
                    count += 1
            count = _follow_wishes(division, solution, order[place], count)
            place += 1
