"""Which of us, pymoo and pygmo gets to each hypervolume sooner when the objective is slow.

All three use every core and make equally many evaluations. Each is scored on all that it has
evaluated, by the hypervolume up to 1.1 in every objective. A peer's setting is the one that does
best on the same seeds without the delay.
"""

import os
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import moocore
import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem

from benchmarks.common.running import (
    count,
    finished,
    import_seconds,
    launch,
    parser_for,
    peer_processes,
    positive,
    scratch,
    solve,
)
from benchmarks.common.tables import header, row
from benchmarks.common.traces import SOONER_COLUMNS, Side, Trace, shared_levels, sooner_cells
from benchmarks.peers import nsga2, pygmo_islands
from benchmarks.sections.pymoo_defaults import POPULATIONS, run_pymoo
from problems.cores import local_cores

REFERENCE = 1.1
LOOKS = 100  # at what has been evaluated

Search = Callable[["Slow", int, int], None]  # of a problem, for so many evaluations, with a seed


class Slow(Problem):
    """One of pymoo's problems, made to spend processor time on every solution.

    Each process notes in a file of its own when an evaluation ended, and what it gave.
    """

    def __init__(self, name: str, seconds: float, folder: Path) -> None:
        self.quick, self.seconds, self.folder = get_problem(name), seconds, folder
        quick = self.quick
        super().__init__(n_var=quick.n_var, n_obj=quick.n_obj, xl=quick.xl, xu=quick.xu)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any]) -> None:
        out["F"], ends = self.quick.evaluate(x), []
        for _ in x:
            end = time.thread_time() + self.seconds
            while time.thread_time() < end:
                pass
            ends.append(time.time())
        with (self.folder / f"{os.getpid()}.points").open("ab") as file:
            file.write(np.column_stack([ends, out["F"]]).tobytes())

    def evaluated(self) -> np.ndarray:
        """A row for each evaluation, earliest first: its time, and its objectives."""
        numbers = np.concatenate([np.fromfile(file) for file in self.folder.glob("*.points")])
        rows = numbers.reshape(-1, 1 + self.n_obj)
        return rows[rows[:, 0].argsort(kind="stable")]


class _Spread(Problem):
    """The same problem, with each generation shared among processes."""

    def __init__(self, slow: Slow, processes: Executor) -> None:
        self.slow, self.processes = slow, processes
        super().__init__(n_var=slow.n_var, n_obj=slow.n_obj, xl=slow.xl, xu=slow.xu)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any]) -> None:
        parts = np.array_split(x, min(local_cores(), len(x)))
        out["F"] = np.concatenate(list(self.processes.map(self.slow.evaluate, parts)))


def _ours(problem: Slow, evaluations: int, seed: int) -> None:
    finished(solve(problem, evaluations=evaluations, seed=seed))


def _pymoo(population: int, problem: Slow, evaluations: int, seed: int) -> None:
    if not problem.seconds:
        return run_pymoo(problem, evaluations, seed, population)
    with peer_processes() as processes:
        list(processes.map(time.sleep, [0.5] * local_cores()))  # so that all have started
        return run_pymoo(_Spread(problem, processes), evaluations, seed, population)


def _pygmo(setting: pygmo_islands.Setting, problem: Slow, evaluations: int, seed: int) -> None:
    cores = local_cores() if problem.seconds else 1
    pygmo_islands.search(problem, evaluations, seed, setting, cores)


def traced(search: Search, name: str, delay: float, evaluations: int, seed: int) -> Trace:
    """Start-up is the time until another process evaluates, less the evaluations made here."""
    with scratch() as folder:
        problem, called = Slow(name, delay, folder), time.time()
        search(problem, evaluations, seed)
        seen = problem.evaluated()[:evaluations]
        (folder / f"{os.getpid()}.points").unlink(missing_ok=True)
        began = problem.evaluated()[0, 0] - delay if any(folder.glob("*.points")) else called
    corner, early = np.full(problem.n_obj, REFERENCE), (seen[:, 0] < began).sum() * delay
    steps = [
        (
            max(seen[last, 0] - began, 0) + early,
            -moocore.hypervolume(seen[: last + 1, 1:], ref=corner),
        )
        for last in np.linspace(0, len(seen) - 1, LOOKS).astype(int)
    ]
    return Trace(steps, began - called - early)


def _peer(
    settings: Mapping[str, Search],
    module: str,
    name: str,
    delay: float,
    evaluations: int,
    seeds: range,
) -> Side:
    """Its start-up is its import alone, as our own modules slow the start of its processes."""

    def cost(setting: str) -> float:
        return median(traced(settings[setting], name, 0, evaluations, seed).cost for seed in seeds)

    best = min(settings, key=cost)
    runs = [traced(settings[best], name, delay, evaluations, seed) for seed in seeds]
    return Side(best, [run._replace(startup=import_seconds(module)) for run in runs])


def compare(name: str, delay: float, evaluations: int, seeds: range) -> None:
    runs = [traced(_ours, name, delay, evaluations, seed) for seed in seeds]
    importing = import_seconds("islands.api, pymoo.optimize, ray")
    ours = Side("", [run._replace(startup=run.startup + importing) for run in runs])
    peers: dict[str, dict[str, Search]] = {
        nsga2.MODULE: {f"pymoo nsga2, {n}": partial(_pymoo, n) for n in POPULATIONS}
    }
    if pygmo_islands.installed():
        settings = pygmo_islands.FOR_FRONTS
        peers[pygmo_islands.MODULE] = {f"pygmo {each}": partial(_pygmo, each) for each in settings}
    for module, searches in peers.items():
        theirs = _peer(searches, module, name, delay, evaluations, seeds)
        ends = f"{-ours.cost:.4f}, {-theirs.cost:.4f}"
        seconds = evaluations * delay / local_cores()
        for level in filter(None, shared_levels([ours, theirs], seconds)):
            row(
                name.upper(), theirs.name, ends, f"{-level:.4f}", *sooner_cells(ours, theirs, level)
            )


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.pymoo_problems", __doc__)
    add = parser.add_argument
    add("problems", nargs="*", default=["zdt1", "dtlz2"], help="with several objectives")
    add("--milliseconds", type=positive, default=5.0, help="of one evaluation (5)")
    add("--generations", type=count, default=100, help="the budget, in 100 evaluations (100)")
    add("--seeds", type=count, default=5, help="runs of each side (5)")
    options = parser.parse_args(arguments)
    columns = ("Problem", "Peer", "At the end: ours, the peer's", "Level", *SOONER_COLUMNS)
    header("A slow objective", *columns)
    for name in options.problems:
        compare(name, options.milliseconds / 1000, 100 * options.generations, range(options.seeds))


if __name__ == "__main__":
    launch(main)
