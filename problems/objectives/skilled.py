"""Objectives over the members' skills."""

import numpy as np

from problems import terms
from problems.criteria import Goal
from problems.objectives.bounds import extreme_sums
from problems.objectives.parts import Part
from problems.setting import Setting
from problems.tables.words import category


def expertise(goal: Goal, setting: Setting) -> list[Part]:
    """A seat counts 0 unless its role is one that the problem asks for."""
    asked = {category(role) for team in setting.description.named_teams for role, _ in team.roles}
    if not asked:
        raise goal.error("expertise needs a [[team]] with `roles`.")
    row_of: dict[str, int] = {}
    levels, rows = [np.zeros(len(setting.seating.eligible))], []
    for team in setting.seating.teams:
        for role in team.roles or [""] * len(team.pools):
            if (key := category(role)) in asked and key not in row_of:
                row_of[key] = len(levels)
                levels.append(setting.own(setting.skills.levels(role, goal)))
            rows.append(row_of.get(key, 0))
    return [Part(terms.seat_levels(np.array(levels), np.array(rows, np.int32)), "expertise")]


def scores(goal: Goal, setting: Setting) -> list[Part]:
    """Depth or breadth, for each team that lists `skills`.

    The bounds choose the best and the worst of anyone afresh for each skill.
    """
    if goal.over == "worst":
        raise goal.error(f"{goal.kind} is measured team by team, so `over` does not apply.")
    parts = []
    for number, team in enumerate(setting.description.named_teams):
        if not team.skills:
            continue
        if len(set(map(category, team.skills))) < len(team.skills):
            raise team.error("`skills` lists a skill twice.")
        levels = np.array([setting.skills.levels(skill, team) for skill in team.skills])
        if goal.kind == "breadth":
            levels = np.minimum(levels, 1)
        seats = setting.seating.teams[number]
        sizes = (1 if seats.multi_role else seats.min_size, len(seats.pools))
        low, high = np.sum([extreme_sums(skill, *sizes) for skill in levels], axis=0)
        term = terms.total(setting.own(levels.sum(axis=0))).replace(team=number)
        parts.append(Part(term, f"{goal.kind} of {team.name}", (float(low), float(high))))
    if not parts:
        raise goal.error(f"{goal.kind} needs a [[team]] with `skills`.")
    return parts
