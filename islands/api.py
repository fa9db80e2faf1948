"""Solving, resuming and opening runs from Python. The commands call these functions too."""

import time as clock
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from islands.engine.settings import BUDGETS, PLACEMENT, Settings, settings_from
from islands.pymoo_bridge.storage.packed_problem import PackedProblem
from islands.result import Result
from islands.runs.epoch_hook import Progress, check_hook
from islands.runs.problem_kinds import accept_problem, algorithm_names
from islands.runs.reporting import stored_outcome
from islands.runs.starting import resume_run, start_run
from islands.scoring import teams_source
from problems.assignments.start import Start, read_start
from problems.errors import InputError
from problems.problem import Problem
from tracking.storage.folder import RunFolder


def solve(
    problem: Any,
    *,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: bool = False,
    on_epoch: Callable[[Progress], object] | None = None,
    start: pd.DataFrame | str | Path | None = None,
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
    backend: str = "auto",
    address: str | None = None,
    patience: float | None = None,
    mlflow: bool = True,
    experiment: str | None = None,
    log_teams: bool = False,
) -> Result:
    """Search for the best teams, or for the front of a pymoo problem.

    Give at most one budget: `time`, `epochs`, `generations` or `evaluations`. With none, the search
    goes on until the front stops improving. A setting left at None is chosen to suit the problem,
    and ``result.summary["settings"]`` tells what was used.

    Parameters
    ----------
    problem : Problem, str, Path or pymoo Problem
        What `load` or `build` gave, the path of a problem file or of a run folder, a pymoo problem,
        its name (``"zdt1"``), or ``"module:attribute"``.
    out : str or Path, optional
        The run folder to write, or its URI. Without it no folder is written, and the run cannot
        be resumed.
    overwrite : bool, default False
        Replace a run that `out` already holds.
    progress : bool, default False
        Show notes on the input, and progress, on standard error.
    on_epoch : callable, optional
        Called in this thread after each epoch, with a `Progress`. If it returns True the run stops,
        and can be resumed. If it raises, the results so far are written first.
    start : pandas.DataFrame, str or Path, optional
        Teams to begin from: a table as for `score`, its file, or a run folder. The result is never
        worse than they are. If they break a size, quota or pool, what fits of them is used.
    seed : int, default 0
        All random numbers follow from it. The same seed and budget repeat a run exactly, unless
        the budget is `time` or `migration` is "async".
    islands : int, optional
        How many populations evolve side by side: 4, or more to use every core. With a budget of
        epochs, generations or evaluations the default is 4 on any machine.
    algorithm : str, pymoo Algorithm, or a list of them, optional
        For teams: "nsga2", "moca", "ga" or "aco", or several, which take turns over the islands;
        or one of "exhaustive", "graph" and "exact". For a pymoo problem: "adaptive" (the
        default), "nsga2", "ga", or pymoo's algorithms as objects.
    time : float, optional
        Seconds of search, after start-up. The first epoch always runs.
    epochs : int, optional
        Epochs of search. An epoch is the work between two migrations.
    generations : int, optional
        Generations of search on each island.
    evaluations : int, optional
        Evaluations and scored moves over all islands. The last epoch may overshoot it.
    objectives : str or list of str, optional
        Search on these objectives only. The results still hold all of them.
    compromise : bool, default False
        Give only the solution that is closest to being best in every objective, not a front.
    weights : dict of str to float, optional
        How much each objective counts in the compromise and the recommendation; 1 if not named.
    local_search : bool, default True
        Improve teams by moving and swapping people. False gives each algorithm as published.
    front_size : int, default 1000
        The most solutions to keep. "exhaustive" keeps them all.
    population : int, optional
        Individuals on each island. For teams with local search the default is 32, or fewer on a
        very large problem.
    crossover, mutation : float, optional
        The chance of each for one offspring, from 0 to 1. The defaults are as published.
    topology : {"ring", "full", "torus", "random", "none"}, optional
        Which islands send migrants to which.
    migration : {"sync", "async"}, default "sync"
        "async" never waits for a slow island, and so does not repeat.
    migration_interval : int, optional
        Generations in an epoch.
    migrants : int, optional
        How many solutions leave an island each epoch.
    selection : {"best", "random"}, default "best"
        Whether migrants come from an island's front, or at random from its population.
    replacement : {"worst", "random"}, default "worst"
        Whether migrants compete with the whole population, or random members make way for them.
    backend : {"auto", "ray", "inline"}, default "auto"
        "ray" uses every core, or a cluster. "inline" runs the same epochs in this process.
        "auto" begins inline, and moves to Ray if the search is long enough to gain. It uses Ray
        from the first epoch for a pymoo problem, with `address` or `patience`, and if your program
        has initialised Ray.
    address : str, optional
        The Ray cluster to join; RAY_ADDRESS does the same. If your program has initialised Ray,
        that Ray is used and left running.
    patience : float, optional
        Seconds after which a worker that has not ended its epoch is taken for hung. By default
        this follows from how long epochs have taken.
    mlflow : bool, default True
        Log the run to MLflow. A fault there never fails the run.
    experiment : str, optional
        The MLflow experiment to log to.
    log_teams : bool, default False
        Also send MLflow the recommended teams, with people's names.

    Returns
    -------
    Result
        The front and a recommended solution. If nothing keeps every rule, it holds the best
        attempt, and `feasible` is False.

    Raises
    ------
    InputError
        If the problem or a setting is wrong. Nothing has been started.
    WorkFailed
        If the search keeps failing, or no worker is left. The results so far are written first.
    OSError
        If `out` is in use or cannot be written.
    KeyboardInterrupt
        On Ctrl-C before there are any results. After that, Ctrl-C returns the results so far.

    Examples
    --------
    >>> import islands
    >>> import pandas as pd
    >>> people = pd.DataFrame({"id": list("abcdef"), "mark": [9, 4, 7, 5, 8, 3]})
    >>> problem = islands.build({
    ...     "people": {"file": people},
    ...     "teams": {"size": 3},
    ...     "objective": [{"kind": "balance", "column": "mark"}],
    ... })
    >>> result = islands.solve(problem, epochs=1, backend="inline", mlflow=False)
    >>> result.feasible
    True
    >>> result.teams.groupby("team")["person"].count().tolist()
    [3, 3]
    """
    arguments, began = locals(), clock.perf_counter()
    arguments["algorithm"], algorithms = algorithm_names(algorithm)
    given = {name: arguments[name] for name in Settings.model_fields if arguments[name] is not None}
    settings = settings_from(given)
    check_hook(on_epoch)
    problem = accept_problem(problem, algorithms)
    if isinstance(problem, PackedProblem) and not progress:
        for doubt in problem.description.warnings:
            warnings.warn(doubt, stacklevel=2)
    return start_run(
        problem,
        settings,
        out,
        overwrite=overwrite,
        progress=progress,
        began=began,
        start=None if start is None else _start_of(problem, start),
        on_epoch=on_epoch,
    )


def _start_of(problem: Problem | PackedProblem, teams: object) -> Start:
    if not isinstance(problem, Problem):
        raise InputError(
            "start takes teams, so it needs a team problem. For a pymoo problem, give an "
            "algorithm object whose `sampling` holds the first population."
        )
    if not isinstance(teams, pd.DataFrame | str | Path):
        raise InputError(
            f"start takes a DataFrame of teams or its file, not a {type(teams).__name__}."
        )
    if not isinstance(teams, pd.DataFrame) and Path(teams, "teams.csv").is_file():
        return read_start(problem, Path(teams, "teams.csv"))
    return read_start(problem, teams_source(teams))


def resume(
    folder: str | Path,
    *,
    progress: bool = False,
    on_epoch: Callable[[Progress], object] | None = None,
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
    """Go on with a stopped run, to the end of its budget or for as much more as is given here.

    For a pymoo problem or a `custom` objective this runs the code that is stored in the folder, so
    resume only a folder that you trust.

    Parameters
    ----------
    folder : str or Path
        The run folder that `solve` wrote, or its URI.
    progress : bool, default False
        Show progress on standard error.
    on_epoch : callable, optional
        As for `solve`. A run does not store it.
    time, epochs, generations, evaluations : optional
        At most one budget, as for `solve`. It is added to what the run has used.
    backend, address, patience, mlflow, experiment : optional
        As for `solve`. They do not change what is found. Each stays as it was unless given, except
        that `address` is never stored.

    Returns
    -------
    Result
        The results of the whole run, which are also written to `folder`.

    Raises
    ------
    InputError
        If a setting is wrong, or an input file has changed. Nothing has been started.
    WorkFailed
        If the search keeps failing, or no worker is left. The results so far are written first.
    OSError
        If `folder` holds no run, is in use or cannot be written.
    KeyboardInterrupt
        On Ctrl-C before there are any results. After that, Ctrl-C returns the results so far.

    Examples
    --------
    >>> import islands
    >>> first = islands.solve(
    ...     "zdt1", epochs=1, migration_interval=2, population=8,
    ...     out="to-resume", backend="inline", mlflow=False,
    ... )
    >>> islands.resume("to-resume", epochs=2).summary["epochs"]
    3
    """
    backend = backend or (address and "ray")
    arguments, began = locals(), clock.perf_counter()
    placement = {name: arguments[name] for name in PLACEMENT if arguments[name] is not None}
    more_budget = {name: arguments[name] for name in BUDGETS}
    check_hook(on_epoch)
    return resume_run(
        RunFolder(folder), placement, more_budget, progress=progress, began=began, on_epoch=on_epoch
    )


def open_run(folder: str | Path) -> Result:
    """Read the results of a run as far as it has come, without searching or changing anything.

    Parameters
    ----------
    folder : str or Path
        The run folder that `solve` wrote, or its URI. The run may be finished, stopped or going on.

    Returns
    -------
    Result
        The results as of the last checkpoint.

    Raises
    ------
    InputError
        If the run has no results yet, or this version would misread its checkpoint.
    OSError
        If `folder` holds no run or cannot be read.

    Examples
    --------
    >>> import islands
    >>> first = islands.solve(
    ...     "zdt1", epochs=1, migration_interval=2, population=8,
    ...     out="to-open", backend="inline", mlflow=False,
    ... )
    >>> islands.open_run("to-open").front.equals(first.front)
    True
    """
    run_folder = RunFolder(folder)
    return Result(stored_outcome(run_folder), run_folder.location)
