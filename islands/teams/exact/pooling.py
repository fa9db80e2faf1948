"""Lets optional teams that nothing tells apart, such as a project's copies, share their choices.

The program then says who is in any of them and how many of them run, and the members are dealt out
afterwards. Otherwise the solver would try every way to name the same teams.
"""

import numpy as np

from islands.teams.exact import choices as unpooled
from islands.teams.exact.choices import Choices
from islands.teams.exact.columns.team_types import team_types
from islands.teams.exact.rule_rows import is_linear
from problems import model as kinds
from problems.jit.arrays import Ints, Longs
from problems.model import NOBODY, Model


class PooledChoices:
    """The first team of each pool has the people's choices, and each team's choice to run."""

    def __init__(self, model: Model) -> None:
        choices = unpooled.choices_of(model)
        self._model, self._pools = model, _pools(model, choices)
        first = np.arange(len(model.min_size))
        for teams in self._pools:
            first[teams] = teams[0]
        choices = choices.take(choices.runs | (first[choices.team] == choices.team))
        self.choices = choices._replace(team=first[choices.team])

    def solution_of(self, choices: Choices, taken: Longs) -> Ints:
        """The solution for the numbers of some of these choices. A pool's teams are made even."""
        model, team, runs = self._model, choices.team[taken], choices.runs[taken]
        pooled = np.isin(team, [teams[0] for teams in self._pools])
        solution = unpooled.solution_of(model, choices, taken[~pooled])
        for teams in self._pools:
            members = choices.person[taken[(team == teams[0]) & ~runs]]
            running = max(int((runs & (team == teams[0])).sum()), 1)
            for each, people in zip(teams, np.array_split(members, running), strict=False):
                seats = solution[model.first_seat[each] : model.first_seat[each + 1]]
                seats[:] = np.append(people, np.full(len(seats), NOBODY))[: len(seats)]
        return solution


def _pools(model: Model, choices: Choices) -> list[list[int]]:
    """The groups of teams to pool. There are none if a rule cares who shares a team."""
    if not all(is_linear(term) or term.kind == kinds.RUNNING for term in model.terms):
        return []
    one_block = model.seat_kind[model.first_seat[:-1]] == model.seat_kind[model.first_seat[1:] - 1]
    able = one_block & np.isin(np.arange(len(one_block)), choices.team[choices.runs])
    groups = (each.teams for each in team_types(model)) if able.any() else ()
    return [teams for teams in groups if len(teams) > 1 and able[teams].all()]
