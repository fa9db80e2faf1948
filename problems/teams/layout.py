"""Lays out the teams and their seats from `[teams]` and `[[team]]`."""

from collections import Counter

import numpy as np

from problems.limits import MAX_CELLS
from problems.model import TeamSeats
from problems.people.columns import Column
from problems.people.roster import Roster
from problems.people.skills import Skills
from problems.spec.input_files import Sources
from problems.spec.schema import ProblemSpec, TeamSpec, TeamsSpec
from problems.tables.text_matching import category
from problems.teams.implied_people import DEPARTMENT
from problems.teams.quotas import counts_by_code, read_quotas
from problems.teams.seats import Pool, SeatPlan, check_seats
from problems.teams.sizing import by_project, by_size, numbered
from problems.wording import counted


def seat(description: ProblemSpec, roster: Roster, skills: Skills, sources: Sources) -> SeatPlan:
    """Lay out the teams. Whether roles can all be filled at once is left to `staffing`."""
    teams = description.teams
    if description.named_teams:
        seating = _named(description, roster, skills)
    elif teams.quotas:
        if description.people and not teams.by:
            raise teams.error("`quotas` needs `by`, the column whose values its rows stand for.")
        seating = _by_quota(teams, roster, sources)
    elif teams.file:
        seating = by_project(teams, roster, sources)
    else:
        spare = "alone" if sources.reading == 1 else teams.spare
        seating = by_size(teams, _sections(teams, roster), roster, spare)
    if teams.names:
        if len(teams.names) != len(seating.teams):
            have = f"{counted(len(teams.names), 'name')} for {counted(len(seating.teams), 'team')}"
            raise teams.error(f"there are {have}.")
        seating.names, seating.named_by_user = teams.names, True
    seen = set()
    for number, name in enumerate(seating.names):
        if category(name) in seen:
            entry = description.named_teams[number] if description.named_teams else teams
            raise entry.error(f"two teams are named {name!r}.")
        seen.add(category(name))
    return seating


def _groups(column: Column, roster: Roster) -> list[Pool]:
    """One pool for each value of a column."""
    codes, labels = column.codes()
    if (blank := np.flatnonzero(codes < 0)).size:
        cause = f"the teams depend on this column, but it is blank for {roster.named(blank)}."
        raise column.error(cause, blank[0])
    if len(labels) * len(codes) > MAX_CELLS:
        raise column.error(f"{len(labels):,} different values are too many to form teams by.")
    members = np.split(np.argsort(codes, kind="stable"), np.bincount(codes).cumsum()[:-1])
    return [
        Pool(people, f"{column.header} {label}")
        for people, label in zip(members, labels, strict=True)
    ]


def _sections(teams: TeamsSpec, roster: Roster) -> dict[str, Pool]:
    """The people of each section, or everyone, under what the names of their teams begin with."""
    if not teams.within:
        return {"": Pool(np.arange(len(roster)), "")}
    column = roster.column(teams.within, enrolled_first=True)
    prefixes = (f"{label} " for label in column.codes()[1])
    return dict(zip(prefixes, _groups(column, roster), strict=True))


def _by_quota(teams: TeamsSpec, roster: Roster, sources: Sources) -> SeatPlan:
    column = roster.column(teams.by or DEPARTMENT, enrolled_first=True)
    pools = _groups(column, roster)
    quotas = read_quotas(sources.grid(teams.quotas or ""), teams.by)
    if quotas.teams and teams.names:
        raise teams.error(f"`names` cannot be used, as {quotas.file} names the teams.")
    counts = counts_by_code(quotas, column)
    seats = [tuple(np.repeat(np.arange(len(pools)), team).tolist()) for team in counts.T]
    return SeatPlan(
        pools,
        place_everyone=True,
        teams=[TeamSeats(team, len(team)) for team in seats],
        names=quotas.teams or numbered(len(seats)),
        named_by_user=bool(quotas.teams),
    )


def _named(description: ProblemSpec, roster: Roster, skills: Skills) -> SeatPlan:
    seating = SeatPlan([], description.teams.place_everyone)
    numbers: dict[tuple[str, float | None], int] = {}

    def pool(team: TeamSpec, skill: str = "", least: float | None = None) -> int:
        if (key := (category(skill), least)) not in numbers:
            numbers[key] = len(seating.pools)
            everyone = Pool(np.arange(len(roster)), "")
            seating.pools.append(_able(team, skill, least, roster, skills) if skill else everyone)
        return numbers[key]

    seats = 0
    for team in description.named_teams:
        if team.roles:
            # Equal roles are put side by side, so the model treats their seats as interchangeable.
            roles = list(Counter(team.roles).elements())
            pools = tuple(pool(team, *role) for role in roles)
            names = tuple(skill for skill, _ in roles)
            layout = TeamSeats(pools, len(pools), names, team.multi_role)
        else:
            largest = min(team.size or team.max_size or 0, len(roster))
            check_seats(seats := seats + largest, team)
            layout = TeamSeats((pool(team),) * largest, team.size or team.min_size or 0)
        seating.add(team.name, layout, team.optional)
    return seating


def _able(team: TeamSpec, skill: str, least: float | None, roster: Roster, skills: Skills) -> Pool:
    """The pool for a role: those who have the skill, at the level `least` or above if given."""
    held, levels = skills.holders(skill, team), skills.levels(skill, team)
    if not held.any():
        raise team.error(f"nobody has the skill {skill!r}, which {team.name} needs.")
    if least is None:
        return Pool(np.flatnonzero(held), skill)
    if not (able := held & (levels >= least)).any():
        closest = int(np.where(held, levels, -np.inf).argmax())
        raise team.error(
            f"nobody reaches {least:g} in {skill!r}, which {team.name} needs. "
            f"{roster.ids[closest]} comes closest, with {levels[closest]:g}."
        )
    return Pool(np.flatnonzero(able), f"{skill} at {least:g} or more")
