"""One `[[objective]]` of a problem, with all that its wording may draw on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from islands.teams.explaining import score_columns
from islands.words.memberships import Memberships
from islands.words.statements import Verdict
from problems.context import ProblemContext
from problems.jit.arrays import Floats
from problems.model import EVERY_TEAM, Term
from problems.problem import Objective, Problem

Teller = Callable[[Memberships], Verdict]


@dataclass(frozen=True)
class Goal:
    """An entry of the problem file, or its part for one team if it is measured team by team."""

    spec: Any  # of the class that its kind declares
    term: Term
    label: str
    objective: Objective
    column: str  # of the teams' scores
    alone: bool  # no other entry adds to that column
    problem: Problem
    context: ProblemContext
    random: Sequence[Memberships]  # the same random teams for every goal

    @property
    def maximised(self) -> bool:
        """Whether a higher measure is better."""
        return self.term.weight < 0

    def measures(self, teams: Memberships) -> Floats:
        """By team: what the search measures, before any weight."""
        sign = -1 if self.objective.maximise else 1
        return teams.scores(self.column) / (sign * self.term.weight)

    def counts(self, teams: Memberships) -> np.ndarray:
        """`measures`, for a kind that counts something."""
        measures = self.measures(teams)
        return np.where(np.isnan(measures), 0, np.rint(measures)).astype(int)

    def on_roster(self, by_person: np.ndarray, blank: float) -> np.ndarray:
        """Reorder one of the term's arrays from the people in the model to the roster."""
        eligible = self.problem.eligible
        found = np.full((len(self.problem.ids), *by_person.shape[1:]), blank, by_person.dtype)
        found[eligible] = by_person[: len(eligible)]
        return found

    def typical(self, by_team: Callable[[Memberships], Floats]) -> float:
        """The median of some figure over all random teams. It is NaN if none has that figure."""
        values = np.concatenate([[], *(by_team(teams)[teams.running] for teams in self.random)])
        values = values[~np.isnan(values)]
        return float(np.median(values)) if len(values) else np.nan


def goals_of(problem: Problem, context: ProblemContext, random: list[Memberships]) -> list[Goal]:
    """The goals in the order of the problem file. One with no weight is none."""
    names, column_of = score_columns(problem)
    terms, teams = problem.model.terms, len(problem.team_names) // problem.model.rounds
    counted = {
        number: entry
        for number, entry in enumerate(problem.term_entries)
        if terms[number].weight and terms[number].team < teams
    }
    entries_in: dict[int, set[int]] = {}
    for number, entry in counted.items():
        entries_in.setdefault(column_of[number], set()).add(entry)
    return [
        Goal(
            spec=context.spec.objectives[entry],
            term=terms[number],
            label=problem.term_labels[number],
            objective=problem.objectives[terms[number].target],
            column=names[column_of[number]],
            alone=len(entries_in[column_of[number]]) == 1 or terms[number].team != EVERY_TEAM,
            problem=problem,
            context=context,
            random=random,
        )
        for number, entry in counted.items()
    ]
