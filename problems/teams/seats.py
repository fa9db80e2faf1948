"""Lays out the teams and their seats from `[teams]` and `[[team]]`."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from problems.jit.arrays import Flags2, Ints, Longs
from problems.limits import MAX_CELLS
from problems.model import TeamSeats
from problems.people.columns import Column
from problems.people.roster import Roster
from problems.people.skills import Skills
from problems.spec.input_files import Sources
from problems.spec.schema import ProblemSpec, TeamSpec, TeamsSpec
from problems.spec.validation import Entry
from problems.tables.text_matching import category
from problems.teams.implied_people import DEPARTMENT
from problems.teams.quotas import counts_by_code, read_quotas
from problems.wording import between, counted

MAX_SEATS = 2_000_000


class Pool(NamedTuple):
    """The people who may fill a seat."""

    people: Longs  # ascending
    label: str  # such as "department Sales"; empty for everyone


@dataclass
class SeatPlan:
    """The teams, their seats and the seats' pools. People are positions on the roster."""

    pools: list[Pool]
    place_everyone: bool
    teams: list[TeamSeats] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    named_by_user: bool = True

    @cached_property
    def eligible(self) -> Ints:
        """The people who are in at least one pool, in ascending order."""
        return np.unique(np.concatenate([pool.people for pool in self.pools])).astype(np.int32)

    @cached_property
    def homes(self) -> Longs:
        """Each person's pool. It has a meaning only if pools do not overlap, as with sections."""
        homes = np.zeros(self.eligible[-1] + 1, np.int64)
        for number, pool in enumerate(self.pools):
            homes[pool.people] = number
        return homes

    def may_sit(self, people: Longs, team: TeamSeats) -> Flags2:
        """Whether each of these people (rows) may take each seat of the team (columns)."""
        within = {}
        for number in set(team.pools):
            pool = self.pools[number].people
            within[number] = pool[np.searchsorted(pool, people).clip(max=len(pool) - 1)] == people
        return np.column_stack([within[number] for number in team.pools])

    def find(self, name: str) -> int | None:
        """The number of the team with this name, or None. "3" also finds "Team 3"."""
        key = category(name)
        return self._numbers.get(key, self._numbers.get(f"team {key}"))

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {category(name): number for number, name in enumerate(self.names)}


def seat(description: ProblemSpec, roster: Roster, skills: Skills, sources: Sources) -> SeatPlan:
    """Lay out the teams. Whether roles can all be filled at once is left to `staffing`."""
    teams = description.teams
    if description.named_teams:
        seating = _named(description, roster, skills)
    elif teams.quotas:
        if description.people and not teams.by:
            raise teams.error("`quotas` needs `by`, the column whose values its rows stand for.")
        seating = _by_quota(teams, roster, sources)
    else:
        seating = _by_size(teams, roster, "alone" if sources.reading == 1 else teams.spare)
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


def _numbered(count: int, prefix: str = "") -> list[str]:
    return [f"{prefix}Team {number}" for number in range(1, count + 1)]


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


def _by_size(teams: TeamsSpec, roster: Roster, spare: str) -> SeatPlan:
    pools, prefixes = [Pool(np.arange(len(roster)), "")], [""]
    if teams.within:
        column = roster.column(teams.within, enrolled_first=True)
        pools, prefixes = _groups(column, roster), [f"{label} " for label in column.codes()[1]]
    seating = SeatPlan(pools, place_everyone=True, named_by_user=False)
    for number, (pool, prefix) in enumerate(zip(pools, prefixes, strict=True)):
        count, smallest, largest = _sizes(teams, pool, spare)
        _check_seats(count * largest, teams)
        seating.teams += [TeamSeats((number,) * largest, smallest)] * count
        seating.names += _numbered(count, prefix)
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


def _check_seats(seats: int, entry: Entry) -> None:
    if seats > MAX_SEATS:
        raise entry.error(
            f"the teams would have {seats:,} seats, over the limit of {MAX_SEATS:,}. "
            "Give a smaller `max_size`."
        )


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
        names=quotas.teams or _numbered(len(seats)),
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
            seating.teams.append(TeamSeats(pools, len(pools), names, team.multi_role))
        else:
            largest = min(team.size or team.max_size or 0, len(roster))
            _check_seats(seats := seats + largest, team)
            seating.teams.append(
                TeamSeats((pool(team),) * largest, team.size or team.min_size or 0)
            )
        seating.names.append(team.name)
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
