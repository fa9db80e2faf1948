"""Opens and closes optional teams at random, so that each is empty or large enough to run."""

import numpy as np

from operators.rng import Rng, below, shuffle, uniform
from operators.solutions.seating import NOWHERE, Seating, free_seat, sit, vacate
from problems.jit.arrays import Ints
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct
from problems.model import NOBODY, Model
from problems.model.terms.running import least_running


class OptionalTeams(Struct):
    """The sizes at which teams run, and the lists with which a seating is brought to them."""

    needed: bool  # some team may be empty, but may not have just one member
    least: Ints  # by team, as `least_running` gives it
    order: Ints  # scratch: the teams in random order
    waiting: Ints  # scratch: the people without a team, in the first `waiting_count` places
    waiting_count: int = 0


def optional_teams_of(model: Model) -> OptionalTeams:
    """Room to open and close the model's teams."""
    least = least_running(model)
    return OptionalTeams(
        needed=bool(((least > 1) & (model.min_size == 0)).any()),
        least=least,
        order=np.zeros(len(least)),
        waiting=np.zeros(model.people),
    )


@inline
def is_closed(teams: OptionalTeams, seating: Seating, team: int) -> bool:
    """Whether the team is empty, and one person would be too few for it."""
    return teams.needed and seating.filled[team] == 0 and teams.least[team] > 1


@inline
def _is_short(teams: OptionalTeams, seating: Seating, team: int) -> bool:
    return 0 < seating.filled[team] < teams.least[team] and not seating.model.min_size[team]


@step
def _close(teams: OptionalTeams, seating: Seating, team: int) -> None:
    for seat in range(seating.model.first_seat[team], seating.model.first_seat[team + 1]):
        if seating.holder[seat] != NOBODY:
            teams.waiting[teams.waiting_count] = seating.holder[seat]
            teams.waiting_count += 1
            vacate(seating, seat)


@step
def _admit(teams: OptionalTeams, seating: Seating, team: int, size: int) -> None:
    """Seat people who are waiting, until the team has this size or none of them fits."""
    place = teams.waiting_count
    while place and seating.filled[team] < size:
        place -= 1
        seat = free_seat(seating, team, teams.waiting[place])
        if seat != NOWHERE:
            sit(seating, seat, teams.waiting[place])
            teams.waiting_count -= 1
            teams.waiting[place] = teams.waiting[teams.waiting_count]


@step
def _open(teams: OptionalTeams, seating: Seating, rng: Rng, team: int) -> None:
    """Bring the team to its least size, from those who wait or can be spared; or else close it."""
    least, people = teams.least[team], seating.model.people
    _admit(teams, seating, team, least)
    person = below(rng, people)
    for _ in range(people):
        if seating.filled[team] >= least:
            return
        person = (person + 1) % people
        other = seating.team_of[person]
        if other != NOWHERE and seating.filled[other] > teams.least[other]:
            seat = free_seat(seating, team, person)
            if seat != NOWHERE:
                vacate(seating, seating.seat_of[person])
                sit(seating, seat, person)
    if seating.filled[team] < least:
        _close(teams, seating, team)


@step
def _seat_the_waiting(teams: OptionalTeams, seating: Seating, rng: Rng) -> None:
    """Deal those who wait to the teams that run, and open further teams only if those are full."""
    first_seat, before = seating.model.first_seat, -1
    while teams.waiting_count != before:
        before = teams.waiting_count
        for team in teams.order:
            has_room = seating.filled[team] < first_seat[team + 1] - first_seat[team]
            if has_room and not is_closed(teams, seating, team):
                _admit(teams, seating, team, seating.filled[team] + 1)
    for team in teams.order:
        if teams.waiting_count and is_closed(teams, seating, team):
            _open(teams, seating, rng, team)
        if not is_closed(teams, seating, team):
            _admit(teams, seating, team, first_seat[team + 1] - first_seat[team])


@step
def settle_sizes(teams: OptionalTeams, seating: Seating, rng: Rng, open_share: float) -> None:
    """Fill or close each team that is too small to run, and open about `open_share` of the closed.

    Where everyone must be placed, those without a team get one. It may fail for a few teams or
    people if the sizes fit together in few ways.
    """
    teams.waiting_count = 0
    for person in range(seating.model.people):
        teams.waiting[teams.waiting_count] = person
        teams.waiting_count += seating.team_of[person] == NOWHERE
    for team in range(len(teams.order)):
        teams.order[team] = team
        if _is_short(teams, seating, team) and below(rng, teams.least[team]) >= seating.size[team]:
            _close(teams, seating, team)
    shuffle(rng, teams.waiting, teams.waiting_count)
    shuffle(rng, teams.order, len(teams.order))
    for team in teams.order:
        if _is_short(teams, seating, team):
            _open(teams, seating, rng, team)
    open_share *= 2 * uniform(rng)  # so that samples differ in how many teams run
    for team in teams.order:
        enough = teams.waiting_count >= teams.least[team]
        if enough and is_closed(teams, seating, team) and uniform(rng) < open_share:
            _open(teams, seating, rng, team)
    if seating.model.place_everyone:
        _seat_the_waiting(teams, seating, rng)
