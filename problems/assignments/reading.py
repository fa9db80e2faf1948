"""Teams that someone has already made, read so that they can be scored.

They may break what a search keeps by construction: sizes, quotas, pools. The model cannot hold such
teams, so it is then laid out afresh around them, and what is broken is told in words.
"""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from problems.assignments.fitting import Fit, Place, fit_team
from problems.context import ProblemContext
from problems.errors import suggestion
from problems.jit.arrays import Ints
from problems.loading import assemble
from problems.model import NOBODY, PLACES, TeamSeats
from problems.objectives.rules import read_rules
from problems.problem import Problem
from problems.spec.sources import Sources
from problems.tables import Table, Upload, read_table
from problems.teams.seats import Pool, SeatPlan
from problems.wording import counted


class Assignment(NamedTuple):
    """`solution` is valid for `problem`, which has the objectives and rules of the original."""

    problem: Problem
    solution: Ints
    faults: tuple[str, ...]  # the sizes, quotas and pools that it breaks


def read_assignment(problem: Problem, source: Path | str | pd.DataFrame | Upload) -> Assignment:
    """Read a table of team, person and perhaps role. Roles left blank go to who suits them best."""
    source = Path(source) if isinstance(source, str) else source
    table = read_table(source, expect=["team", "person", "role"])
    context = ProblemContext(Sources.from_stored(problem.inputs.files))
    seating, groups = context.seating, _groups(table, context)
    names_matter = any(term.kind == PLACES for term in problem.model.terms)
    names, lineups = _line_up(groups, table, context, names_matter)
    # Teams that nothing refers to by name are interchangeable, and an unused one is no team at all.
    kept = [
        number
        for number, lineup in enumerate(lineups)
        if lineup or names_matter or context.description.named_teams
    ]
    fits = [fit_team(number, names[number], lineups[number], context) for number in kept]
    faults = [*_overall(lineups, context), *(fault for fit in fits for fault in fit.faults)]
    if faults:
        return _reseated(problem, context, [names[number] for number in kept], fits, faults)
    number_of = np.full(len(problem.ids) + 1, NOBODY, np.int32)
    number_of[seating.eligible] = np.arange(len(seating.eligible))
    solution = number_of[[place.person for fit in fits for place in fit.places]]
    if tuple(names) != problem.team_names:
        problem = replace(problem, team_names=tuple(names))
    return Assignment(problem, solution, ())


def _groups(table: Table, context: ProblemContext) -> dict[str, list[Place]]:
    """By team as typed. A row with no team is someone left out, and one with no person a gap."""
    keys = context.description.people
    known = ("person", keys and keys.id, "id", "name")
    who = next((name for name in known if name and table.find(name)), "person")
    rows = [all(cells) for cells in zip(table.text("team"), table.text(who), strict=True)]
    if not any(rows):
        raise table.error("nobody in it has a team.")
    table = table.take(np.array(rows))
    codes, labels = table.codes("team")
    people = context.roster.present.positions(table, who).tolist()
    roles = table.text("role") if table.find("role") else [""] * len(table)
    groups: dict[str, list[Place]] = {label: [] for label in labels}
    first_row: dict[int, int] = {}
    for row, (person, role) in enumerate(zip(people, roles, strict=True)):
        if codes[first := first_row.setdefault(person, row)] != codes[row]:
            cause = f"is also in {labels[codes[first]]!r}, in {table.place(first)}."
            raise table.error(f"{context.roster.ids[person]!r} {cause}", row, who)
        groups[labels[codes[row]]].append(Place(person, role))
    return groups


def _line_up(
    groups: dict[str, list[Place]], table: Table, context: ProblemContext, names_matter: bool
) -> tuple[list[str], list[list[Place]]]:
    """The name and the members of each of the problem's teams, and then of any further ones."""
    seating = context.seating
    names = list(seating.names)
    lineups: list[list[Place]] = [[] for _ in names]
    by_name = names_matter or seating.named_by_user
    others: dict[str, Counter[int]] = {}
    for label, places in groups.items():
        number = seating.find(label)
        if number is None and context.description.named_teams:
            cause = f"there is no team {label!r}. {suggestion(label, names)}"
            raise table.error(cause, table.text("team").index(label), "team")
        if number is not None and by_name:
            lineups[number] += places
            continue
        pools = Counter(seating.homes[list({place.person for place in places})].tolist())
        if number is not None and not lineups[number] and not _misfit(pools, seating.teams[number]):
            names[number], lineups[number] = label, places
        else:
            others[label] = pools
    free: dict[TeamSeats, list[int]] = {}
    for number in reversed(range(0 if names_matter else len(names))):
        if not lineups[number]:
            free.setdefault(seating.teams[number], []).append(number)
    for exactly in (True, False):
        for label, pools in list(others.items()):
            misfits = {shape: _misfit(pools, shape) for shape in free if free[shape]}
            if misfits and not (exactly and min(misfits.values())):
                number = free[min(misfits, key=misfits.__getitem__)].pop()
                names[number], lineups[number] = label, groups[label]
                del others[label]
    return names + list(others), lineups + [groups[label] for label in others]


def _misfit(members: Counter[int], team: TeamSeats) -> int:
    """How many members find no seat, and how many seats that need one find no member."""
    seated = (members & Counter(team.pools)).total()
    return members.total() - seated + max(0, team.min_size - seated)


def _overall(lineups: list[list[Place]], context: ProblemContext) -> list[str]:
    roster, seating, faults = context.roster, context.seating, []
    if (used := sum(map(bool, lineups))) != len(seating.teams):
        faults.append(f"The table has {counted(used, 'team')} in place of {len(seating.teams):,}.")
    placed = [place.person for lineup in lineups for place in lineup]
    if seating.place_everyone and (out := np.setdiff1d(np.arange(len(roster)), placed)).size:
        faults.append(
            f"{counted(len(out), 'person has', 'people have')} no team: {roster.named(out)}."
        )
    return faults


def _reseated(
    problem: Problem, context: ProblemContext, names: list[str], fits: list[Fit], faults: list[str]
) -> Assignment:
    """A seat for each member, open to anyone. An empty team keeps one seat, which stays empty."""
    rules = read_rules(context)
    teams, holders = [], []
    for fit in fits:
        places = [place for place in fit.places if place.person != NOBODY]
        people = [place.person for place in places]
        roles = tuple(place.role for place in places)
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
