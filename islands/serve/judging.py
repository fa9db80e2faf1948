"""Scores the page's teams as `score` does, and has them put into the report's words."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from islands.engine.adapter import Solutions
from islands.serve.steps import TeamList, lists_of, table_of
from islands.teams.explaining import describe
from islands.words import Wording
from problems.assignments.reading import read_assignment
from problems.context import ProblemContext
from problems.problem import Problem
from tracking.tables.teams import teams_table
from tracking.word_records import SolutionWords, Trade

# How many teams are scored with a latecomer in them. Each try takes longer among more people.
MOST_TRIED, MOST_TRIED_AMONG_MANY, MANY_PEOPLE = 8, 3, 500


class Judged(NamedTuple):
    """Some teams, scored."""

    teams: list[TeamList]  # as they were given, but with roles filled in and members in order
    table: pd.DataFrame  # teams.csv
    scored: Solutions
    words: SolutionWords
    faults: tuple[str, ...]  # the sizes, quotas and roles that they break
    broken: tuple[str, ...]  # the rules
    remarks: tuple[str, ...]
    violation: float


class Judge:
    """Scores teams of one problem. Its table is read once, so that each edit is scored quickly."""

    def __init__(self, problem: Problem, context: ProblemContext) -> None:
        self.problem, self.wording = problem, Wording(problem, context)

    def judge(self, teams: list[TeamList]) -> Judged:
        """Score teams, whatever they break."""
        given = read_assignment(self.problem, table_of(teams), self.wording.context)
        scored = describe(given.problem, given.solution[None])
        assert scored.staffing
        table = teams_table(scored.staffing, 0)
        order = {(team.round, team.name): at for at, team in enumerate(teams)}
        rounds = table["round"].tolist() if teams[0].round else [0] * len(table)
        places = [order.get(key, 0) for key in zip(rounds, table["team"].tolist(), strict=True)]
        table = table.iloc[np.argsort(places, kind="stable")].reset_index(drop=True)
        remarks, rules = scored.staffing.remarks[0], scored.broken_rules[0]
        return Judged(
            teams=lists_of(table, order),
            table=table,
            scored=scored,
            words=self.wording.of(scored),
            faults=given.faults,
            broken=remarks[:rules],
            remarks=remarks[rules:],
            violation=float(scored.values[0, -1]) + len(given.faults),
        )

    def effect(self, before: Judged, after: Judged) -> dict[str, list[str]]:
        """What a change gains, costs and breaks."""
        trade: Trade = self.wording.trade(before.words, after.words)
        rules = [cost for cost in trade["costs"] if cost.startswith("breaks the rule")]
        return {
            "gains": trade["gains"],
            "costs": [cost for cost in trade["costs"] if cost not in rules],
            "breaks": rules + [fault for fault in after.faults if fault not in before.faults],
        }

    def place(self, person: str, teams: list[TeamList], closed: list[str]) -> None:
        """Put a latecomer where they fit best among the smallest teams that are not `closed`."""
        for number in dict.fromkeys(team.round for team in teams):
            own = [team for team in teams if team.round == number and team.name not in closed]
            tried = self._with_room(person, own)
            costs = []
            for team in tried:
                team.members.append((person, ""))
                costs.append(self._cost(self.judge(teams)))
                team.members.pop()
            if tried:
                tried[costs.index(min(costs))].members.append((person, ""))

    def _with_room(self, person: str, teams: list[TeamList]) -> list[TeamList]:
        """The teams to try someone in: those that are for them, have room, run and are small."""
        seating, who = self.wording.context.seating, np.array([self.problem.ids.index(person)])
        seats = dict(zip(seating.names, seating.teams, strict=True))

        def rank(team: TeamList) -> tuple[bool, bool, bool, int]:
            own, size = seats.get(team.name), len(team.people)
            allowed = own is not None and seating.may_sit(who, own).any()
            return not allowed, own is None or size >= len(own.pools), not size, size

        ranks = sorted(((rank(team), team) for team in teams), key=lambda pair: pair[0])
        most = MOST_TRIED_AMONG_MANY if len(self.problem.ids) > MANY_PEOPLE else MOST_TRIED
        return [team for key, team in ranks[:most] if key[:3] == ranks[0][0][:3]]

    def _cost(self, judged: Judged) -> tuple[float, float]:
        """The violation, and then how far the objectives are from their ideals in all."""
        values = judged.words["values"]
        spans = (each for each in self.problem.objectives if each.worst != each.ideal)
        gaps = ((values[each.name] - each.ideal) / (each.worst - each.ideal) for each in spans)
        return judged.violation, sum(gaps)
