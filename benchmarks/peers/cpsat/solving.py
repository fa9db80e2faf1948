"""One run of CP-SAT, with the time of each solution. OR-Tools is imported only where it runs."""

import time
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from importlib import import_module
from math import inf, lcm
from typing import Any, NamedTuple

import numpy as np

MODULE = "ortools.sat.python.cp_model"
PORTFOLIO = 8  # workers; with fewer, CP-SAT leaves out some of its searches
FINEST = 10**7  # the most steps of the objective to 1


class Formulation(NamedTuple):
    """The cost is `constant` plus the sum of `weights` times `expressions`."""

    read: Callable[[Any], Any]  # the solution, from the values of all variables
    weights: Sequence[float] = ()
    expressions: Sequence[Any] = ()
    constant: float = 0.0


class Answer(NamedTuple):
    solutions: list[Any]
    times: list[float]
    cost: float  # of the last solution, in the model
    bound: float
    proven_at: float  # that the last solution is the best, or that there is none
    building: float  # seconds, which the other times leave out


def run(
    formulate: Callable[[Any], Formulation],
    parameters: Mapping[str, Any],
    seconds: float,
    seed: int,
) -> Answer:
    cp_model = import_module(MODULE)
    began, program = time.perf_counter(), cp_model.CpModel()
    read, weights, expressions, constant = formulate(program)
    unit = _common_denominator(weights)
    if len(weights):
        whole = np.round(np.multiply(weights, unit)).astype(int).tolist()
        program.minimize(cp_model.LinearExpr.weighted_sum(list(expressions), whole))
    solver, solutions, times = cp_model.CpSolver(), [], []
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
    solver.parameters.catch_sigint_signal = False  # Ctrl-C must not pass for the end of a run.
    for name, value in parameters.items():
        setattr(solver.parameters, name, getattr(cp_model, value) if type(value) is str else value)

    class Recorder(cp_model.CpSolverSolutionCallback):  # type: ignore[name-defined]
        def on_solution_callback(self) -> None:
            times.append(self.wall_time)
            solutions.append(read(np.fromiter(self.response_proto.solution, np.int64)))

    building = time.perf_counter() - began
    status = solver.solve(program, Recorder())
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refuses its model or settings: {solver.solution_info()}")
    ended = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    cost, bound = inf, -inf
    if solutions:
        cost = solver.objective_value / unit + constant
        bound = solver.best_objective_bound / unit + constant
    return Answer(solutions, times, cost, bound, solver.wall_time if ended else inf, building)


def _common_denominator(weights: Sequence[float]) -> int:
    """With whole costs the solver can round its bound up, which ends many a proof."""
    unit = 1
    for weight in np.unique(np.round(weights, 12)):
        unit = lcm(unit, Fraction(weight).limit_denominator(FINEST).denominator)
        if unit > FINEST:
            return FINEST
    return unit
