"""Solving, resuming and reopening runs from Python. The command line goes through these too."""

import time as clock
import warnings
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from islands.engine.archipelago import Archipelago
from islands.engine.settings import Settings, settings_from
from islands.pymoo_bridge.failures import CountingFailures
from islands.pymoo_bridge.packed_problem import PackedProblem
from islands.result import Result
from islands.runs.life_cycle import Run
from islands.runs.outcome import outcome_of
from islands.runs.problem_kinds import accept_problem, algorithm_names
from islands.runs.progress import watching
from islands.runs.stored_run import (
    StoredRun,
    adapter_for_new_run,
    begin_folder,
    extend_budget,
    new_key,
)
from problems.cores import local_cores
from problems.errors import InputError
from tracking.storage.folder import RunFolder


def solve(
    problem: Any,
    *,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: bool = False,
    seed: int = 0,
    islands: int | None = None,
    algorithm: Any = None,
    time: float | None = None,
    epochs: int | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    objectives: str | Sequence[str] | None = None,
    compromise: bool = False,
    weights: Mapping[str, float] | None = None,
    local_search: bool = True,
    front_size: int = 1000,
    population: int | None = None,
    crossover: float | None = None,
    mutation: float | None = None,
    topology: str | None = None,
    migration: str = "sync",
    migration_interval: int | None = None,
    migrants: int | None = None,
    selection: str = "best",
    replacement: str = "worst",
    backend: str = "ray",
    address: str | None = None,
    patience: float | None = None,
    mlflow: bool = True,
    experiment: str | None = None,
    log_teams: bool = False,
) -> Result:
    """Search a team problem, the path of a problem file, or a pymoo problem.

    With `out`, the run folder is written there. docs/settings.md describes the other arguments.
    For a pymoo problem, `algorithm` may also be a pymoo Algorithm, or a list of them and of names.
    Bad input raises `InputError` before anything starts. A fault that repeats raises `WorkFailed`,
    after the results so far are written. Ctrl-C returns the results so far.
    """
    arguments, began = locals(), clock.perf_counter()
    arguments["algorithm"], algorithms = algorithm_names(algorithm)
    given = {name: arguments[name] for name in Settings.model_fields if arguments[name] is not None}
    settings = settings_from(given)
    problem = accept_problem(problem, algorithms)
    if isinstance(problem, PackedProblem) and not progress:
        for doubt in problem.description.doubts:
            warnings.warn(doubt, stacklevel=2)
    adapter, key = adapter_for_new_run(problem, settings, local_cores()), new_key()
    folder = None if out is None else RunFolder(out)
    with ExitStack() as stack:
        if folder:
            folder.create(overwrite)
            stack.enter_context(folder.claim())
            begin_folder(folder, adapter, key)
        watcher = CountingFailures(stack.enter_context(watching(adapter, progress)))
        run = Run(Archipelago.initial(adapter), folder, key, watcher, began)
        run.for_cores = lambda cores: adapter_for_new_run(problem, settings, cores)
        return run.conduct()


def resume(
    folder: str | Path,
    *,
    progress: bool = False,
    time: float | None = None,
    epochs: int | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    backend: str | None = None,
    address: str | None = None,
    patience: float | None = None,
    mlflow: bool | None = None,
    experiment: str | None = None,
) -> Result:
    """Go on with a stopped run to the end of its budget, or for as much more as is given here.

    For a pymoo problem this runs the code that is stored in the folder.
    """
    began, place, cautions = clock.perf_counter(), RunFolder(folder), list[str]()
    where = {
        "backend": backend or (address and "ray"),
        "address": address,
        "patience": patience,
        "mlflow": mlflow,
        "experiment": experiment,
    }
    with place.claim():
        stored = StoredRun(place, cautions.append)
        stored.check_input_unchanged()
        archipelago = stored.archipelago(
            {name: new for name, new in where.items() if new is not None}
        )
        more = {
            "time": time,
            "epochs": epochs,
            "generations": generations,
            "evaluations": evaluations,
        }
        archipelago = extend_budget(archipelago, more)
        with watching(archipelago.adapter, progress) as watcher:
            for caution in cautions:
                watcher.say(caution)
            return Run(archipelago, place, stored.key, CountingFailures(watcher), began).conduct()


def open_run(folder: str | Path) -> Result:
    """The results of a run as far as it has come, without searching or changing anything."""
    place = RunFolder(folder)
    return Result(outcome_of(reopened(place)[1]), place.location)


def reopened(folder: RunFolder) -> tuple[StoredRun, Archipelago]:
    """A run that has some results, with its last state."""
    with watching(None, False) as watcher:
        stored = StoredRun(folder, watcher.say)
    archipelago = stored.archipelago()
    if archipelago.front is None:
        raise InputError(
            f"The run in {folder} has no results yet. `islands resume` goes on with it."
        )
    return stored, archipelago
