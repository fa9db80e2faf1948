"""Rounds without rematches, beside CP-SAT: how many seeds find a schedule, and how soon."""

from collections import Counter
from itertools import combinations
from math import inf
from pathlib import Path
from statistics import median
from typing import Any

import pandas as pd

from benchmarks.common.running import finished, peer_processes, solve
from benchmarks.common.section import Job, Section
from benchmarks.common.tables import Cell, table
from benchmarks.common.traces import Side, Trace, best_setting, shown_seconds, side_of
from benchmarks.peers.cpsat import schedule
from benchmarks.peers.cpsat.schedule import Shape

TARGETS = (Shape(5, 3, 7), Shape(8, 3, 10), Shape(8, 4, 7), Shape(10, 4, 9))
HARDER = (Shape(6, 3, 8), Shape(8, 4, 9), Shape(8, 4, 10))  # which are known to have schedules


def rematches(teams: pd.DataFrame) -> int:
    """Counted from the table, not by the search."""
    members = teams.groupby(["round", "team"])["person"]
    met = Counter(pair for _, team in members for pair in combinations(sorted(team), 2))
    return met.total() - len(met)


def measure(job: Job) -> dict[str, Any]:
    seconds, seeds, rows = job.sized(10, 1), job.sized(3, 1), []
    with peer_processes() as processes:
        for shape in job.sized(TARGETS + HARDER, TARGETS[:1]):
            problem, runs = shape.problem(), []
            for seed in range(seeds):
                result = finished(solve(problem, seed=seed, time=seconds, backend="inline"))
                runs.append(Trace([(result.summary["search_seconds"], rematches(result.teams))]))
            settings = schedule.searches(processes, shape, seconds)
            theirs = best_setting(settings, seeds, worth_repeating=lambda run: run.cost < inf)
            rows.append((shape, Side("team-islands", runs), theirs))
    return {"seconds": seconds, "rows": rows}


def _cells(side: Side) -> list[Cell]:
    found = sum(run.cost == 0 for run in side.runs)
    return [f"{found} of {len(side.runs)}", shown_seconds(side.seconds_to(0))]


def render(results: dict[str, Any], _: Path) -> str:
    rows = []
    for shape, *sides in results["rows"]:
        ours, theirs = map(side_of, sides)
        target = "none in 10 s" if Shape(*shape) in TARGETS else None
        left = median(run.cost for run in ours.runs)
        rows.append(["-".join(map(str, shape)), target, left, *_cells(ours), *_cells(theirs)])
    columns = ["Teams-size-rounds", "Target", "Our rematches", "Seeds with none", "Seconds"]
    columns += ["CP-SAT: seeds with none", "Seconds"]
    return f"At most {results['seconds']} s.\n\n{table(columns, rows)}"


SECTION = Section(measure, render)
