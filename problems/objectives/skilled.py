"""Objectives over the members' skills."""

import numpy as np

from problems.context import ProblemContext
from problems.model import terms
from problems.objectives.bounds import extreme_sums
from problems.objectives.parts import Part
from problems.spec.criteria import ObjectiveSpec
from problems.tables.words import category


def expertise(goal: ObjectiveSpec, context: ProblemContext) -> list[Part]:
    """A seat counts 0 unless its role is one that the problem asks for."""
    asked = {category(role) for team in context.description.named_teams for role, _ in team.roles}
    if not asked:
        raise goal.error("expertise needs a [[team]] with `roles`.")
    row_of: dict[str, int] = {}
    levels, rows = [np.zeros(len(context.seating.eligible))], []
    for team in context.seating.teams:
        for role in team.roles or [""] * len(team.pools):
            if (key := category(role)) in asked and key not in row_of:
                row_of[key] = len(levels)
                levels.append(context.own(context.skills.levels(role, goal)))
            rows.append(row_of.get(key, 0))
    return [Part(terms.seat_levels(np.array(levels), np.array(rows, np.int32)), "expertise")]


def scores(goal: ObjectiveSpec, context: ProblemContext) -> list[Part]:
    """Depth or breadth, for each team that lists `skills`.

    The bounds choose the best and the worst of anyone afresh for each skill.
    """
    if goal.over == "worst":
        raise goal.error(f"{goal.kind} is measured team by team, so `over` does not apply.")
    parts = []
    for number, team in enumerate(context.description.named_teams):
        if not team.skills:
            continue
        if len(set(map(category, team.skills))) < len(team.skills):
            raise team.error("`skills` lists a skill twice.")
        levels = np.array([context.skills.levels(skill, team) for skill in team.skills])
        if goal.kind == "breadth":
            levels = np.minimum(levels, 1)
        seats = context.seating.teams[number]
        sizes = (1 if seats.multi_role else seats.min_size, len(seats.pools))
        low, high = np.sum([extreme_sums(skill, *sizes) for skill in levels], axis=0)
        term = terms.total(context.own(levels.sum(axis=0))).replace(team=number)
        parts.append(Part(term, f"{goal.kind} of {team.name}", (float(low), float(high))))
    if not parts:
        raise goal.error(f"{goal.kind} needs a [[team]] with `skills`.")
    return parts
