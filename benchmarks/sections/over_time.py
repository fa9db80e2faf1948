"""Quality against time: fronts beside pymoo, and classes and rosters beside CP-SAT."""

from collections.abc import Sequence
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.ticker import FormatStrFormatter

from benchmarks.common import plots
from benchmarks.common.running import peer_processes
from benchmarks.common.section import Job, Section
from benchmarks.race import (
    Race,
    final_table,
    race_for_best,
    race_for_front,
    race_of,
    sooner_table,
)

FRONTS = ("cohesion/6", "cohesion/7", "experts/vis")
BESTS = ("classes/200", "rosters/second-term", "rosters/time-zones")
PLOT = "quality-against-time.png"


def measure(job: Job) -> list[Race]:
    seconds, seeds = job.sized(6, 1), job.sized(3, 1)
    with peer_processes() as processes:
        fronts = [race_for_front(processes, c, seconds, seeds, seeds) for c in job.cases(*FRONTS)]
        return fronts + [race_for_best(processes, c, seconds, seeds) for c in job.cases(*BESTS)]


def render(results: Sequence[Any], folder: Path) -> str:
    races = list(map(race_of, results))
    with plots.panels(folder / PLOT, len(races)) as panels:
        for axes, race in zip(panels, races, strict=True):
            _draw(axes, race)
    return tables(races)


def tables(races: Sequence[Race]) -> str:
    method = f"After {races[0].seconds:g} s; seeds: {len(races[0].ours.runs)}."
    sooner = "The first time at each level of quality:"
    return "\n\n".join([method, final_table(races), sooner, sooner_table(races)])


def _draw(axes: Any, race: Race) -> None:
    """The median seed, in a band from the worst to the best."""
    moments = np.geomspace(race.seconds / 400, race.seconds * 1.05, 300)
    for side, colour in ((race.ours, plots.OURS), (race.theirs, plots.THEIRS)):
        costs = np.array([[run.cost_at(at) for at in moments] for run in side.runs])
        lines = np.array([costs.min(axis=0), np.median(costs, axis=0), costs.max(axis=0)])
        best, middle, worst = race.sign * np.where(lines < inf, lines, np.nan)
        label = side.name.partition(",")[0] + ": nothing found" * (side.cost == inf)
        axes.step(moments, middle, where="post", color=colour, label=label, linewidth=2)
        axes.fill_between(moments, best, worst, step="post", color=colour, alpha=0.2, linewidth=0)
    if race.best_known is not None:
        known = race.sign * race.best_known
        axes.axhline(known, color=plots.GUIDE, linestyle=":", label="best known")
    axes.set(title=race.name, xscale="log", xlabel="seconds of search", ylabel=race.direction)
    axes.set_xlim(moments[0], moments[-1])
    axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.legend(frameon=False, fontsize="small")


SECTION = Section(measure, render)
