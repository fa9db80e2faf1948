"""How long the islands take to match pymoo's serial NSGA-II when the objective is slow.

    python -m benchmarks.pymoo_problems

pymoo runs its default NSGA-II, with 100 individuals, on one core. The islands run on Ray with their
defaults, and keep a front of 100 too. Quality is hypervolume against 1.1 in every objective.
An evaluation keeps a core busy for 5 ms.

The islands' budget is the number of epochs at which they match that quality. It is found first, for
each seed, without the delay. The seed that needs the median budget is then timed; as a seed and a
budget fix the front, it ends with that same front. The time is of the whole call, with starting and
ending Ray, MLflow and the run folder.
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
    "| Islands: evaluations | hypervolume | seconds | of which search | Share of pymoo's time "
    "| Evaluations by seed |\n|---|---:|---:|---:|---:|---:|---:|---:|---:|---|"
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


def serial_run(name: str, seconds: float, generations: int, seed: int) -> Any:
    return minimize(Slow(name, seconds), NSGA2(POPULATION), ("n_gen", generations), seed=seed)


def budget_to_match(name: str, generations: int, seed: int) -> tuple[int, int]:
    """Evaluations and epochs until the front is as good as pymoo's, or has cost twice as much."""
    target, folder = quality(serial_run(name, 0.0, generations, seed).F), f"{name}-{seed}"
    result = islands.solve(
        Slow(name, 0.0),
        out=folder,
        seed=seed,
        epochs=STEP,
        front_size=POPULATION,
        backend="inline",
        mlflow=False,
    )
    most = 2 * POPULATION * generations
    while front_quality(result) < target and result.summary["evaluations"] < most:
        with contextlib.redirect_stderr(io.StringIO()):  # each resume announces itself
            result = islands.resume(folder, epochs=STEP)
    return result.summary["evaluations"], result.summary["epochs"]


def row(name: str, seconds: float, generations: int, seeds: int) -> str:
    budgets = [budget_to_match(name, generations, seed) for seed in range(seeds)]
    seed = sorted(range(seeds), key=budgets.__getitem__)[seeds // 2]
    began = time.perf_counter()
    serial = serial_run(name, seconds, generations, seed)
    serial_seconds, spent = time.perf_counter() - began, serial.algorithm.evaluator.n_eval
    target, epochs = quality(serial.F), budgets[seed][1]
    began = time.perf_counter()
    result = islands.solve(
        Slow(name, seconds), out=name, seed=seed, epochs=epochs, front_size=POPULATION
    )
    taken, reached = time.perf_counter() - began, front_quality(result)
    share = f"{taken / serial_seconds:.2f}" if reached >= target else "not reached"
    return (
        f"| {name.upper()} | {spent:,} | {target:.4f} | {serial_seconds:.1f} "
        f"| {result.summary['evaluations']:,} | {reached:.4f} | {taken:.1f} "
        f"| {result.summary['search_seconds']:.1f} | {share} "
        f"| {'; '.join(f'{evaluations:,}' for evaluations, _ in budgets)} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("problems", nargs="*", default=["zdt1", "dtlz2"])
    parser.add_argument("--milliseconds", type=float, default=5.0, help="of one evaluation")
    parser.add_argument("--generations", type=int, default=100, help="of pymoo's run")
    parser.add_argument("--seeds", type=int, default=5)
    given = parser.parse_args()
    print(HEADER, flush=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for name in given.problems:
            print(row(name, given.milliseconds / 1000, given.generations, given.seeds), flush=True)


if __name__ == "__main__":
    main()
