"""HiGHS alone on a compromise: the tangent cuts of `exact`, on every core, with no search first.

Nor are any candidates ruled out beforehand: that is left to the solver's own presolve.
"""

import time
from typing import NamedTuple

import numpy as np

import islands
from benchmarks.peers.agreement import scored
from islands.engine.compromise import Compromise, scaled_weights
from islands.teams.exact import linear_model
from islands.teams.exact.proof import TOLERANCE, ask_solver, check_linear
from problems.cores import local_cores

NAME = "HiGHS alone"


class Answer(NamedTuple):
    distance: float  # infinite if nothing feasible was found
    seconds: float
    proven: bool


def fits(problem: islands.Problem) -> bool:
    try:
        check_linear(problem, tuple(range(len(problem.objectives))))
    except islands.InputError:
        return False
    return True


def search(problem: islands.Problem, seconds: float) -> Answer:
    """The time includes the start of the solver's process."""
    objectives = problem.objectives
    ends = [np.array([o.ideal, o.worst]) * (-1 if o.maximise else 1) for o in objectives]
    compromise = Compromise(scaled_weights(None, objectives), *np.transpose(ends))
    program = linear_model.program_of(problem.model, compromise)
    no_start, began = np.zeros(len(program.choices.person), bool), time.perf_counter()
    answer = ask_solver(
        program, no_start, lambda: time.perf_counter() - began > seconds, local_cores()
    )
    taken, proven = time.perf_counter() - began, answer.end == "optimal"
    if answer.taken is None:
        return Answer(np.inf, taken, False)
    solution = linear_model.solution_of(problem.model, program.choices, answer.taken)
    distance = float(compromise.distances(scored(NAME, problem, solution)[None])[0])
    if proven and abs(distance - answer.bound) > TOLERANCE:
        raise RuntimeError(
            f"{NAME} proves {answer.bound} on {problem.name}, but scores {distance}."
        )
    return Answer(distance, taken, proven)
