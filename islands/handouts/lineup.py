"""What every hand-out is made from, and what it gives."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from islands.engine.adapter import Solutions
from islands.words import Wording
from problems.errors import InputError
from problems.tables import Upload
from problems.tables.text_matching import fold
from problems.wording import counted


class HandoutOptions(NamedTuple):
    """What a user may say about a hand-out. A kind ignores what it has no use for."""

    round: int | None = None  # only this one, from 1
    course: str = ""  # its short name in Moodle
    columns: Mapping[str, str] = {}  # by field of the import: the header that holds it
    accounts: Upload | None = None  # a list of the course's people, with their ids or addresses


class Handout(NamedTuple):
    """A file to hand out."""

    name: str
    media_type: str
    content: bytes
    notes: list[str]  # for whoever hands it out: how to use it, and what was assumed or left out


class ListedTeam(NamedTuple):
    """A team that has members."""

    name: str
    round: int  # from 1; 0 unless the hand-out covers several rounds
    members: dict[int, list[str]]  # the roles, by position on the roster, in the order of names
    times: str


class Lineup(NamedTuple):
    """The teams to hand out."""

    wording: Wording
    teams: list[ListedTeam]
    round: int | None  # the only one listed, if the problem has several

    @property
    def people(self) -> list[int]:
        """Everyone who is in a team, once."""
        return list(dict.fromkeys(person for team in self.teams for person in team.members))

    def file_name(self, kind: str, suffix: str) -> str:
        """Such as teams-canvas.csv, or teams-canvas-round-2.csv."""
        return f"teams-{kind}{f'-round-{self.round}' * bool(self.round)}{suffix}"


def lineup_of(wording: Wording, solutions: Solutions, row: int, only: int | None) -> Lineup:
    """The teams of one solution, in all rounds or in `only` one."""
    staffing, rounds = solutions.staffing, wording.context.rounds
    assert staffing
    if only is not None and not 1 <= only <= rounds:
        raise InputError(f"There is no round {only}: the problem has {counted(rounds, 'round')}.")
    holders, names = staffing.holders[row], wording.names
    members: list[dict[int, list[str]]] = [{} for _ in staffing.team_names]
    # By name, because the order of the seats or of the table could tell something.
    for seat in sorted(np.flatnonzero(holders >= 0), key=lambda at: fold(names[holders[at]])):
        roles = members[staffing.seat_team[seat]].setdefault(int(holders[seat]), [])
        roles += filter(None, [staffing.seat_roles[seat]])
    cards, round_of = (
        wording.of(solutions, row)["teams"],
        staffing.team_rounds or [1] * len(members),
    )
    several = rounds > 1 and only is None
    teams = [
        ListedTeam(name, number * several, own, card["times"])
        for name, number, own, card in zip(
            staffing.team_names, round_of, members, cards, strict=True
        )
        if own and only in (None, number)
    ]
    return Lineup(wording, teams, only if rounds > 1 else None)
