"""Our default for pymoo problems beside pymoo's own NSGA-II or GA, at equal evaluations.

    python -m benchmarks.pymoo_defaults --keep pymoo.json

pymoo runs with populations of 100, 40 and 10. Each side is scored on the front of the first 6,000
solutions that the problem itself saw, so the sample for our hypervolume box counts against us.
A cell is the median over the seeds. `+` marks a column that we are ahead of, and `-` one that we
are behind, by a two-sided Mann-Whitney test at 5%. Processor time is of the whole call, inline, and
is compared with that of the population of 100, which is pymoo's quickest.
"""

import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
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

from benchmarks.running import count, finished, launch, parser_for, solve
from benchmarks.tables import header, row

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


def run_ours(problem: Any, evaluations: int, seed: int, **settings: Any) -> None:
    finished(solve(problem, evaluations=evaluations, seed=seed, backend="inline", **settings))


def run_pymoo(problem: Any, evaluations: int, seed: int, population: int) -> None:
    algorithm = (NSGA2 if problem.n_obj > 1 else GA)(pop_size=population)
    minimize(problem, algorithm, ("n_eval", evaluations), seed=seed)


def measure(
    search: Callable[[Any, int, int], None], case: StandardProblem, evaluations: int, seeds: int
) -> list[tuple[float, float]]:
    """The cost and the processor seconds of each seed."""
    runs = []
    for seed in range(seeds):
        problem = case.make()
        problem.callback = Recorder()
        began = time.process_time()
        search(problem, evaluations, seed)
        seconds = time.process_time() - began
        runs.append((case.cost(problem.callback.feasible(evaluations)), seconds))
    return runs


def pymoo_runs(
    case: StandardProblem, population: int, evaluations: int, seeds: int, keep: Path | None
) -> list[tuple[float, float]]:
    """As `measure`, but from the file `keep` if that has the runs; if not, they are added to it."""
    kept = json.loads(keep.read_text()) if keep and keep.exists() else {}
    key = json.dumps([*case, population, evaluations])
    if len(kept.get(key, ())) < seeds:
        kept[key] = measure(partial(run_pymoo, population=population), case, evaluations, seeds)
        if keep:
            keep.write_text(json.dumps(kept))
    return list(kept[key][:seeds])


def verdict(ours: np.ndarray, theirs: np.ndarray) -> str:
    """`+` if our costs are significantly lower, `-` if they are higher, else nothing."""
    test = mannwhitneyu(ours, theirs)
    if not test.pvalue < SIGNIFICANCE:
        return ""
    return "+" if test.statistic < len(ours) * len(theirs) / 2 else "-"


def compare(case: StandardProblem, options: Any) -> None:
    """Print one problem's row."""
    budget, sign = (options.evaluations, options.seeds), -1 if case.reference else 1
    ours, seconds = np.transpose(measure(run_ours, case, *budget))
    theirs = [np.transpose(pymoo_runs(case, size, *budget, options.keep)) for size in POPULATIONS]
    others = [costs for costs, _ in theirs]
    if options.isolated:
        others.append(np.transpose(measure(partial(run_ours, topology="none"), case, *budget))[0])
    row(
        f"{case.name}, {case.measure}",
        f"{sign * np.median(ours):.5g}",
        *(f"{sign * np.median(costs):.5g} {verdict(ours, costs)}".strip() for costs in others),
        float(np.median(seconds)),
        float(np.median(seconds) / np.median(theirs[0][1])),
    )


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.pymoo_defaults", __doc__.splitlines()[0])
    add = parser.add_argument
    add("--match", default="", help="only the problems with this in their name")
    add("--evaluations", type=count, default=6000, help="of each run (6000)")
    add("--seeds", type=count, default=10, help="runs of each problem (10)")
    add("--keep", type=Path, metavar="FILE", help="keep pymoo's runs here, and use them again")
    add("--isolated", action="store_true", help="also run our islands without migration")
    options = parser.parse_args(arguments)
    columns = [f"pymoo, {size}" for size in POPULATIONS] + ["Isolated"] * options.isolated
    run_ours(get_problem("zdt1"), 1, 0)  # loads the kernels, which no run should be timed for
    for title, cases in GROUPS.items():
        if chosen := [case for case in cases if options.match in case.name]:
            header(title, "Problem", "Ours", *columns, "Our seconds", "Times pymoo's")
            for case in chosen:
                compare(case, options)


if __name__ == "__main__":
    launch(main)
