"""What running on Ray gains and costs: speed-up, overhead, memory and the driver's share."""

import time
from argparse import Namespace
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np
import pandas as pd

import islands
from benchmarks.common.processes import Sample, Usage, run_command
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
from benchmarks.overhead import ACTORS, ISLANDS, overhead
from cluster.ray_backend import backlog


def speed_up(options: Namespace) -> None:
    """Time the same epochs on two actors and on one."""
    seconds, epochs = {}, None
    for cores in (ACTORS, 1):
        with place_to_run("ray", cores):
            budget = None if epochs else options.time / 4
            result = finished(solve(options.problem, time=budget, epochs=epochs, islands=ISLANDS))
        seconds[cores], epochs = result.summary["search_seconds"], result.summary["epochs"]
    detail = f"{epochs} epochs in {seconds[ACTORS]:.2f} s and in {seconds[1]:.2f} s"
    row("Work of two actors against one", f"{seconds[1] / seconds[ACTORS]:.2f} times", detail)


def _workers(sample: Sample) -> list[Usage]:
    return [each for each in sample.processes if "IslandWorker" in each.title]


def long_run(options: Namespace) -> None:
    with scratch():
        timing = run_command(
            ["solve", options.problem, "--time", options.long, "--backend", "ray"],
            options.long / 100,
        )
    totals = np.array([sample.total for sample in timing.samples if _workers(sample)])
    fifths = [median(part) for part in np.array_split(totals, 5) if len(part)]
    detail = f"MB in each fifth: {', '.join(f'{each:,.0f}' for each in fifths)}"
    growth = fifths[-1] - fifths[min(1, len(fifths) - 1)]
    row(f"Memory over {options.long:g} s", f"{growth:+,.0f} MB from the second fifth on", detail)


def large_problem(options: Namespace) -> None:
    """Measure the actors' memory on a problem with a large matrix of distances between people."""
    people = int((options.megabytes * 1e6 / 8) ** 0.5)
    places = pd.DataFrame(
        np.random.default_rng(0).uniform(-60, 60, (people, 2)), columns=["lat", "lon"]
    )
    with scratch():
        places.to_csv("people.csv", index_label="id")
        Path("problem.toml").write_text(
            '[people]\nfile = "people.csv"\n[teams]\ncount = 20\n'
            '[[objective]]\nkind = "geography"\ncolumns = ["lat", "lon"]\n'
        )
        timing = run_command(
            [
                "solve",
                "problem.toml",
                "--time",
                options.time / 6,
                "--backend",
                "ray",
                "--no-mlflow",
            ],
            0.5,
        )
    busiest = max(timing.samples, key=lambda sample: sum(w.proportional for w in _workers(sample)))
    workers = _workers(busiest)
    private = max(worker.private for worker in workers)
    detail = (
        f"{len(workers)} actors hold {sum(each.proportional for each in workers):,.0f} MB; "
        f"with the driver and Ray, {busiest.total:,.0f} MB"
    )
    row(f"A problem of {options.megabytes:,} MB", f"{private:,.0f} MB private to an actor", detail)


def many_islands(options: Namespace) -> None:
    """Measure the driver's processor time for an island and epoch.

    Here many islands share a core, so they travel in batches. With a core each they would not.
    """
    with place_to_run("ray"):
        _driver_time(options, "in batches")
        with patch.multiple(backlog, BATCH_SECONDS=0, BRIEF_SECONDS=0):
            _driver_time(options, "one at a time")


def _driver_time(options: Namespace, sent: str) -> None:
    """From a longer run minus a shorter one."""
    problem, spent = islands.load(options.problem), []
    with scratch():
        for number, epochs in enumerate((1, 2, 2 + options.epochs)):  # the first one warms up
            began = np.array([time.process_time(), time.thread_time()])
            result = islands.solve(
                problem,
                islands=options.islands,
                epochs=epochs,
                migration_interval=1,
                out=f"{number}",
            )
            finished(result)
            spent.append(np.array([time.process_time(), time.thread_time()]) - began)
    whole, main_thread = 1000 * (spent[2] - spent[1]) / options.epochs / options.islands
    row(
        f"The driver, with {options.islands} islands sent {sent}",
        f"{whole:.2f} ms for each island and epoch",
        f"{main_thread:.2f} ms of it in the main thread",
    )


PARTS = {
    "speed-up": speed_up,
    "overhead": overhead,
    "large": large_problem,
    "many": many_islands,
    "long": long_run,
}


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.archipelago", __doc__)
    add = parser.add_argument
    add("problem", type=lambda text: Path(text).resolve())
    add("--only", nargs="+", choices=PARTS, default=list(PARTS), help="these parts (all)")
    add("--time", type=positive, default=60, help="seconds for overhead; others take a part (60)")
    add("--long", type=positive, default=600, help="seconds for long (600)")
    add("--megabytes", type=count, default=1000, help="the size for large (1000)")
    add("--islands", type=count, default=256, help="islands for many (256)")
    add("--epochs", type=count, default=10, help="epochs for many (10)")
    options = parser.parse_args(arguments)
    islands.load(options.problem)  # so that a bad file is refused before anything starts
    header("The archipelago", "What", "Figure", "From")
    for name in options.only:
        PARTS[name](options)


if __name__ == "__main__":
    launch(main)
