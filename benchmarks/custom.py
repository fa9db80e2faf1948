"""Time objectives written as functions against the built-in kinds that they equal, on one core.

The built-in kind runs for some epochs. Each form is then timed until it is within 1% of that
result, as a share of the way from a random solution. Compiling the function is timed apart.
"""

import time
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

import islands
from benchmarks.common.running import count, launch, parser_for
from benchmarks.common.tables import header, row

QUIET: dict[str, Any] = {"backend": "inline", "mlflow": False}
NEAR, PATIENCE = 0.01, 30  # A form is given up after this many times the built-in's whole run.


def total(members: Any, data: Any) -> Any:
    return data[members, 0].sum()


def disguised_total(members: Any, data: Any) -> Any:
    """The same value, but not recognised as a plain sum, so it is called for each team."""
    return abs(data[members, 0].sum())


def spread(members: Any, data: Any) -> Any:
    return np.ptp(data[members, 0])


def seconds_to(problem: islands.Problem, goal: float, seed: int, most: float) -> float:
    """Processor seconds until the one objective is down to the goal, or infinity."""
    began, reached = time.process_time(), [np.inf]

    def watch(progress: islands.Progress) -> bool:
        taken = time.process_time() - began
        reached.append(taken if min(progress.best.values()) <= goal else np.inf)
        return reached[-1] < np.inf or taken > most

    islands.solve(problem, seed=seed, epochs=10**6, on_epoch=watch, **QUIET)
    return reached[-1]


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.custom", __doc__)
    parser.add_argument("--people", type=count, default=200, help="in each problem (200)")
    parser.add_argument("--epochs", type=count, default=6, help="of the built-in kind (6)")
    parser.add_argument("--seeds", type=count, default=3, help="runs of each form (3)")
    options = parser.parse_args(arguments)
    marks = np.random.default_rng(0).uniform(0, 100, options.people).round(2)
    people = pd.DataFrame({"id": [f"p{number}" for number in range(len(marks))], "mark": marks})
    squads, split = {"team": [{"name": n, "size": 5} for n in "ABCD"]}, {"teams": {"size": 5}}
    cases: list[tuple[str, dict[str, Any], str, str, list[Any]]] = [
        ("Cheapest squads", squads, "cost", "sum", [total, disguised_total]),
        ("Least dearest team", split, "cost", "worst", [total, disguised_total]),
        ("Narrow teams", split, "narrow", "sum", [spread]),
    ]
    header("Own objectives", "Problem", "Function", "Load s", "Built-in s", "Function s", "Ratio")
    for name, tables, kind, over, functions in cases:
        tables, seeds = {"people": {"file": people}, **tables}, range(options.seeds)
        built_in = islands.build(
            {"objective": [{"kind": kind, "column": "mark", "over": over}], **tables}
        )
        drawn = islands.solve(islands.build(tables), **QUIET).teams
        random = islands.score(built_in, drawn).objectives[kind]
        runs = [islands.solve(built_in, seed=s, epochs=options.epochs, **QUIET) for s in seeds]
        goal = NEAR * random + (1 - NEAR) * median(run.front[kind][0] for run in runs)
        most = PATIENCE * median(run.summary["search_seconds"] for run in runs)
        theirs = median(seconds_to(built_in, goal, seed, most) for seed in seeds)
        for function in functions:
            own = {"kind": "custom", "function": function, "columns": ["mark"], "over": over}
            began = time.process_time()
            problem = islands.build({"objective": [own], **tables})
            loading = time.process_time() - began
            ours = median(seconds_to(problem, goal, seed, most) for seed in seeds)
            row(name, function.__name__, loading, theirs, ours, ours / theirs)


if __name__ == "__main__":
    launch(main)
