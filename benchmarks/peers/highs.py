"""HiGHS alone on a compromise: the tangent cuts of `exact`, with no search first.

Nor are any candidates ruled out beforehand: that is left to the solver's own presolve.
"""

import time

import numpy as np

import islands
from benchmarks.common.running import import_seconds
from benchmarks.common.traces import Trace
from benchmarks.peers.agreement import scored
from islands.engine.compromise import Compromise, scaled_weights
from islands.teams.exact import linear_model
from islands.teams.exact.proof import TOLERANCE, SolverStatus, ask_solver, check_linear
from problems.cores import local_cores

NAME = "HiGHS alone"


def fits(problem: islands.Problem) -> bool:
    try:
        check_linear(problem, tuple(range(len(problem.objectives))))
    except islands.InputError:
        return False
    return True


def runs(problem: islands.Problem, seconds: float) -> list[Trace]:
    """On one thread, and on all. It takes no seed, so each is run once."""
    return [_search(problem, seconds, threads) for threads in sorted({1, local_cores()})]


def _search(problem: islands.Problem, seconds: float, threads: int) -> Trace:
    """The start of the solver's process counts as start-up."""
    objectives = problem.objectives
    ends = [np.array([o.ideal, o.worst]) * (-1 if o.maximise else 1) for o in objectives]
    compromise = Compromise(scaled_weights(None, objectives), *np.transpose(ends))
    program = linear_model.program_of(problem.model, compromise)
    no_start, startup = np.zeros(len(program.choices.person), bool), import_seconds("highspy")
    began, found = time.perf_counter(), dict[tuple[int, ...], float]()

    def clock() -> float:
        taken = time.perf_counter() - began
        return taken - min(startup, 0.9 * taken)

    def note(status: SolverStatus) -> None:
        if status.taken is not None:
            found.setdefault(tuple(status.taken), clock())

    def distance(taken: tuple[int, ...]) -> float:
        solution = linear_model.solution_of(problem.model, program.choices, list(taken))
        return float(compromise.distances(scored(NAME, problem, solution)[None])[0])

    status = ask_solver(program, no_start, lambda: clock() > seconds, threads, note)
    proven_at = clock() if status.end == "optimal" else np.inf
    run = Trace(
        [(at, distance(each)) for each, at in found.items()], startup, status.bound, proven_at
    )
    if proven_at < np.inf and abs(run.cost - run.bound) > TOLERANCE:
        raise RuntimeError(f"{NAME} proves {run.bound} on {problem.name}, but scores {run.cost}.")
    return run
