"""Sweeping from Python. The command line does the same through this."""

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
    """Run every cell of a grid file, or of the same structure, that `out` does not hold yet.

    `problems` (paths, patterns, names or objects) and `seeds` replace the grid's own. `out` is
    `sweep-NAME` unless given. Bad input raises `InputError` before anything starts. A cell that
    fails is recorded as failed, and Ctrl-C returns the results so far. `WorkFailed` is raised,
    after those are written, only if no cell can run.
    """
    arguments = locals()
    where = settings_from({name: arguments[name] for name in PLACEMENT})
    plan = plan_sweep(grid, problems, seeds)
    store = SweepStore(RunFolder(out or "sweep-" + re.sub(r"[^\w.-]+", "-", plan.name)))
    with store.opened(overwrite):
        return SweepRun(plan, store, where, progress).conduct()
