"""A team problem as a pymoo problem, for trying other algorithms on it."""

from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem as PymooProblem

from islands.pymoo_bridge import team_operators
from islands.pymoo_bridge.duplicates import Duplicates
from islands.pymoo_bridge.team_operators import Workshop
from problems.errors import InputError
from problems.model import NOBODY
from problems.problem import Objective, Problem

_RULES_ALONE = Objective("rules", maximise=False, ideal=0.0, worst=1.0, anchored=False)


def to_pymoo(problem: Problem | str | Path) -> "TeamProblem":
    """A team problem, or a problem file, as a pymoo Problem. docs/pymoo.md shows its use."""
    if isinstance(problem, str | Path):
        from problems.loading import load

        problem = load(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"to_pymoo takes a team problem, not a {type(problem).__name__}.")
    return TeamProblem(problem)


class TeamProblem(PymooProblem):
    """X gives the holder of each seat, or -1. F is minimised: a maximised objective is negated.

    If there are rules, G is their violation. If there is nothing but rules, so is F.
    """

    def __init__(self, problem: Problem) -> None:
        model = problem.model
        self.team_problem, self.objectives = problem, problem.objectives or (_RULES_ALONE,)
        super().__init__(
            n_var=len(model.seat_team),
            n_obj=len(self.objectives),
            n_ieq_constr=int(any(term.target == model.objectives for term in model.terms)),
            xl=NOBODY,
            xu=model.people - 1,
            vtype=int,
        )

    def name(self) -> str:
        return self.team_problem.name

    def operators(self) -> dict[str, Any]:
        """Keyword arguments for a pymoo algorithm, with which every solution is a valid seating."""
        return {
            "sampling": team_operators.TeamSampling(),
            "crossover": team_operators.TeamCrossover(),
            "mutation": team_operators.TeamMutation(),
            "eliminate_duplicates": Duplicates(team_operators.SameTeams(self.team_problem.model)),
        }

    def repair(self) -> team_operators.TeamRepair:
        """For other operators than these: makes a valid seating of any numbers."""
        return team_operators.TeamRepair()

    def teams(self, x: ArrayLike) -> pd.DataFrame:
        """One solution, as teams.csv has it."""
        from islands.teams.explaining import describe
        from tracking.outputs import teams_table

        if np.size(x) != self.n_var:
            raise InputError(f"One solution has {self.n_var} numbers, not {np.size(x)}.")
        seats = self.workshop.checked(np.reshape(x, (1, -1)))
        staffing = describe(self.team_problem, seats).staffing
        assert staffing
        return teams_table(staffing, 0)

    @cached_property
    def workshop(self) -> Workshop:
        return Workshop(self.team_problem.model)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any]) -> None:
        values = self.workshop.values(x)
        out["F"] = values[:, : self.n_obj]
        if self.n_ieq_constr:
            out["G"] = values[:, -1:]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "workshop"}
