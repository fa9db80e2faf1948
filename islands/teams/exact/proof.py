"""The proven least compromise distance, for linear objectives (the MIQP of Ngo et al. 2022).

The islands search briefly (`algorithms/exact.py`), and HiGHS goes on from their best. It runs in
a process of its own, which can be ended at any moment, whereas HiGHS cannot always be interrupted.
"""

import io
import json
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from cluster.workers import WorkFailed
from islands.engine.adapter import UnsuitableAlgorithm
from islands.engine.island import Population, concatenate
from islands.teams.exact import linear_model
from islands.teams.exact.dominance import worth_keeping
from islands.teams.exact.linear_model import Program
from islands.teams.workspace import WorkerConfig
from operators.scoring.evaluation import evaluate, new_scorer
from problems.jit.arrays import Flags
from problems.problem import Problem
from problems.wording import listed

DEFAULT_SECONDS = 600.0  # for the proof, when the run has no --time
MOST_CHOICES = 1_000_000  # of a person for a team or role; HiGHS needs gigabytes beyond this
TOLERANCE = 1e-6  # a distance this near to the solver's bound is proven
POLL_SECONDS = 0.05


class Answer(NamedTuple):
    """What the solver has said so far."""

    taken: list[int] | None = None  # the choices of its best solution
    bound: float = 0.0
    end: str | None = None  # "optimal" or "infeasible", once it is done


def check_linear(problem: Problem, searched: tuple[int, ...]) -> None:
    """Refuse objectives that are not plain sums, by name, and a problem too large to model."""
    others = {term.target for term in problem.model.terms if not linear_model.is_linear(term)}
    if names := [repr(problem.objectives[number].name) for number in searched if number in others]:
        raise UnsuitableAlgorithm(
            f"exact cannot model {listed(names)}. It takes depth, breadth, expertise, cost, "
            "choices and moves, summed over the teams.",
            "Name such objectives with --objectives, or leave out --algorithm to search instead.",
        )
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
    answer = ask_solver(program, start[kept], stop)
    found = front.take(slice(0))
    if answer.taken is not None:
        solutions = linear_model.solution_of(model, program.choices, answer.taken)[None]
        found = Population(solutions, config.scores(evaluate(new_scorer(model), solutions)))
    reason = "complete" if answer.end else "interrupted" if interrupted() else "time"
    return found, _facts(answer, concatenate([front, found])) | {"stop_reason": reason}


def _facts(answer: Answer, known: Population) -> dict[str, Any]:
    least = float(known.scores[known.scores[:, -1] == 0, 0].min(initial=np.inf))
    if least == np.inf:
        if answer.end == "infeasible":
            return {"proven": False, "bound": None, "gap": None, "infeasible": True}
        return {"proven": False, "bound": answer.bound, "gap": 1.0}
    proven = least == 0 or (answer.end == "optimal" and least - answer.bound < TOLERANCE)
    bound = least if proven else min(answer.bound, least)
    return {"proven": proven, "bound": bound, "gap": 0.0 if proven else 1 - bound / least}


def ask_solver(
    program: Program, start: Flags, stop: Callable[[], bool], threads: int = 1
) -> Answer:
    """Let HiGHS work until it is done or `stop` says so. `start` may take no choice at all."""
    answer, arrays = Answer(), _packed(program, start, threads)
    script = Path(__file__).with_name("tangent_cuts.py")
    solver = subprocess.Popen(
        [sys.executable, "-P", script, str(len(arrays))],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C is for this process to heed
    )
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    talking = threading.Thread(target=_talk, args=(solver, arrays, lines.put), daemon=True)
    talking.start()
    try:
        while not answer.end and not stop():
            with suppress(queue.Empty):
                answer = answer._replace(**json.loads(lines.get(timeout=POLL_SECONDS)))
    finally:
        solver.kill()
        solver.wait()
        talking.join()
    if answer.end not in (None, "optimal", "infeasible"):
        raise WorkFailed(f"HiGHS could not finish the proof: {answer.end}.")
    return answer


def _talk(solver: "subprocess.Popen[bytes]", arrays: bytes, hear: Callable[[bytes], None]) -> None:
    """The solver's input stays open: it ends itself when that closes, should this process die."""
    assert solver.stdin
    assert solver.stdout
    with suppress(OSError), solver.stdin, solver.stdout:
        solver.stdin.write(arrays)
        solver.stdin.flush()
        for line in _whole_news(solver.stdout):
            hear(line)
    hear(b'{"end": "its process ended, perhaps for lack of memory"}')


def _whole_news(lines: Iterable[bytes]) -> Iterable[bytes]:
    """HiGHS now and then prints a line of its own."""
    return (line for line in lines if line.startswith(b'{"') and line.rstrip().endswith(b"}"))


def _packed(program: Program, start: Flags, threads: int) -> bytes:
    """One matrix by rows: first the gaps, then the rows with a `low` and a `high`."""
    rows, file = linear_model.stacked([program.seating, program.rules]), io.BytesIO()
    matrix = sparse.vstack([program.gaps, rows.matrix], format="csr")
    np.savez(
        file,
        choices=len(start),
        starts=matrix.indptr,
        columns=matrix.indices,
        amounts=matrix.data,
        offsets=program.offsets,
        low=rows.low,
        high=rows.high,
        start=np.flatnonzero(start),
        threads=threads,
    )
    return file.getvalue()
