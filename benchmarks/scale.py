"""Generated rosters of growing size: time to read, time and memory to search, and the gain."""

import time
from argparse import Namespace

import numpy as np
import pandas as pd

import islands
from benchmarks.common.processes import run_command
from benchmarks.common.running import count, launch, parser_for, positive, scratch
from benchmarks.common.tables import header, row
from problems import generators

TEAM_SIZE = 5


def measure(people: int, options: Namespace) -> None:
    """The largest roster gets the whole time, and the others their share by size."""
    seconds = options.time * people / max(options.people)
    with scratch() as folder:
        (path,) = generators.roster(folder, seed=0, people=people, size=TEAM_SIZE)
        began = time.perf_counter()
        problem = islands.load(path)
        reading = time.perf_counter() - began
        where = ["--backend", options.backend, "--no-mlflow", "--out", "run"]
        timing = run_command(["solve", path, "--time", seconds, *where], 0.5)
        result = islands.open_run("run")
    ends = result.history.drop_duplicates("epoch")["seconds"].to_numpy()
    epoch = float(np.median(np.diff(ends, prepend=0)[len(ends) // 2 :]))
    shuffled = np.random.default_rng(0).permutation(people) % len(problem.team_names)
    teams = pd.DataFrame({"team": np.array(problem.team_names)[shuffled], "person": problem.ids})
    chance, ours = islands.score(problem, teams).objectives, result.pick().objectives
    gains = "; ".join(f"{name} {ours[name]:.4g} ({chance[name]:.4g})" for name in ours)
    row(
        people, len(problem.team_names), reading, seconds, timing.seconds, epoch, timing.peak, gains
    )


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.scale", __doc__)
    add = parser.add_argument
    add("--people", type=count, nargs="+", default=[1000, 3000, 10_000], help="the sizes")
    add("--time", type=positive, default=60, help="seconds of search for the largest (60)")
    add("--backend", choices=["ray", "inline"], default="ray")
    options = parser.parse_args(arguments)
    seconds = ("Seconds: reading", "searching", "whole command", "an epoch")
    header("Rosters", "People", "Teams", *seconds, "Peak MB", "Recommended teams (random teams)")
    for people in options.people:
        measure(people, options)


if __name__ == "__main__":
    launch(main)
