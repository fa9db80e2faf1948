"""Recognises a user's own class around `to_pymoo`, by `team_problem` and `objectives`."""

import inspect
from typing import Any

from islands.pymoo_bridge.team_problem.problem import TeamProblem
from islands.pymoo_bridge.variables.row_layout import RowLayout
from problems.problem import Objective, Problem


def seating_problem(problem: Any, layout: RowLayout) -> TeamProblem | None:
    """The team problem whose seatings are this problem's solutions, if there is one.

    A wrapper with other variables than an integer for each seat has an encoding of its own.
    """
    if isinstance(problem, TeamProblem):
        return problem
    inner = getattr(problem, "team_problem", None)
    if isinstance(inner, Problem):
        inner = TeamProblem(inner)
    if not isinstance(inner, TeamProblem):
        return None
    kinds = [variable.kind for variable in layout.variables]
    return inner if kinds == ["integer"] * inner.n_var else None


def named_objectives(problem: Any) -> tuple[Objective, ...]:
    """The team objectives that the problem declares as its first columns of F.

    One that `__getattr__` merely forwards is no declaration, as the wrapper may have changed F.
    """
    if inspect.getattr_static(problem, "objectives", None) is None:
        return ()
    given = problem.objectives
    fits = isinstance(given, tuple | list) and len(given) <= problem.n_obj
    return tuple(given) if fits and all(isinstance(each, Objective) for each in given) else ()
