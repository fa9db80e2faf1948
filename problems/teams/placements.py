"""Reads a table of teams that were made before, which may have a column `round`."""

import re
from typing import NamedTuple

import numpy as np

from problems.jit.arrays import Longs
from problems.people.roster import Roster
from problems.spec.schema import PeopleSpec
from problems.tables import Table
from problems.wording import counted, listed


class Placements(NamedTuple):
    """Who was in which team. Each array has an entry for each such place."""

    people: Longs  # positions on the roster
    rounds: Longs  # from 0
    teams: Longs


class PastTeams(NamedTuple):
    """A table of teams. The placements' teams are positions in `labels`."""

    placements: Placements
    labels: list[str]
    notes: list[str]


def person_column(table: Table, people: PeopleSpec | None) -> str:
    """The column that says who is meant."""
    known = ("person", *(people.id[:1] if people and people.id else ()), "id", "name")
    return next((name for name in known if table.find(name)), "person")


def round_numbers(table: Table, rounds: int) -> Longs:
    """Each row's round, from 0, for a problem of so many. A cell may be worded, as in "Week 2"."""
    if rounds == 1:
        return np.zeros(len(table), int)
    if not table.find("round"):
        raise table.error(f"the problem has {rounds} rounds, so this needs a column `round`.")
    codes, labels = table.codes("round")
    numbers = []
    for code, label in enumerate(labels):
        match = re.fullmatch(r"[^\d.,-]*(\d{1,6})(?:\.0+)?[^\d.,]*", label)
        if not match or not int(match[1]):
            cause = f"{label!r} is not a round. Rounds are numbered from 1."
            raise table.error(cause, int((codes == code).argmax()), "round")
        numbers.append(int(match[1]) - 1)
    for row in np.flatnonzero((codes < 0) & (table.codes("team")[0] >= 0))[:1]:
        raise table.error("this row has a team, but no round.", int(row), "round")
    return np.array([*numbers, 0])[codes]


def rounds_of_the_past(table: Table, people: PeopleSpec | None) -> Longs:
    """A number for each row's round, whatever the rounds are called.

    A column `round` that never differs for one person is their own data, or the only round.
    """
    persons = table.codes(person_column(table, people))[0]
    rounds = table.codes("round")[0] + 1 if table.find("round") else 0 * persons
    differs = len(np.unique(np.column_stack([persons, rounds]), axis=0)) > len(np.unique(persons))
    return rounds * differs


def read_placements(
    table: Table, roster: Roster, people: PeopleSpec | None, rounds: Longs, one_team: bool = False
) -> PastTeams:
    """Read the past. Rows with no team or no person are skipped, as are those who have left.

    `rounds` holds each row's round. With `one_team`, nobody may be in two teams of a round.
    """
    who = person_column(table, people)
    codes, labels = table.codes("team")
    teams_of: dict[tuple[int, int], dict[int, None]] = {}
    left: dict[str, None] = {}
    for row, (name, code) in enumerate(zip(table.text(who), codes.tolist(), strict=True)):
        if not name or code < 0:
            continue
        if not roster.present.knows(name):
            left[name] = None
            continue
        person = roster.present.position(name, table.file, table.place(row, who))
        (teams := teams_of.setdefault((person, int(rounds[row])), {}))[code] = None
        if one_team and len(teams) > 1:
            raise table.error(f"{name!r} is in two teams.", row, who)
    if not teams_of:
        raise table.error("nobody in it is among the people now.")
    placed = np.array([(*key, team) for key, teams in teams_of.items() for team in teams])
    notes = [f"Since {table.file}, {counted(len(left))} left: {listed(left)}."] if left else []
    return PastTeams(Placements(*placed.T), labels, notes)
