"""The proven least compromise distance, for linear objectives (the MIQP of Ngo et al. 2022).

The islands search briefly (`algorithms/exact.py`), and HiGHS goes on from their best. It runs in
a process of its own, which can be ended at any moment, whereas HiGHS cannot always be interrupted.
"""

import time
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from cluster.child_process import ChildProcess
from cluster.workers import WorkFailed
from islands.engine.adapter import ProofRequest, UnsuitableAlgorithm
from islands.engine.island import Population, concatenate
from islands.teams.exact import linear_model
from islands.teams.exact.dominance import worth_keeping
from islands.teams.exact.effort import DEFAULT_SECONDS
from islands.teams.exact.linear_model import Program
from islands.teams.workspace import WorkerConfig
from operators.scoring.evaluation import evaluate, new_scorer
from problems.jit.arrays import Flags
from problems.problem import Problem
from problems.wording import listed

MOST_CHOICES = 1_000_000  # of a person for a team or role; HiGHS needs gigabytes beyond this
TOLERANCE = 1e-6  # a distance this near to the solver's bound is proven
POLL_SECONDS = 0.05


class SolverStatus(NamedTuple):
    """What the solver has reported so far. Each of its messages updates one field."""

    taken: list[int] | None = None  # the choices of its best solution
    bound: float = 0.0
    end: str | None = None  # "optimal" or "infeasible", once it is done


class CompromiseProver:
    """The prover of `exact` for a compromise of linear objectives."""

    tries_after = None

    def __init__(self, config: WorkerConfig) -> None:
        self._config = config

    def prove(
        self, front: Population, known: Mapping[str, Any], request: ProofRequest
    ) -> tuple[Population, dict[str, Any]]:
        """See `Prover.prove`."""
        return prove(self._config, front, request.seconds, request.interrupted)

    def standing(
        self, front: Population, known: Mapping[str, Any], tried_everything: bool
    ) -> dict[str, Any]:
        """Nothing, as no search follows this proof."""
        return {}


def check_linear(problem: Problem, searched: tuple[int, ...]) -> None:
    """Refuse objectives that are not plain sums, by name, and a problem too large to model."""
    others = {term.target for term in problem.model.terms if not linear_model.is_linear(term)}
    if names := [repr(problem.objectives[number].name) for number in searched if number in others]:
        raise UnsuitableAlgorithm(
            f"exact cannot model {listed(names)}. It takes depth, breadth, expertise, cost, "
            "choices and moves, summed over the teams.",
            "Name such objectives with --objectives, or leave out --algorithm to search instead.",
        )
    rules = [term for term in problem.model.terms if term.target == problem.model.objectives]
    if not linear_model.can_model(problem.model.replace(terms=rules)):
        raise UnsuitableAlgorithm("exact cannot model this problem's teams or rules.")
    if (count := linear_model.count_choices(problem.model)) > MOST_CHOICES:
        raise UnsuitableAlgorithm(
            f"exact would have to weigh {count:,} ways to put a person in a team, and takes at "
            f"most {MOST_CHOICES:,}."
        )


def prove(
    config: WorkerConfig, front: Population, seconds: float | None, interrupted: Callable[[], bool]
) -> tuple[Population, dict[str, Any]]:
    """The solver's best solution, if it has one, and what is proven, as entries for run.json.

    No feasible solution has a distance below `bound`. `gap` is the share of the best distance that
    lies above it, and 1 while nothing feasible is known.
    """
    deadline = time.monotonic() + (DEFAULT_SECONDS if seconds is None else seconds)

    def stop() -> bool:
        return interrupted() or time.monotonic() >= deadline

    assert config.compromise is not None
    model, feasible = config.model, front.take(front.scores[:, -1] == 0)
    program = linear_model.program_of(model, config.compromise)
    start = np.zeros(len(program.choices.person), bool)
    if feasible.size:
        best = feasible.solutions[feasible.scores[:, 0].argmin()]
        start = linear_model.taken_by(model, program.choices, best)
    kept = worth_keeping(model, program, stop) | start
    program = program.take(kept)
    status = ask_solver(program, start[kept], stop)
    found = front.take(slice(0))
    if status.taken is not None:
        solutions = linear_model.solution_of(model, program.choices, status.taken)[None]
        found = Population(solutions, config.scores(evaluate(new_scorer(model), solutions)))
    reason = "complete" if status.end else "interrupted" if interrupted() else "time"
    return found, _summary(status, concatenate([front, found])) | {"stop_reason": reason}


def _summary(status: SolverStatus, known: Population) -> dict[str, Any]:
    """The entries `proven`, `bound` and `gap` of run.json, given all known solutions."""
    least = float(known.scores[known.scores[:, -1] == 0, 0].min(initial=np.inf))
    if least == np.inf:
        if status.end == "infeasible":
            return {"proven": False, "bound": None, "gap": None, "infeasible": True}
        return {"proven": False, "bound": status.bound, "gap": 1.0}
    proven = least == 0 or (status.end == "optimal" and least - status.bound < TOLERANCE)
    bound = least if proven else min(status.bound, least)
    return {"proven": proven, "bound": bound, "gap": 0.0 if proven else 1 - bound / least}


def ask_solver(
    program: Program,
    start: Flags,
    stop: Callable[[], bool],
    threads: int = 1,
    watch: Callable[[SolverStatus], None] = lambda status: None,
) -> SolverStatus:
    """Run HiGHS until it is done or `stop` returns True.

    `start` marks the choices of a solution to start from, and is all False if there is none.
    `watch` is given the status after each of the solver's messages.
    """
    status = SolverStatus()
    with closing(ChildProcess("islands.teams.exact.tangent_cuts")) as solver:
        solver.send(_solver_input(program, start, threads))
        try:
            while not status.end and not stop():
                with suppress(TimeoutError):
                    status = status._replace(**solver.receive(POLL_SECONDS))
                    watch(status)
        except EOFError:
            status = status._replace(end="its process ended, perhaps for lack of memory")
    if status.end not in (None, "optimal", "infeasible"):
        raise WorkFailed(f"HiGHS could not finish the proof: {status.end}.")
    return status


def _solver_input(program: Program, start: Flags, threads: int) -> dict[str, Any]:
    """The program as plain arrays, so that the solver's process need not import SciPy.

    They hold one CSR matrix: first a row for each gap, then the rows that `low` and `high` bound.
    """
    rows = linear_model.stacked([program.seating, program.rules])
    matrix = sparse.vstack([program.gaps, rows.matrix], format="csr")
    return {
        "choices": len(start),
        "starts": matrix.indptr,
        "columns": matrix.indices,
        "amounts": matrix.data,
        "offsets": program.offsets,
        "low": rows.low,
        "high": rows.high,
        "start": np.flatnonzero(start),
        "threads": threads,
    }
