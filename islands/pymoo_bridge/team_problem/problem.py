"""A team problem as a pymoo problem, for trying other algorithms on it."""

from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem as PymooProblem

from islands.pymoo_bridge.duplicates import Duplicates
from islands.pymoo_bridge.team_problem.operators import (
    SameTeams,
    TeamCrossover,
    TeamKernels,
    TeamMutation,
    TeamRepair,
    TeamSampling,
)
from problems.errors import InputError
from problems.model import NOBODY
from problems.problem import Objective, Problem

# pymoo needs an objective, so a problem that has only rules minimises their violation.
_RULES_ALONE = Objective("rules", maximise=False, ideal=0.0, worst=1.0, anchored=False)


def to_pymoo(problem: Problem | str | Path) -> "TeamProblem":
    """Present a team problem as a pymoo Problem, so that any pymoo algorithm can search it.

    X gives the holder of each seat, or -1 for an empty seat. F is minimised, so a maximised
    objective is negated. If there are rules, G is their violation. If there is nothing but rules,
    F is the violation too.

    Parameters
    ----------
    problem : Problem, str or Path
        A team problem, or the path of a problem file.

    Returns
    -------
    pymoo.core.problem.Problem
        Besides pymoo's own methods, it has `operators()`, the keyword arguments with which a
        genetic algorithm makes only valid seatings; `repair()`, which lets other operators do so;
        and `teams(x)`, one solution as a table. `team_problem` is the problem that it came from,
        and `objectives` describes the columns of F. The operators also serve a class of your own
        around it. If that copies these two attributes, `solve` treats it as a team problem too.

    Raises
    ------
    InputError
        If `problem` is not a team problem, or its file has a mistake.

    Examples
    --------
    >>> import islands, pandas as pd
    >>> people = pd.DataFrame({"id": list("abcd"), "mark": [1, 2, 3, 4]})
    >>> problem = islands.build({
    ...     "people": {"file": people},
    ...     "teams": {"size": 2},
    ...     "objective": [{"kind": "balance", "column": "mark", "name": "fairness"}],
    ... })
    >>> from pymoo.algorithms.soo.nonconvex.ga import GA
    >>> from pymoo.optimize import minimize
    >>> seating = islands.to_pymoo(problem)
    >>> found = minimize(seating, GA(4, **seating.operators()), ("n_gen", 3), seed=1)
    >>> sorted(seating.teams(found.X).groupby("team")["mark"].sum().tolist())
    [5, 5]
    """
    if isinstance(problem, str | Path):
        from problems.loading import load

        problem = load(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"to_pymoo takes a team problem, not a {type(problem).__name__}.")
    return TeamProblem(problem)


class TeamProblem(PymooProblem):
    """A team problem as pymoo sees it. `to_pymoo` describes its X, F and G."""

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
        """The team problem's name."""
        return self.team_problem.name

    def operators(self) -> dict[str, Any]:
        """Keyword arguments for a pymoo algorithm, with which every solution is a valid seating."""
        return {
            "sampling": TeamSampling().using(self.kernels),
            "crossover": TeamCrossover().using(self.kernels),
            "mutation": TeamMutation().using(self.kernels),
            "eliminate_duplicates": Duplicates(SameTeams(self.team_problem.model)),
        }

    def repair(self) -> TeamRepair:
        """A repair for use with other operators, which makes a valid seating of any numbers."""
        return TeamRepair().using(self.kernels)

    def teams(self, x: ArrayLike) -> pd.DataFrame:
        """The teams of the solution `x`, as a table with the columns of teams.csv."""
        from islands.teams.explaining import describe
        from tracking.tables.teams import teams_table

        if np.size(x) != self.n_var:
            raise InputError(f"One solution has {self.n_var} numbers, not {np.size(x)}.")
        seats = self.kernels.checked(np.reshape(x, (1, -1)))
        staffing = describe(self.team_problem, seats).staffing
        assert staffing
        return teams_table(staffing, 0)

    @cached_property
    def kernels(self) -> TeamKernels:
        """The compiled kernels. Each process makes its own."""
        return TeamKernels(self.team_problem.model)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any]) -> None:
        values = self.kernels.values(x)
        out["F"] = values[:, : self.n_obj]
        if self.n_ieq_constr:
            out["G"] = values[:, -1:]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "kernels"}
