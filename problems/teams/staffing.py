"""Checks, before any search, that the seats of `[[team]]` can all be filled at once."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from problems.errors import InputError
from problems.jit.arrays import Longs
from problems.model import TeamSeats
from problems.people.roster import Roster
from problems.teams.seats import SeatPlan
from problems.wording import between, counted, listed

Seat = tuple[int, int]  # the team, and the place within it


def match(candidates: Sequence[Longs]) -> Longs:
    """A maximum bipartite matching: each row's chosen candidate, or -1 if it gets none."""
    from scipy.sparse.csgraph import maximum_bipartite_matching

    columns = np.concatenate([np.zeros(0, int), *candidates])
    if not len(columns):
        return np.full(len(candidates), -1)
    starts = np.cumsum([0, *map(len, candidates)])
    graph = sparse.csr_array((np.ones(len(columns), bool), columns, starts))
    return maximum_bipartite_matching(graph, perm_type="column")


def fewest_members(team: TeamSeats) -> int:
    """The fewest people who can make up a team. One person may fill a `multi_role` team."""
    return 1 if team.multi_role else team.min_size


def check_staffing(seating: SeatPlan, roster: Roster, file: str | None) -> None:
    """Refuse teams that no choice of people fills, naming the roles that compete."""
    teams, people = seating.teams, len(roster)
    fewest = sum(map(fewest_members, teams))
    most = sum(len(team.pools) for team in teams)
    if fewest > people:
        cause = f"the teams need at least {counted(fewest)}, but there are only {people:,}."
        raise InputError(cause, file, "[[team]]")
    if seating.place_everyone and most < people:
        cause = (
            f"the teams hold {between(fewest, most)} people, so {people:,} cannot all be placed."
        )
        raise InputError(cause, file, "[teams]")
    roles = [(number, seat) for number, team in enumerate(teams) for seat in range(len(team.roles))]
    spare = people - sum(team.min_size for team in teams if not team.roles)
    tight = _competing(seating, [seat for seat in roles if not teams[seat[0]].multi_role])
    if not tight and any(team.multi_role for team in teams):
        tight = _competing(seating, roles) or (roles if len(roles) > spare else [])
        tight = [] if tight and _can_share(seating, roles, spare) else tight
    if tight:
        names = listed(f"{teams[team].roles[seat]} ({seating.names[team]})" for team, seat in tight)
        able = np.unique(np.concatenate(_candidates(seating, tight)))
        cause = f"the roles {names} cannot all be filled: "
        if len(able) < len(tight):
            cause += f"between them they have only {counted(len(able))}, {roster.named(able)}."
        else:
            cause += f"the other teams leave only {counted(spare)} for them."
        raise InputError(cause, file, "[[team]]")


def _candidates(seating: SeatPlan, seats: list[Seat]) -> list[Longs]:
    return [seating.pools[seating.teams[team].pools[seat]].people for team, seat in seats]


def _competing(seating: SeatPlan, seats: list[Seat]) -> list[Seat]:
    """Seats that have fewer candidates between them than they number (Hall's theorem), if any."""
    # A seat with as many candidates as there are seats can always be filled last.
    pools = _candidates(seating, seats)
    seats = [seat for seat, pool in zip(seats, pools, strict=True) if len(pool) < len(pools)]
    if not seats:
        return []
    pools = _candidates(seating, seats)
    holders = match(pools)
    seat_of = {int(person): seat for seat, person in enumerate(holders)}
    reached = np.flatnonzero(holders < 0).tolist()
    seen = set(reached)
    for seat in reached:
        rivals = {seat_of[person] for person in pools[seat].tolist()} - seen
        seen |= rivals
        reached += rivals
    return [seats[seat] for seat in sorted(seen)]


def _can_share(seating: SeatPlan, seats: list[Seat], spare: int) -> bool:
    """Whether `spare` people fill the seats when some teams let one person take several.

    That is a covering problem, which no matching decides. A variable puts a person in one place: a
    whole `multi_role` team, or one seat of another.
    """
    from scipy.optimize import LinearConstraint, milp

    variables: dict[tuple[int, int, int], int] = {}
    covers = []
    for row, ((team, seat), pool) in enumerate(
        zip(seats, _candidates(seating, seats), strict=True)
    ):
        place = -1 if seating.teams[team].multi_role else seat
        for person in pool.tolist():
            covers.append((row, variables.setdefault((person, team, place), len(variables))))
    ones, people = np.ones(len(variables)), [person for person, _, _ in variables]
    constraints = [
        LinearConstraint(sparse.csr_array((np.ones(len(covers)), np.transpose(covers))), lb=1),
        LinearConstraint(sparse.csr_array((ones, (people, range(len(ones))))), ub=1),
        LinearConstraint(ones, ub=spare),
    ]
    return milp(0 * ones, integrality=ones, bounds=(0, 1), constraints=constraints).success
