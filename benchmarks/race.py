"""Quality against time beside the best peer, and which of the two gets to each level sooner."""

import json
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from math import inf
from typing import Any, NamedTuple

import numpy as np

import islands
from benchmarks.common.cases import FRONT_SIZE, Case, find_cases, hypervolume_ratio, with_folder
from benchmarks.common.processes import run_command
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
from benchmarks.common.tables import table
from benchmarks.common.traces import (
    SOONER_COLUMNS,
    Side,
    Trace,
    best_setting,
    shared_levels,
    side_of,
    sooner_cells,
)
from benchmarks.peers import cpsat, nsga2
from problems.jit.arrays import Floats2

LOOKS = 120  # at a peer's archive, spread evenly over the logarithm of time


class Race(NamedTuple):
    """A cost times `sign` is the measure as users know it."""

    name: str
    measure: str
    sign: float
    best_known: float | None  # as a cost
    seconds: float
    ours: Side
    theirs: Side

    def shown(self, cost: float) -> str:
        digits = ".4f" if self.measure == "hypervolume ratio" else ".6g"
        return f"{self.sign * cost + 0.0:{digits}}" if cost < inf else "nothing feasible"

    @property
    def direction(self) -> str:
        return f"{self.measure} {'↑' if self.sign < 0 else '↓'}"


def race_of(stored: Sequence[Any]) -> Race:
    """A race that has been through JSON."""
    name, measure, sign, best_known, seconds, ours, theirs = stored
    return Race(name, measure, sign, best_known, seconds, side_of(ours), side_of(theirs))


def startup_seconds(case: Case) -> float:
    """All that a command of one epoch takes beside its search, the writing of results included."""
    with scratch() as folder:
        whole = run_command(["solve", case.path, "--epochs", 1, "--no-mlflow", "--out", "run"])
        searching = json.loads((folder / "run" / "run.json").read_text())["search_seconds"]
    return whole.seconds - searching


def our_side(
    case: Case, cost: Callable[[Floats2], float], seconds: float, seeds: int, **settings: Any
) -> Side:
    """The fronts are scored after each run, so that scoring takes none of its time."""
    runs, startup = [], startup_seconds(case)
    for seed in range(seeds):
        seen: list[islands.Progress] = []
        finished(solve(case.problem, seed=seed, time=seconds, on_epoch=seen.append, **settings))
        runs.append(Trace([(e.seconds, cost(case.points(e.front))) for e in seen], startup))
    return Side("team-islands", runs)


def race_for_front(
    processes: Executor, case: Case, seconds: float, seeds: int, peer_seeds: int
) -> Race:
    """With no known front, a short run of ours gives the scale."""
    known = case.front
    if known is None:
        known = case.points(finished(solve(case.problem, epochs=4)).front)

    def cost(points: Floats2) -> float:
        return -hypervolume_ratio(points, known) if len(points) and len(known) else inf

    def peer(setting: nsga2.Setting, seed: int) -> Trace:
        answer = nsga2.search(processes, case.problem, setting, seconds, seed)
        looks = np.geomspace(seconds / 1000, seconds, LOOKS).tolist()
        fronts = answer.fronts(FRONT_SIZE, looks)
        return Trace(list(zip(looks, map(cost, fronts), strict=True)), import_seconds(nsga2.MODULE))

    theirs = best_setting({str(each): partial(peer, each) for each in nsga2.SETTINGS}, peer_seeds)
    ours = our_side(case, cost, seconds, seeds)
    return Race(case.name, "hypervolume ratio", -1, -1, seconds, ours, theirs)


def race_for_best(processes: Executor, case: Case, seconds: float, seeds: int) -> Race:
    """On the first objective alone, beside CP-SAT."""
    name, sign = case.names[0], float(case.signs[0])
    theirs = best_setting(cpsat.searches(processes, case.problem, 0, seconds), seeds)
    ours = our_side(
        case, lambda found: found[:, 0].min(initial=inf), seconds, seeds, objectives=name
    )
    known = case.reference.get("best", {}).get(name)
    return Race(
        case.name, name, sign, None if known is None else sign * known, seconds, ours, theirs
    )


def final_table(races: Sequence[Race]) -> str:
    """Medians, with the worst and the best seed."""

    def cell(race: Race, side: Side) -> str:
        costs = [run.cost for run in side.runs]
        ends = dict.fromkeys(map(race.shown, (max(costs), min(costs))))
        return race.shown(side.cost) + f" ({' to '.join(ends)})" * (len(ends) > 1)

    columns = ("Problem", "Measure", "Best known", "Ours", "The peer", "Its best setting")
    rows = (
        (
            race.name,
            race.direction,
            None if race.best_known is None else race.shown(race.best_known),
            cell(race, race.ours),
            cell(race, race.theirs),
            race.theirs.name,
        )
        for race in races
    )
    return table(columns, rows)


def sooner_table(races: Sequence[Race]) -> str:
    rows = (
        (race.name, race.shown(level), *sooner_cells(race.ours, race.theirs, level))
        for race in races
        for level in shared_levels([race.ours, race.theirs], race.seconds)
    )
    return table(("Problem", "Level", *SOONER_COLUMNS), rows)


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.race", __doc__)
    add = with_folder(parser).add_argument
    add("--seeds", type=count, default=3, help="runs of each side (3)")
    add("--time", "--peer-time", type=positive, default=10, help="seconds for each side (10)")
    add("--peer-seeds", type=count, help="pymoo's runs (as many as ours)")
    options = parser.parse_args(arguments)
    seeds = options.seeds, options.peer_seeds or options.seeds
    cases = [case for case in find_cases(options.folder, options.match) if case.kind == "front"]
    with peer_processes() as processes:
        races = [race_for_front(processes, case, options.time, *seeds) for case in cases]
    print(final_table(races), sooner_table(races), sep="\n\n")


if __name__ == "__main__":
    launch(main)
