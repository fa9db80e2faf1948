"""Reads a table of existing teams into a solution.

Such teams may break sizes, quotas or pools, which a search always keeps and the model cannot
represent. A new model is then built with seats that fit them, and each fault is described.
"""

from collections import Counter
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import reduce
from itertools import zip_longest
from operator import or_
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from problems.assembly import assemble
from problems.assignments.seat_matching import Member, seat_team
from problems.assignments.team_matching import match_teams
from problems.context import ProblemContext
from problems.jit.arrays import Ints, Longs
from problems.model import NOBODY, PLACES, TeamSeats
from problems.objectives.registry import OBJECTIVE_SPECS
from problems.objectives.rules import read_rules
from problems.problem import Problem
from problems.spec.input_files import Sources
from problems.tables import Table, Upload, read_table
from problems.teams.placements import person_column, round_numbers
from problems.teams.seats import Pool, SeatPlan
from problems.wording import between, counted

Seated = list[list[Member]]  # by team of one round: its members


class Assignment(NamedTuple):
    """Existing teams as a `solution` of `problem`, with the original's objectives and rules."""

    problem: Problem
    solution: Ints
    faults: tuple[str, ...]  # the sizes, quotas and pools that it breaks
    rounds: list[Seated]  # the teams as given: the original's in their order, then any others


class _Round(NamedTuple):
    """One round's teams: the problem's own in their order, and then any further ones."""

    names: list[str]
    members_of: list[list[Member]]


def read_assignment(
    problem: Problem,
    source: Path | str | pd.DataFrame | Upload,
    context: ProblemContext | None = None,
) -> Assignment:
    """Read a table of team, person and optional role. Blank roles go to the best-suited members.

    If the problem has several rounds, the table must have a column `round`. Whoever has the
    problem's `context` may give it, which saves reading the input again.
    """
    source = Path(source) if isinstance(source, str) else source
    table = read_table(source, expect=["team", "person", "role"])
    context = context or ProblemContext(Sources.from_stored(problem.inputs.files), OBJECTIVE_SPECS)
    seating = context.seating
    names_matter = bool(seating.projects) or any(
        term.kind == PLACES for term in problem.model.terms
    )
    rounds = [
        _Round(*match_teams(_groups(rows, context), rows, context, names_matter))
        for rows in _by_round(table, context)
    ]
    # Where nothing refers to teams by name they are interchangeable, so those that are empty
    # but should not be are dropped.
    keeps_all = names_matter or context.spec.named_teams or context.rounds > 1
    faults, names, seated = [], [], []
    for count, (own_names, members_of) in enumerate(rounds, 1):
        kept = [
            number
            for number, members in enumerate(members_of)
            if members or keeps_all or not seating.teams[number].min_size
        ]
        teams = [seat_team(each, own_names[each], members_of[each], context) for each in kept]
        own = [*_overall_faults(members_of, context), *(f for team in teams for f in team.faults)]
        faults += [f"Round {count}: {fault}" if len(rounds) > 1 else fault for fault in own]
        names.append([own_names[number] for number in kept])
        seated.append([team.members for team in teams])
    if faults:
        problem, seated = _reseated(problem, copy(context), max(names, key=len), seated)
    most = max(map(len, names))
    all_names = tuple(name for own in names for name in own + [""] * (most - len(own)))
    if all_names != problem.team_names:
        problem = replace(problem, team_names=all_names)
    given = [each.members_of for each in rounds]
    return Assignment(problem, _solution(problem, seated), tuple(faults), given)


def _by_round(table: Table, context: ProblemContext) -> list[Table]:
    """Each round's rows. Those with no team or no person are skipped."""
    who = person_column(table, context.spec.people)
    rows = [all(cells) for cells in zip(table.text("team"), table.text(who), strict=True)]
    if not any(rows):
        raise table.error("nobody in it has a team.")
    table = table.take(np.array(rows))
    rounds = round_numbers(table, context.rounds)
    for row in np.flatnonzero(rounds >= context.rounds)[:1]:
        raise table.error(f"the problem has only {context.rounds} rounds.", int(row), "round")
    return [table.take(rounds == number) for number in range(context.rounds)]


def _groups(table: Table, context: ProblemContext) -> dict[str, list[Member]]:
    """The members under each team name as typed."""
    if not len(table):
        return {}
    who, keys = person_column(table, context.spec.people), context.spec.people
    codes, labels = table.codes("team")
    people = context.roster.present.positions(table, who).tolist()
    roles = table.text("role") if table.find("role") else [""] * len(table)
    groups: dict[str, list[Member]] = {label: [] for label in labels}
    first_row: dict[int, int] = {}
    for row, (person, role) in enumerate(zip(people, roles, strict=True)):
        first = first_row.setdefault(person, row)
        if codes[first] != codes[row] and not (keys and keys.most_teams):
            cause = f"is also in {labels[codes[first]]!r}, in {table.place(first)}."
            raise table.error(f"{context.roster.ids[person]!r} {cause}", row, who)
        groups[labels[codes[row]]].append(Member(person, role))
    return groups


def _overall_faults(members_of: list[list[Member]], context: ProblemContext) -> list[str]:
    roster, seating, faults = context.roster, context.seating, []
    used, required = sum(map(bool, members_of)), sum(team.min_size > 0 for team in seating.teams)
    if not required <= used <= len(seating.teams):
        wanted = between(required, len(seating.teams))
        faults.append(f"The table has {counted(used, 'team')} in place of {wanted}.")
    placed = [member.person for members in members_of for member in members]
    if seating.place_everyone and (out := np.setdiff1d(np.arange(len(roster)), placed)).size:
        faults.append(
            f"{counted(len(out), 'person has', 'people have')} no team: {roster.named(out)}."
        )
    teams = _teams_held(members_of, len(roster))
    for person in np.flatnonzero(teams > context.most_teams):
        most = context.most_teams[person]
        faults.append(
            f"{roster.ids[person]} is in {teams[person]} teams in place of at most {most}."
        )
    return faults


def _teams_held(teams: Seated, people: int) -> Longs:
    """By person on the roster, the number of these teams that they are in."""
    held = [person for team in teams for person in {member.person for member in team} - {NOBODY}]
    return np.bincount(np.array(held, int), minlength=people)


def _solution(problem: Problem, seated: Sequence[Seated]) -> Ints:
    """The holder of each seat. Someone's teams in a round go to their copies in turn."""
    in_a_round, holders = problem.model.people // len(seated), []
    for number, teams in enumerate(seated):
        unused: dict[int, list[int]] = {}
        for place in reversed(range(number * in_a_round, (number + 1) * in_a_round)):
            unused.setdefault(int(problem.eligible[place]), []).append(place)
        for members in teams:
            people = {member.person for member in members} - {NOBODY}
            copies = {person: unused[person].pop() for person in people}
            holders += [copies.get(member.person, NOBODY) for member in members]
    return np.array(holders, np.int32)


def _reseated(
    problem: Problem, context: ProblemContext, names: list[str], seated: Sequence[Seated]
) -> tuple[Problem, list[Seated]]:
    """Rebuild the problem with unrestricted seats that hold every round's members.

    Gives it, and the members in the order of those seats.
    """
    rules, teams = read_rules(context), []
    ordered: list[Seated] = [[] for _ in seated]
    for in_each_round in zip_longest(*seated, fillvalue=[]):
        rounds = [[member for member in each if member.person != NOBODY] for each in in_each_round]
        needed = reduce(or_, (Counter(member.role for member in each) for each in rounds))
        roles = tuple(needed.elements()) or ("",)
        shared = any(len({member.person for member in each}) < len(each) for each in rounds)
        least = min(map(len, rounds))
        teams.append(TeamSeats((0,) * len(roles), least, roles if any(roles) else (), shared))
        for members, own in zip(rounds, ordered, strict=True):
            waiting = {role: [one for one in members if one.role == role] for role in {*roles}}
            own.append([waiting[role].pop() if waiting[role] else Member(NOBODY) for role in roles])
    held = np.max([_teams_held(each, len(context.roster)) for each in seated], axis=0)
    context.most_teams = np.maximum(context.most_teams, held)
    people_now = np.union1d(problem.eligible, np.flatnonzero(held))
    context.reseat(SeatPlan([Pool(people_now, "")], False, teams, names))
    reseated = assemble(context, rules, problem.objectives)
    return replace(reseated, inputs=problem.inputs, notes=problem.notes), ordered
