"""Reads the earlier teams for `[replan]`, and gives their names to the new teams."""

from collections import Counter
from itertools import count
from typing import NamedTuple

import numpy as np

from problems.errors import suggestion
from problems.jit.arrays import Longs
from problems.people.roster import Roster
from problems.spec.schema import ProblemSpec
from problems.tables import Table
from problems.tables.text_matching import category
from problems.teams.placements import Placements, read_placements, round_numbers
from problems.teams.seats import SeatPlan
from problems.wording import counted, listed

NEW, DISBANDED = -1, -2


class Earlier(NamedTuple):
    """Each person's earlier team and the locked teams, both by the numbers of the new teams."""

    teams: Longs  # by person: a team, or `NEW`, or `DISBANDED` if theirs is no more
    locked: list[int]
    placements: Placements  # every earlier team, where someone may have had several


def read_earlier(spec: ProblemSpec, table: Table, roster: Roster, seating: SeatPlan) -> Earlier:
    """Read the earlier teams. Teams that the user did not name are renamed in `seating`."""
    replan, rounds = spec.replan, spec.teams.rounds or 1
    assert replan
    one_team = not (spec.people and spec.people.most_teams)
    placed, labels, notes = read_placements(
        table, roster, spec.people, round_numbers(table, rounds), one_team
    )
    roster.notes += notes
    if placed.rounds.max() >= rounds:
        roster.notes.append(f"{table.file}: the rounds after round {rounds} take no part.")
        placed = Placements(*(column[placed.rounds < rounds] for column in placed))
    before, order = np.full(len(roster), -1), np.argsort(-placed.rounds, kind="stable")
    before[placed.people[order]] = placed.teams[order]  # the team of each person's first round
    code_of = {category(label): code for code, label in enumerate(labels)}
    locked = []
    for name in replan.lock:
        code = code_of.get(category(name), code_of.get(f"team {category(name)}"))
        if code is None:
            raise replan.error(f"{table.file} has no team {name!r}. {suggestion(name, labels)}")
        locked.append(code)
    if not seating.named_by_user:
        seating.names = _reused_names(seating, before, labels, locked)
    found = [seating.find(label) for label in labels]
    teams = np.array([*(DISBANDED if team is None else team for team in found), NEW])
    for code in locked:
        if teams[code] == DISBANDED:
            raise replan.error(f"{labels[code]!r} is locked, but is not among the teams now.")
    gone = [label for label, team in zip(labels, found, strict=True) if team is None]
    joined = np.flatnonzero((before < 0) & seating.place_everyone)
    for names, what in (
        ([roster.ids[person] for person in joined], f"{counted(len(joined))} joined"),
        (gone, f"{counted(len(gone), 'team is', 'teams are')} no more"),
    ):
        if names:
            roster.notes.append(f"Since {table.file}, {what}: {listed(names)}.")
    locked = sorted({int(teams[code]) for code in locked})
    return Earlier(teams[before], locked, placed._replace(teams=teams[placed.teams]))


def _reused_names(
    seating: SeatPlan, before: Longs, labels: list[str], locked: list[int]
) -> list[str]:
    """Name the new teams after the earlier ones, and number the rest.

    Each earlier team gives its name to the free team that can seat most of its members. Locked
    teams choose first, and then the largest.
    """
    members: list[Counter[int]] = [Counter() for _ in labels]
    for code, home in zip(before[before >= 0], seating.homes[before >= 0].tolist(), strict=True):
        members[code][home] += 1
    free: dict[tuple[int, ...], list[int]] = {}
    for number, team in enumerate(seating.teams):
        free.setdefault(tuple(team.pools), []).append(number)
    seats = {shape: Counter(shape) for shape in free}
    room = {shape: len(teams) for shape, teams in free.items()}
    assigned: dict[tuple[int, ...], list[int]] = {shape: [] for shape in free}
    for code in sorted(range(len(labels)), key=lambda at: (at not in locked, -members[at].total())):
        fits = {shape: (members[code] & seats[shape]).total() for shape in free if room[shape]}
        if fits and (max(fits.values()) or not members[code]):
            assigned[best := max(fits, key=fits.__getitem__)].append(code)
            room[best] -= 1
    names, taken = [""] * len(seating.teams), set(map(category, labels))
    for shape, codes in assigned.items():
        for number, code in zip(free[shape], sorted(codes), strict=False):
            names[number] = labels[code]
    numbers = {name.rpartition(" ")[0]: count(1) for name in seating.names}
    for number in (number for number, name in enumerate(names) if not name):
        stem = seating.names[number].rpartition(" ")[0]
        fresh = (f"{stem} {at}" for at in numbers[stem])
        names[number] = next(name for name in fresh if category(name) not in taken)
    return names
