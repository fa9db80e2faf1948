"""How much sooner the product reaches the hypervolume that pymoo's NSGA-II ends with."""

import json
from argparse import Namespace
from statistics import median

import numpy as np

from benchmarks.common.cases import Case, find_cases, hypervolume_ratio, with_folder
from benchmarks.common.processes import run_command
from benchmarks.common.running import count, finished, launch, parser_for, positive, scratch, solve
from benchmarks.common.tables import header, row
from benchmarks.peers import nsga2
from problems.jit.arrays import Floats2

GROWTH = 1.3  # of the number of epochs, from one try to the next


def catch_up(case: Case, known: Floats2, target: float, seed: int, most: float) -> list[float]:
    """Seconds to the target: of search on Ray, of search inline, and of the whole command on Ray.

    A budget of epochs gives the same front on either back end, so it is found inline first.
    """
    epochs = 1
    while True:
        result = finished(solve(case.problem, seed=seed, epochs=epochs, backend="inline"))
        inline = result.summary["search_seconds"]
        if hypervolume_ratio(case.points(result.front), known) >= target:
            break
        if inline > most:
            return [np.inf] * 3
        epochs = max(epochs + 1, int(epochs * GROWTH))
    with scratch() as folder:
        options = ["--seed", seed, "--epochs", epochs, "--no-mlflow", "--out", folder / "run"]
        whole = run_command(["solve", case.path, "--backend", "ray", *options]).seconds
        on_ray = json.loads((folder / "run" / "run.json").read_text())["search_seconds"]
    return [on_ray, inline, whole]


def race(case: Case, options: Namespace) -> None:
    """With no known front, pymoo's first gives the scale."""
    seconds = options.peer_time
    fronts = [
        nsga2.search(case.problem, seconds, seed).points for seed in range(options.peer_seeds)
    ]
    known = fronts[0] if case.front is None else case.front
    if not len(known):
        row(case.name, "nothing feasible", None, None, None)
        return
    target = median(hypervolume_ratio(points, known) for points in fronts)
    times = [catch_up(case, known, target, seed, seconds / 4) for seed in range(options.seeds)]
    cells = [
        f"{ours:.3g} s: {seconds / ours:,.1f} times" if ours < np.inf else "not reached"
        for ours in map(median, zip(*times, strict=True))
    ]
    row(case.name, f"{target:.4f}", *cells)


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.race", __doc__)
    add = with_folder(parser).add_argument
    add("--seeds", type=count, default=5, help="our runs (5)")
    add("--peer-time", type=positive, default=60, help="pymoo's seconds (60)")
    add("--peer-seeds", type=count, default=1, help="pymoo's runs (1)")
    options = parser.parse_args(arguments)
    cases = [case for case in find_cases(options.folder, options.match) if case.kind == "front"]
    columns = ("Search on Ray", "Search on one core", "Whole command on Ray")
    header("Time to pymoo's hypervolume", "Problem", f"Ratio at {options.peer_time:g} s", *columns)
    for case in cases:
        race(case, options)


if __name__ == "__main__":
    launch(main)
