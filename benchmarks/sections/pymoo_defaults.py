"""Our default for pymoo problems beside pymoo's own NSGA-II or GA, at equal evaluations.

    python -m benchmarks.pymoo_defaults --keep pymoo.json

pymoo runs with populations of 100, 40 and 10. Each side is scored on the front of the first 6,000
solutions that the problem itself saw, so the sample for our hypervolume box counts against us.
A cell is the median over the seeds. `+` marks a column that we are ahead of, and `-` one that we
are behind, by a two-sided Mann-Whitney test at 5%. Processor time is of the whole call, inline, and
is compared with that of the population of 100, which is pymoo's quickest. For three seeds that is
run again right after ours, so that both meet the same load on the machine.
"""

import json
import time
from argparse import Namespace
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

from benchmarks.common.running import count, finished, launch, parser_for, solve
from benchmarks.common.tables import header, row

POPULATIONS = (100, 40, 10)
SIGNIFICANCE = 0.05
TIMED_SEEDS = 3
WITHOUT_ISLANDS: dict[str, dict[str, Any]] = {
    "Isolated": {"topology": "none"},
    "One island": {"islands": 1},
}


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


def run_ours(problem: Any, evaluations: int, seed: int, **settings: Any) -> None:
    finished(solve(problem, evaluations=evaluations, seed=seed, backend="inline", **settings))


def run_pymoo(problem: Any, evaluations: int, seed: int, population: int) -> None:
    algorithm = (NSGA2 if problem.n_obj > 1 else GA)(pop_size=population)
    minimize(problem, algorithm, ("n_eval", evaluations), seed=seed)


def measure(
    search: Callable[[Any, int, int], None], case: StandardProblem, evaluations: int, seed: int
) -> tuple[float, float]:
    """The cost and the processor seconds of one run."""
    problem = case.make()
    problem.callback = Recorder()
    began = time.process_time()
    search(problem, evaluations, seed)
    seconds = time.process_time() - began
    return case.cost(problem.callback.feasible(evaluations)), seconds


def pymoo_costs(case: StandardProblem, population: int, options: Namespace) -> list[float]:
    """The cost of each seed. With `--keep`, only runs that the file lacks are made, and added."""
    kept = json.loads(options.keep.read_text()) if options.keep and options.keep.exists() else {}
    runs = kept.setdefault(json.dumps([*case, population, options.evaluations]), [])
    search = partial(run_pymoo, population=population)
    for seed in range(len(runs), options.seeds):
        runs.append(measure(search, case, options.evaluations, seed))
        if options.keep:
            options.keep.write_text(json.dumps(kept))
    return [cost for cost, _ in runs[: options.seeds]]


def verdict(ours: list[float], theirs: list[float]) -> str:
    """`+` if our costs are significantly lower, `-` if they are higher, else nothing."""
    test = mannwhitneyu(ours, theirs)
    if not test.pvalue < SIGNIFICANCE:
        return ""
    return "+" if test.statistic < len(ours) * len(theirs) / 2 else "-"


def compare(case: StandardProblem, options: Namespace) -> None:
    """Print one problem's row."""
    ours, seconds, ratios, seeds = [], [], [], range(options.seeds)
    for seed in seeds:
        cost, taken = measure(run_ours, case, options.evaluations, seed)
        ours.append(cost)
        seconds.append(taken)
        if seed < TIMED_SEEDS:
            quickest = partial(run_pymoo, population=POPULATIONS[0])
            ratios.append(taken / measure(quickest, case, options.evaluations, seed)[1])
    others = [pymoo_costs(case, population, options) for population in POPULATIONS]
    for settings in WITHOUT_ISLANDS.values() if options.without_islands else ():
        search = partial(run_ours, **settings)
        others.append([measure(search, case, options.evaluations, seed)[0] for seed in seeds])
    sign = -1 if case.reference else 1
    row(
        f"{case.name}, {case.measure}",
        f"{sign * median(ours):.5g}",
        *(f"{sign * median(costs):.5g} {verdict(ours, costs)}".strip() for costs in others),
        median(seconds),
        median(ratios),
    )


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.sections.pymoo_defaults", __doc__.splitlines()[0])
    add = parser.add_argument
    add("--match", default="", help="only the problems with this in their name")
    add("--evaluations", type=count, default=6000, help="of each run (6000)")
    add("--seeds", type=count, default=10, help="runs of each problem (10)")
    add("--keep", type=Path, metavar="FILE", help="keep pymoo's runs here, and use them again")
    add("--without-islands", action="store_true", help="also ours isolated, and on one island")
    options = parser.parse_args(arguments)
    columns = [f"pymoo, {size}" for size in POPULATIONS]
    columns += WITHOUT_ISLANDS if options.without_islands else ()
    run_ours(get_problem("zdt1"), 1, 0)  # loads the kernels, which no run should be timed for
    for title, cases in GROUPS.items():
        if chosen := [case for case in cases if options.match in case.name]:
            header(title, "Problem", "Ours", *columns, "Our seconds", "Times pymoo's")
            for case in chosen:
                compare(case, options)


if __name__ == "__main__":
    launch(main)
