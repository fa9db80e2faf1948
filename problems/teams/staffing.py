"""Checks, before any search, that the teams' sizes fit the people and their roles can be filled."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from problems.errors import InputError
from problems.jit.arrays import Longs
from problems.model import TeamSeats
from problems.people.roster import Roster
from problems.spec.schema import ProblemSpec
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


def check_staffing(seating: SeatPlan, roster: Roster, spec: ProblemSpec) -> None:
    """Refuse teams that no choice of people fills."""
    _check_sizes(seating, spec, len(roster))
    if spec.named_teams:
        _check_roles(seating, roster, spec.file)


def check_everyone_fits(seating: SeatPlan, roster: Roster, spec: ProblemSpec) -> None:
    """Refuse to place everyone if someone may take no seat at all."""
    if seating.place_everyone and len(seating.eligible) < len(roster):
        unfit = roster.named(np.setdiff1d(np.arange(len(roster)), seating.eligible))
        raise spec.teams.error(f"not everyone can be placed: no role is open to {unfit}.")


def _check_sizes(seating: SeatPlan, spec: ProblemSpec, people: int) -> None:
    """Refuse sizes that do not add up to the people, whichever of the optional teams run."""
    sections = {"": (people, list(range(len(seating.teams))))}
    if spec.teams.within:
        homes = np.array([team.pools[0] for team in seating.teams])
        sections = {
            f" of {pool.label}": (len(pool.people), np.flatnonzero(homes == number).tolist())
            for number, pool in enumerate(seating.pools)
        }
    for label, (count, teams) in sections.items():
        fewest = sum(fewest_members(seating.teams[team]) for team in teams)
        most = sum(len(seating.teams[team].pools) for team in teams)
        if fewest > count:
            cause = f"the teams need at least {counted(fewest)}, but there are only {count:,}."
            hint = " If some need not run, make them `optional`." * (len(teams) > 1)
            raise InputError(cause + hint, spec.file, "[[team]]" if spec.named_teams else "[teams]")
        if not seating.place_everyone:
            continue
        if most < count:
            held = f"the teams{label} hold {between(fewest, most)} people"
            raise spec.teams.error(f"{held}, so {count:,} cannot all be placed.")
        if seating.running_sizes and not (totals := _totals(seating, teams, count)) >> count:
            raise spec.teams.error(
                f"whichever teams run, their sizes never add up to {counted(count)}{label}. "
                f"The nearest below is {totals.bit_length() - 1:,}. Widen a range of sizes."
            )


def _totals(seating: SeatPlan, teams: Sequence[int], most: int) -> int:
    """The numbers of people, up to `most`, that the teams can hold, as a set of bits."""
    totals, mask = 1, (2 << most) - 1
    for team in teams:
        seats, least = seating.teams[team], seating.least_running(team)
        sizes, covered = len(seats.pools) - least + 1, 1
        running = totals << least if sizes > 0 else 0
        while covered < sizes:
            step = min(covered, sizes - covered)
            running, covered = running | running << step, covered + step
        totals = (running if seats.min_size else running | totals) & mask
    return totals


def _check_roles(seating: SeatPlan, roster: Roster, file: str | None) -> None:
    """Refuse roles that have too few people between them, and name those roles."""
    teams, people = seating.teams, len(roster)
    required = [(number, team) for number, team in enumerate(teams) if team.min_size]
    roles = [(number, seat) for number, team in required for seat in range(len(team.roles))]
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
