"""How long the islands take to match pymoo's serial NSGA-II when the objective is slow.

    python -m benchmarks.pymoo_problems

pymoo runs its default NSGA-II, with 100 individuals, on one core. The islands run on Ray with their
defaults, and keep a front of 100 too. Quality is hypervolume against 1.1 in every objective.
An evaluation keeps a core busy for 5 ms.

The islands' budget is the number of epochs at which they match that quality. It is found first,
without the delay; as a seed and a budget fix the front, the timed run then ends with that same
front. Its time is the whole call, with starting and ending Ray, MLflow and the run folder.
"""

import argparse
import contextlib
import io
import tempfile
import time
from typing import Any

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import islands

POPULATION, REFERENCE = 100, 1.1
STEP = 10  # epochs
HEADER = (
    "| Problem | pymoo: evaluations | hypervolume | seconds "
    "| Islands: evaluations | hypervolume | seconds | of which search | Share of pymoo's time |\n"
    "|---|---:|---:|---:|---:|---:|---:|---:|---:|"
)


class Slow(Problem):
    """One of pymoo's problems, made to spend processor time on every solution."""

    def __init__(self, name: str, seconds: float) -> None:
        self.quick, self.seconds = get_problem(name), seconds
        quick = self.quick
        super().__init__(n_var=quick.n_var, n_obj=quick.n_obj, xl=quick.xl, xu=quick.xu)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any]) -> None:
        end = time.thread_time() + self.seconds * len(x)
        while time.thread_time() < end:
            pass
        out["F"] = self.quick.evaluate(x)


def quality(points: np.ndarray) -> float:
    return float(moocore.hypervolume(points, ref=np.full(points.shape[1], REFERENCE)))


def front_quality(result: islands.Result) -> float:
    return quality(result.front.drop(columns=["solution", "violation"]).to_numpy())


def epochs_to_reach(name: str, target: float, seed: int, most_evaluations: int) -> int:
    """A few more epochs at a time, until the front is as good or the evaluations are spent."""
    result = islands.solve(
        Slow(name, 0.0),
        out=f"{name}-quick",
        seed=seed,
        epochs=STEP,
        front_size=POPULATION,
        backend="inline",
        mlflow=False,
    )
    while front_quality(result) < target and result.summary["evaluations"] < most_evaluations:
        with contextlib.redirect_stderr(io.StringIO()):  # each resume announces itself
            result = islands.resume(f"{name}-quick", epochs=STEP)
    return int(result.summary["epochs"])


def row(name: str, seconds: float, generations: int, seed: int) -> str:
    began = time.perf_counter()
    serial = minimize(Slow(name, seconds), NSGA2(POPULATION), ("n_gen", generations), seed=seed)
    serial_seconds, spent = time.perf_counter() - began, serial.algorithm.evaluator.n_eval
    target = quality(serial.F)
    epochs = epochs_to_reach(name, target, seed, 2 * spent)
    began = time.perf_counter()
    result = islands.solve(
        Slow(name, seconds), out=name, seed=seed, epochs=epochs, front_size=POPULATION
    )
    taken, reached = time.perf_counter() - began, front_quality(result)
    share = f"{taken / serial_seconds:.2f}" if reached >= target else "not reached"
    return (
        f"| {name.upper()} | {spent:,} | {target:.4f} | {serial_seconds:.1f} "
        f"| {result.summary['evaluations']:,} | {reached:.4f} | {taken:.1f} "
        f"| {result.summary['search_seconds']:.1f} | {share} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problems", nargs="*", default=["zdt1", "dtlz2"])
    parser.add_argument("--milliseconds", type=float, default=5.0, help="of one evaluation")
    parser.add_argument("--generations", type=int, default=100, help="of pymoo's run")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    print(HEADER, flush=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name in given.problems:
            print(row(name, given.milliseconds / 1000, given.generations, given.seed), flush=True)


if __name__ == "__main__":
    main()
