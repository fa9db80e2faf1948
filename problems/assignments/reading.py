"""Reads a table of existing teams into a solution.

Such teams may break sizes, quotas or pools, which a search always keeps and the model cannot
represent. A new model is then built with seats that fit them, and each fault is described.
"""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from problems.assignments.seat_matching import Member, SeatedTeam, seat_team
from problems.context import ProblemContext
from problems.errors import suggestion
from problems.jit.arrays import Ints
from problems.loading import assemble
from problems.model import NOBODY, PLACES, TeamSeats
from problems.objectives.registry import OBJECTIVE_SPECS
from problems.objectives.rules import read_rules
from problems.problem import Problem
from problems.spec.input_files import Sources
from problems.tables import Table, Upload, read_table
from problems.teams.seats import Pool, SeatPlan
from problems.wording import between, counted


class Assignment(NamedTuple):
    """Existing teams as a `solution` of `problem`, with the original's objectives and rules."""

    problem: Problem
    solution: Ints
    faults: tuple[str, ...]  # the sizes, quotas and pools that it breaks


def read_assignment(problem: Problem, source: Path | str | pd.DataFrame | Upload) -> Assignment:
    """Read a table of team, person and optional role. Blank roles go to the best-suited members."""
    source = Path(source) if isinstance(source, str) else source
    table = read_table(source, expect=["team", "person", "role"])
    context = ProblemContext(Sources.from_stored(problem.inputs.files), OBJECTIVE_SPECS)
    seating, groups = context.seating, _groups(table, context)
    names_matter = bool(seating.projects) or any(
        term.kind == PLACES for term in problem.model.terms
    )
    names, members_of = _match_teams(groups, table, context, names_matter)
    # Where nothing refers to teams by name they are interchangeable, so those that are empty
    # but should not be are dropped.
    kept = [
        number
        for number, members in enumerate(members_of)
        if members or names_matter or context.spec.named_teams or not seating.teams[number].min_size
    ]
    seated = [seat_team(number, names[number], members_of[number], context) for number in kept]
    faults = [
        *_overall_faults(members_of, context),
        *(fault for team in seated for fault in team.faults),
    ]
    if faults:
        return _reseated(problem, context, [names[number] for number in kept], seated, faults)
    number_of = np.full(len(problem.ids) + 1, NOBODY, np.int32)
    number_of[seating.eligible] = np.arange(len(seating.eligible))
    solution = number_of[[member.person for team in seated for member in team.members]]
    if tuple(names) != problem.team_names:
        problem = replace(problem, team_names=tuple(names))
    return Assignment(problem, solution, ())


def _groups(table: Table, context: ProblemContext) -> dict[str, list[Member]]:
    """The members under each team name as typed. Rows with no team or no person are skipped."""
    keys = context.spec.people
    known = ("person", *(keys.id[:1] if keys and keys.id else ()), "id", "name")
    who = next((name for name in known if name and table.find(name)), "person")
    rows = [all(cells) for cells in zip(table.text("team"), table.text(who), strict=True)]
    if not any(rows):
        raise table.error("nobody in it has a team.")
    table = table.take(np.array(rows))
    codes, labels = table.codes("team")
    people = context.roster.present.positions(table, who).tolist()
    roles = table.text("role") if table.find("role") else [""] * len(table)
    groups: dict[str, list[Member]] = {label: [] for label in labels}
    first_row: dict[int, int] = {}
    for row, (person, role) in enumerate(zip(people, roles, strict=True)):
        if codes[first := first_row.setdefault(person, row)] != codes[row]:
            cause = f"is also in {labels[codes[first]]!r}, in {table.place(first)}."
            raise table.error(f"{context.roster.ids[person]!r} {cause}", row, who)
        groups[labels[codes[row]]].append(Member(person, role))
    return groups


def _match_teams(
    groups: dict[str, list[Member]], table: Table, context: ProblemContext, names_matter: bool
) -> tuple[list[str], list[list[Member]]]:
    """Match the typed teams to the problem's, by name where names count and otherwise by fit.

    Returns the name and the members of each of the problem's teams, and then of any further ones.
    """
    seating = context.seating
    names = list(seating.names)
    members_of: list[list[Member]] = [[] for _ in names]
    by_name = names_matter or seating.named_by_user
    others: dict[str, Counter[int]] = {}
    for label, members in groups.items():
        number = seating.find(label)
        if number is None and (context.spec.named_teams or seating.projects):
            cause = f"there is no team {label!r}. {suggestion(label, names)}"
            raise table.error(cause, table.text("team").index(label), "team")
        if number is not None and by_name:
            members_of[number] += members
            continue
        pools = Counter(seating.homes[list({member.person for member in members})].tolist())
        if (
            number is not None
            and not members_of[number]
            and not _mismatch(pools, seating.teams[number])
        ):
            names[number], members_of[number] = label, members
        else:
            others[label] = pools
    free: dict[TeamSeats, list[int]] = {}
    for number in reversed(range(0 if names_matter else len(names))):
        if not members_of[number]:
            free.setdefault(seating.teams[number], []).append(number)
    for exactly in (True, False):
        for label, pools in list(others.items()):
            mismatches = {shape: _mismatch(pools, shape) for shape in free if free[shape]}
            if mismatches and not (exactly and min(mismatches.values())):
                number = free[min(mismatches, key=mismatches.__getitem__)].pop()
                names[number], members_of[number] = label, groups[label]
                del others[label]
    return names + list(others), members_of + [groups[label] for label in others]


def _mismatch(members: Counter[int], team: TeamSeats) -> int:
    """The number of members without a seat, plus the number of required seats left empty."""
    seated = (members & Counter(team.pools)).total()
    return members.total() - seated + max(0, team.min_size - seated)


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
    return faults


def _reseated(
    problem: Problem,
    context: ProblemContext,
    names: list[str],
    seated: list[SeatedTeam],
    faults: list[str],
) -> Assignment:
    """Rebuild the problem with one unrestricted seat for each member, or one for an empty team."""
    rules = read_rules(context)
    teams, holders = [], []
    for team in seated:
        members = [member for member in team.members if member.person != NOBODY]
        people = [member.person for member in members]
        roles = tuple(member.role for member in members)
        shared = len(set(people)) < len(people)
        seats = (0,) * max(1, len(people))
        teams.append(TeamSeats(seats, len(people), roles if any(roles) else (), shared))
        holders += people or [NOBODY]
    people_now = np.setdiff1d(np.union1d(problem.eligible, holders), [NOBODY])
    context.reseat(SeatPlan([Pool(people_now, "")], False, teams, names))
    solution = np.where(np.equal(holders, NOBODY), NOBODY, np.searchsorted(people_now, holders))
    reseated = assemble(context, rules, problem.objectives)
    reseated = replace(reseated, inputs=problem.inputs, notes=problem.notes)
    return Assignment(reseated, solution.astype(np.int32), tuple(faults))
