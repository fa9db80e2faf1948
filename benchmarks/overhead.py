"""The share of a run on Ray that is not the islands' own work, measured in two ways."""

import multiprocessing
import os
import time
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

import islands
from benchmarks.common.running import finished, place_to_run, scratch
from benchmarks.common.tables import row
from cluster.workers import Job
from islands.engine.adapter import ProblemAdapter
from islands.engine.island import EpochTask, Island
from islands.engine.settings import Settings
from islands.runs.problem_kinds import adapter_for
from islands.runs.starting import adapter_for_new_run

ACTORS, ISLANDS = 2, 4


@dataclass(frozen=True)
class TimedJob:
    """Each worker notes the processor time of its tasks in a file of its own."""

    job: Job
    folder: Path

    def prepare(self) -> Callable[[Any], Any]:
        work = self.job.prepare()

        def timed(task: Any) -> Any:
            began = time.thread_time()
            report = work(task)
            with (self.folder / f"{os.getpid()}.seconds").open("a") as file:
                print(time.thread_time() - began, file=file)
            return report

        return timed


def bare_epochs(path: Path, numbers: range, epochs: int) -> float:
    """The seconds that these islands take with no Ray, migration, merging, files or tracking."""
    search = adapter_for(islands.load(path), Settings(epochs=epochs, islands=ISLANDS), ACTORS)
    work, generations = search.job.prepare(), search.settings.migration_interval or 1
    living, began = [Island(number, {}) for number in numbers], time.perf_counter()
    for _ in range(epochs):
        living = [work(EpochTask(island, generations, None)).island for island in living]
    return time.perf_counter() - began


def overhead(options: Namespace) -> None:
    """Report the overhead by timing the tasks, and by repeating the epochs without Ray.

    The first figure is steady, but counts taking in migrants as work. The second uses two
    processes that never wait for each other. It includes migration, but varies with the machine's
    speed.
    """

    def timed_search(*arguments: Any, **keywords: Any) -> ProblemAdapter:
        search = adapter_for_new_run(*arguments, **keywords)
        search.job = TimedJob(search.job, Path.cwd())
        return search

    with scratch() as folder, place_to_run("ray", ACTORS):
        with patch("islands.runs.starting.adapter_for_new_run", timed_search):
            result = islands.solve(options.problem, time=options.time, islands=ISLANDS, out="run")
        busy = sum(np.loadtxt(file).sum() for file in folder.glob("*.seconds")) / ACTORS
    full, epochs = finished(result).summary["search_seconds"], result.summary["epochs"]
    detail = f"an actor worked on islands for {busy:.2f} s of {full:.2f} s"
    row("Ray, checkpoints, tracking and waiting", f"{1 - busy / full:.1%} of the run", detail)
    with ProcessPoolExecutor(ACTORS, multiprocessing.get_context("spawn")) as processes:
        shares = [range(first, ISLANDS, ACTORS) for first in range(ACTORS)]
        work = [processes.submit(bare_epochs, options.problem, each, epochs) for each in shares]
        bare = np.mean([each.result() for each in work])
    detail = f"its {epochs} epochs take {bare:.2f} s bare"
    row("The same and migration", f"{1 - bare / full:.1%} of the run", detail)
