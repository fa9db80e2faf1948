"""How many generated squad problems `ga` and `aco` solve to the optimum that `exact` proves."""

from argparse import Namespace
from statistics import median

import numpy as np

import islands
from benchmarks.common.cases import gap
from benchmarks.common.compromises import SEARCHES, distance_of, seconds_to_reach
from benchmarks.common.running import (
    count,
    finished,
    launch,
    parser_for,
    place_to_run,
    positive,
    scratch,
    solve,
)
from benchmarks.common.tables import header, row
from problems import generators

Times = dict[str, list[float]]  # by search, for each proven set: the seconds to its optimum


def solve_set(law: str, seed: int, options: Namespace, times: Times) -> list[str]:
    """Add the set to `times`, and say what was missed."""
    with scratch() as folder:
        problem = islands.load(
            generators.squads(folder, seed=seed, law=law, people=options.people)[0]
        )
    proof = finished(solve(problem, algorithm="exact", time=options.proof_time, backend="inline"))
    if not proof.summary.get("proven"):
        return [f"set {seed} is unproven"]
    times["exact"].append(proof.summary["search_seconds"])
    optimum, misses = distance_of(proof), []
    for name in SEARCHES:
        result = finished(
            solve(
                problem, algorithm=name, compromise=True, time=options.time, backend=options.backend
            )
        )
        times[name].append(seconds_to_reach(result, optimum))
        if behind := gap(distance_of(result), optimum):
            misses.append(f"{name} on set {seed} by {behind:.3%}")
    return misses


def show(law: str, sets: int, times: Times, misses: list[str]) -> None:
    cells: list[float | None] = []
    for seconds in times.values():
        cells += [sum(each < np.inf for each in seconds), median(seconds) if seconds else None]
    row(law, sets, *cells, "; ".join(misses))


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.squads", __doc__)
    add = parser.add_argument
    add("--sets", type=count, default=50, help="problems, shared among the six laws (50)")
    add("--people", type=count, default=300, help="candidates in each (300)")
    add("--time", type=positive, default=1, help="seconds for ga and for aco (1)")
    add("--proof-time", type=positive, default=60, help="the most seconds for exact (60)")
    add("--backend", choices=["ray", "inline"], default="inline", help="for ga and aco (inline)")
    options, names = parser.parse_args(arguments), ("exact", *SEARCHES)
    columns = [f"{name}: {what}" for name in names for what in ("optima", "median seconds")]
    header("Generated squads", "Law", "Sets", *columns, "Missed")
    overall: Times = {name: [] for name in names}
    with place_to_run(options.backend):
        for first, law in enumerate(list(generators.LAWS)[: options.sets]):
            seeds = range(first, options.sets, len(generators.LAWS))
            times: Times = {name: [] for name in names}
            misses = [miss for seed in seeds for miss in solve_set(law, seed, options, times)]
            show(law, len(seeds), times, misses)
            overall = {name: overall[name] + times[name] for name in names}
    show("all", options.sets, overall, [])


if __name__ == "__main__":
    launch(main)
