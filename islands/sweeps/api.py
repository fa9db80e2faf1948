"""Sweeping from Python. The command calls this function too."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from islands.engine.settings import PLACEMENT, settings_from
from islands.sweeps.plan import plan_sweep
from islands.sweeps.store import SweepStore
from islands.sweeps.sweep_run import SweepResult, SweepRun
from tracking.storage.folder import RunFolder


def sweep(
    grid: str | Path | Mapping[str, Any],
    *,
    problems: Sequence[Any] | None = None,
    seeds: int | Sequence[int] | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: bool = False,
    backend: str = "ray",
    address: str | None = None,
    patience: float | None = None,
    mlflow: bool = True,
    experiment: str | None = None,
) -> SweepResult:
    """Compare settings by running every combination of them over problems and seeds.

    One search, with one configuration, problem and seed, is a cell. Cells that `out` holds already
    are not run again, so the same call resumes a stopped sweep. A cell that fails is recorded as
    failed, and Ctrl-C returns the results so far.

    Parameters
    ----------
    grid : str, Path or dict
        A grid file, or a dictionary of the same structure: "settings" for what all cells share,
        "axes" with a list of values for each setting that varies, "problems" and "seeds". Settings
        have the names of the arguments of `solve`. An algorithm may be a name, a pymoo object or
        "module:attribute". docs/sweeps.md describes every key.
    problems : list, optional
        Paths, patterns, names or problem objects to run on, instead of the grid's own.
    seeds : int or list of int, optional
        How many seeds, or which, instead of the grid's own.
    out : str or Path, optional
        The sweep's folder, or its URI. The default is ``sweep-NAME``, after the grid.
    overwrite : bool, default False
        Forget the cells that `out` holds.
    progress : bool, default False
        Show progress on standard error.
    backend : {"ray", "inline", "auto"}, default "ray"
        "ray" runs a cell on each core. "inline" runs one after another in this process.
        "auto" is "ray", or "inline" if a local Ray cannot start.
    address : str, optional
        The Ray cluster to join; RAY_ADDRESS does the same.
    patience : float, optional
        Seconds after which a cell is taken for hung. By default a cell may take any time.
    mlflow : bool, default True
        Log the sweep to MLflow, with a child run for each cell.
    experiment : str, optional
        The MLflow experiment to log to.

    Returns
    -------
    SweepResult
        A table of the cells, a summary of each configuration, and which is best.

    Raises
    ------
    InputError
        If the grid, a problem or a setting is wrong. Nothing has been started.
    WorkFailed
        If no cell can run any more. The results so far are written first.
    OSError
        If `out` holds something else, is in use or cannot be written.

    Examples
    --------
    >>> import islands
    >>> grid = {"settings": {"islands": 1, "generations": 2}, "axes": {"population": [8, 16]}}
    >>> result = islands.sweep(grid, problems=["zdt1"], seeds=1, backend="inline", mlflow=False)
    >>> result.cells[["configuration", "status"]].values.tolist()
    [['population=8', 'done'], ['population=16', 'done']]
    """
    arguments = locals()
    placement = settings_from({name: arguments[name] for name in PLACEMENT})
    plan = plan_sweep(grid, problems, seeds)
    store = SweepStore(RunFolder(out or "sweep-" + re.sub(r"[^\w.-]+", "-", plan.name)))
    with store.opened(overwrite):
        return SweepRun(plan, store, placement, progress).execute()
