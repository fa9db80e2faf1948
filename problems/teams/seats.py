"""The teams of a problem, their seats, and the pools of people who may fill them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from problems.jit.arrays import Flags2, Ints, Longs
from problems.model import TeamSeats
from problems.spec.validation import Entry
from problems.tables.text_matching import category
from problems.teams.projects import ProjectTable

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
    # An optional team has a `min_size` of 0. This holds the least size at which it runs, if over 1.
    running_sizes: dict[int, int] = field(default_factory=dict)
    projects: ProjectTable | None = None

    def add(self, name: str, team: TeamSeats, optional: bool = False) -> None:
        """Add a team. An optional one is either empty or within its sizes."""
        if optional and team.min_size > 1:
            self.running_sizes[len(self.teams)] = team.min_size
        self.teams.append(team._replace(min_size=0) if optional else team)
        self.names.append(name)

    def least_running(self, team: int) -> int:
        """The fewest members that the team has if it has any."""
        return self.running_sizes.get(team, max(self.teams[team].min_size, 1))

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
        """The number of the team with this name, or of a project's first copy, or None."""
        teams = self.teams_named(name)
        return teams[0] if teams else None

    def teams_named(self, name: str) -> Sequence[int] | None:
        """The team with this name, or each copy of the project; None if the name is unknown.

        "3" also finds "Team 3".
        """
        for key in (category(name), f"team {category(name)}"):
            if self.projects and key in self.projects.teams:
                return self.projects.teams[key]
            if key in self._numbers:
                return [self._numbers[key]]
        return None

    @property
    def known_names(self) -> list[str]:
        """The names to suggest in place of an unknown one."""
        return [each.name for each in self.projects.projects] if self.projects else self.names

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {category(name): number for number, name in enumerate(self.names)}


def check_seats(seats: int, entry: Entry) -> None:
    """Refuse teams with too many seats between them."""
    if seats > MAX_SEATS:
        raise entry.error(
            f"the teams would have {seats:,} seats, over the limit of {MAX_SEATS:,}. "
            "Give a smaller `max_size`."
        )
