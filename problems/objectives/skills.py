"""Objectives over the members' skills."""

import numpy as np

from problems.context import ProblemContext
from problems.model import terms
from problems.model.terms.extremes import extreme_sums
from problems.objectives.kind import ObjectiveKind, Part
from problems.spec.criteria import ObjectiveSpec
from problems.tables.text_matching import category


def expertise(spec: ObjectiveSpec, context: ProblemContext) -> list[Part]:
    """The sum of each holder's level in the role of their seat.

    A seat counts 0 unless its role is one that the problem asks for.
    """
    asked = {category(role) for team in context.spec.named_teams for role, _ in team.roles}
    if not asked:
        raise spec.error("expertise needs a [[team]] with `roles`.")
    row_of: dict[str, int] = {}
    levels, rows = [np.zeros(len(context.seating.eligible))], []
    for team in context.seating.teams:
        for role in team.roles or [""] * len(team.pools):
            if (key := category(role)) in asked and key not in row_of:
                row_of[key] = len(levels)
                levels.append(context.for_model(context.skills.levels(role, spec)))
            rows.append(row_of.get(key, 0))
    return [Part(terms.seat_levels(np.array(levels), np.array(rows, np.int32)), "expertise")]


def depth_or_breadth(spec: ObjectiveSpec, context: ProblemContext) -> list[Part]:
    """For each team that lists `skills`, the sum of its members' levels in them.

    Breadth caps each level at 1. The bounds take the best and the worst people for each skill
    separately, whether or not they may join the team.
    """
    if spec.over == "worst":
        raise spec.error(f"{spec.kind} is measured team by team, so `over` does not apply.")
    parts = []
    for number, team in enumerate(context.spec.named_teams):
        if not team.skills:
            continue
        if len(set(map(category, team.skills))) < len(team.skills):
            raise team.error("`skills` lists a skill twice.")
        levels = np.array([context.skills.levels(skill, team) for skill in team.skills])
        if spec.kind == "breadth":
            levels = np.minimum(levels, 1)
        seats = context.seating.teams[number]
        sizes = (1 if seats.multi_role else seats.min_size, len(seats.pools))
        low, high = np.sum([extreme_sums(skill, *sizes) for skill in levels], axis=0)
        term = terms.total(context.for_model(levels.sum(axis=0))).replace(team=number)
        parts.append(Part(term, f"{spec.kind} of {team.name}", (float(low), float(high))))
    if not parts:
        raise spec.error(f"{spec.kind} needs a [[team]] with `skills`.")
    return parts


EXPERTISE = ObjectiveKind("expertise", ObjectiveSpec, expertise, maximised=True)
DEPTH = ObjectiveKind("depth", ObjectiveSpec, depth_or_breadth, maximised=True, by_team=True)
BREADTH = ObjectiveKind("breadth", ObjectiveSpec, depth_or_breadth, maximised=True, by_team=True)
