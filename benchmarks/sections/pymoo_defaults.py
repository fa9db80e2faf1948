"""Our default for pymoo problems beside pymoo and pygmo, at equal evaluations.

Each side is scored on the front of the first solutions that the problem itself saw, so the sample
for our hypervolume box counts against us.
"""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.individual import calc_cv
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions
from scipy.stats import mannwhitneyu

from benchmarks.common.running import finished, peer_processes, solve
from benchmarks.common.section import Job, Section
from benchmarks.common.tables import Cell, table
from benchmarks.peers import pygmo_islands

POPULATIONS = (100, 40, 10)
SIGNIFICANCE = 0.05


class StandardProblem(NamedTuple):
    """One of pymoo's problems, and how a front of it is scored."""

    name: str
    arguments: dict[str, int] = {}  # noqa: RUF012
    reference: tuple[float, ...] = ()  # With this point, the score is the hypervolume.

    def make(self) -> Any:
        return get_problem(self.name, **self.arguments)

    @property
    def measure(self) -> str:
        return "hypervolume ↑" if self.reference else "IGD ↓" if self.make().n_obj > 1 else "best ↓"

    def cost(self, feasible: np.ndarray) -> float:
        """The score of these feasible points, turned so that less is better."""
        if not len(feasible):
            return 0.0 if self.reference else np.inf
        if feasible.shape[1] == 1:
            return float(feasible.min())
        front = moocore.filter_dominated(feasible)
        if self.reference:
            return -float(moocore.hypervolume(front, ref=self.reference))
        objectives = front.shape[1]
        rays = [get_reference_directions("uniform", objectives, n_partitions=12)] * (objectives > 2)
        return float(moocore.igd(front, ref=self.make().pareto_front(*rays)))


_WFG = {"n_var": 10, "n_obj": 3}
# The default was tuned on the first group, among others. The second was fixed before the tuning,
# and took no part in it.
GROUPS = {
    "Tuned on": (
        StandardProblem("zdt1"),
        StandardProblem("zdt4"),
        StandardProblem("dtlz2", reference=(1.1, 1.1, 1.1)),
        StandardProblem("wfg4", _WFG, (2.2, 4.4, 6.6)),
        StandardProblem("osy", reference=(0, 80)),
        StandardProblem("rastrigin", {"n_var": 10}),
    ),
    "Held out": (
        StandardProblem("zdt3"),
        StandardProblem("dtlz1"),
        StandardProblem("wfg9", _WFG, (2.2, 4.4, 6.6)),
        StandardProblem("welded_beam", reference=(40, 0.02)),
        StandardProblem("griewank", {"n_var": 10}),
        StandardProblem("g7"),
    ),
}


class Recorder:
    """A problem's callback, which keeps the values of all that is evaluated."""

    def __init__(self) -> None:
        self.batches: list[dict[str, np.ndarray]] = []

    def __call__(self, x: np.ndarray, out: dict[str, np.ndarray]) -> None:
        self.batches.append({key: out.get(key, np.zeros((len(x), 0))).copy() for key in "FGH"})

    def feasible(self, most: int) -> np.ndarray:
        """The objectives of the feasible solutions among the first `most`."""
        F, G, H = (np.concatenate([each[key] for each in self.batches])[:most] for key in "FGH")
        return F[calc_cv(G=G, H=H) <= 0]


def run_ours(problem: Any, evaluations: int, seed: int) -> None:
    finished(solve(problem, evaluations=evaluations, seed=seed, backend="inline"))


def run_pymoo(problem: Any, evaluations: int, seed: int, population: int) -> None:
    algorithm = (NSGA2 if problem.n_obj > 1 else GA)(pop_size=population)
    minimize(problem, algorithm, ("n_eval", evaluations), seed=seed)


def one_run(
    search: Callable[[Any, int, int], None], case: StandardProblem, evaluations: int, seed: int
) -> tuple[float, float]:
    """The cost and the processor seconds of one run."""
    problem = case.make()
    problem.callback = Recorder()
    began = time.process_time()
    search(problem, evaluations, seed)
    seconds = time.process_time() - began
    return case.cost(problem.callback.feasible(evaluations)), seconds


def verdict(ours: list[float], theirs: list[float]) -> str:
    """`+` if our costs are significantly lower, `-` if they are higher, else nothing."""
    test = mannwhitneyu(ours, theirs)
    if not test.pvalue < SIGNIFICANCE:
        return ""
    return "+" if test.statistic < len(ours) * len(theirs) / 2 else "-"


def compare(case: StandardProblem, evaluations: int, seeds: int) -> dict[str, Any]:
    """The cost and the processor seconds of each seed, by solver and setting."""
    run_ours(case.make(), 1, 0)  # loads the kernels, which no run should be timed for
    searches: dict[str, Callable[[Any, int, int], None]] = {"ours": run_ours}
    searches |= {f"pymoo {size}": partial(run_pymoo, population=size) for size in POPULATIONS}
    for setting in pygmo_islands.settings_for(case.make()):
        searches[f"pygmo {setting}"] = partial(pygmo_islands.search, setting=setting)
    # Seed by seed, so that all meet the same load on the machine.
    runs = [
        [one_run(s, case, evaluations, seed) for s in searches.values()] for seed in range(seeds)
    ]
    by_search = dict(zip(searches, zip(*runs, strict=True), strict=True))
    return {
        "title": f"{case.name}, {case.measure}",
        "maximise": bool(case.reference),
        "runs": by_search,
    }


def measure(job: Job) -> dict[str, Any]:
    evaluations, seeds = job.sized(6000, 200), job.sized(10, 1)
    work = partial(compare, evaluations=evaluations, seeds=seeds)
    with peer_processes() as processes:
        groups = {title: processes.map(work, cases) for title, cases in GROUPS.items()}
        rows = {title: list(each) for title, each in groups.items()}
    return {"evaluations": evaluations, "seeds": seeds, "groups": rows}


def _row(title: str, maximise: bool, runs: dict[str, list[list[float]]]) -> list[Cell]:
    costs = {name: [cost for cost, _ in each] for name, each in runs.items()}
    pygmo = min((name for name in runs if name.startswith("pygmo")), key=lambda n: median(costs[n]))
    sign = -1 if maximise else 1
    cells = (
        f"{sign * median(costs[name]):.5g} {verdict(costs['ours'], costs[name])}".strip()
        for name in ("ours", *(f"pymoo {size}" for size in POPULATIONS), pygmo)
    )
    pairs = zip(runs["ours"], runs[f"pymoo {POPULATIONS[0]}"], strict=True)
    ratio = median(ours[1] / theirs[1] for ours, theirs in pairs)
    return [title, *cells, pygmo.removeprefix("pygmo "), f"{ratio:.1f}"]


def render(results: dict[str, Any], _: Path) -> str:
    columns = ["Ours", *(f"pymoo, {size}" for size in POPULATIONS), "pygmo", "Its best setting"]
    tables = [
        table([title, *columns, "Processor time"], (_row(**each) for each in rows))
        for title, rows in results["groups"].items()
    ]
    return "\n\n".join(
        ["{evaluations:,} evaluations; seeds: {seeds}.".format_map(results), *tables]
    )


SECTION = Section(measure, render)
