"""Works out the number and the sizes of teams that hold everyone and whose seats are all alike."""

import numpy as np

from problems.model import TeamSeats
from problems.people.roster import Roster
from problems.spec.input_files import Sources
from problems.spec.schema import TeamsSpec
from problems.teams.projects import SIZE_COLUMNS, read_projects
from problems.teams.seats import Pool, SeatPlan, check_seats
from problems.wording import between, counted


def numbered(count: int, prefix: str = "") -> list[str]:
    """The names of teams that the user did not name."""
    return [f"{prefix}Team {number}" for number in range(1, count + 1)]


def by_size(teams: TeamsSpec, sections: dict[str, Pool], roster: Roster, spare: str) -> SeatPlan:
    """The teams that a size or a count makes of each section, whose key begins their names."""
    seating = SeatPlan(list(sections.values()), place_everyone=True, named_by_user=False)
    for number, (prefix, pool) in enumerate(sections.items()):
        count, smallest, largest = _sizes(teams, pool, spare)
        check_seats(count * largest, teams)
        team = TeamSeats((number,) * largest, smallest)
        for name in numbered(count, prefix):
            seating.add(name, team, teams.optional)
        if teams.size and (largest != teams.size or smallest == 1 < teams.size):
            roster.notes.append(
                f"{_who(pool)} cannot make teams of {teams.size}: "
                f"there will be {counted(count, 'team')} of {between(smallest, largest)}."
                + (
                    ' `spare = "alone"` leaves one alone instead.'
                    * (spare == "split" and largest > teams.size)
                )
            )
    return seating


def _who(pool: Pool) -> str:
    return counted(len(pool.people)) + (f" of {pool.label}" if pool.label else "")


def _count_for_size(people: int, size: int, spare: str, names: int) -> int:
    """How many teams a `size` makes. Those left over `join` full teams, or make one more."""
    count = -(-people // size)
    if spare == "join":
        return max(1, people // size)
    # A name for each of the teams shows that the team of one is meant.
    if spare == "alone" or size == 1 or names == count:
        return count
    return max(1, min(count, people // 2))


def _sizes(teams: TeamsSpec, pool: Pool, spare: str) -> tuple[int, int, int]:
    """The number of teams, and the smallest and the largest size that a team can have."""
    people, names = len(pool.people), len(teams.names or ())
    count = teams.count or names
    if teams.size:
        count = _count_for_size(people, teams.size, spare, names)
    if teams.optional or teams.min_size == 0:
        return count, teams.min_size or 0, min(teams.max_size or people, people)
    if count > people:
        raise teams.error(f"there are more teams than people: {count:,} for {_who(pool)}.")
    if not teams.given("min_size", "max_size"):
        return count, people // count, -(-people // count)
    smallest, largest = teams.min_size or 1, teams.max_size or people
    if not count * smallest <= people <= count * largest:
        sizes = between(teams.min_size, teams.max_size)
        raise teams.error(f"{_who(pool)} cannot make {counted(count, 'team')} of {sizes}.")
    others = count - 1
    return count, max(smallest, people - others * largest), min(largest, people - others * smallest)


def by_project(keys: TeamsSpec, roster: Roster, sources: Sources) -> SeatPlan:
    """The teams of a table of projects. Only the first copy of a project may have to run.

    With no size given anywhere, the teams are as even as possible.
    """
    table = sources.table(keys.file or "", keys.sheet, expect=SIZE_COLUMNS)
    found, people = read_projects(table, keys), len(roster)
    projects, count = found.projects, len(found.rows)
    usual_least, usual_most = int(count <= people), people
    if all(
        each.min_size is None and each.max_size is None and each.copies == 1 and not each.optional
        for each in projects
    ):
        usual_least, usual_most = people // count, -(-people // count)
    seating = SeatPlan([Pool(np.arange(people), "")], place_everyone=True, projects=found)
    seats = 0
    for project in projects:
        least = usual_least if project.min_size is None else project.min_size
        most = min(project.max_size or usual_most, people)
        check_seats(seats := seats + most * project.copies, keys)
        for copy, name in enumerate(project.team_names):
            seating.add(name, TeamSeats((0,) * most, least), project.optional or copy > 0)
    return seating
