"""Which store, experiment and parent run a log goes to, by MLflow's own conventions.

This runs in the driver, which never imports MLflow. If the caller has, its state is read.
"""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

DEFAULT_URI = "sqlite:///mlflow.db"
# These are read anew for each run, so the sender process, which runs share, is not given them.
RUN_VARIABLES = ("MLFLOW_EXPERIMENT_NAME", "MLFLOW_EXPERIMENT_ID", "MLFLOW_RUN_ID")
NO_LASTING_STORE = (
    "Ray deletes a job's working folder, so no store was made there. Set MLFLOW_TRACKING_URI, "
    "or give the run a local folder outside the working folder"
)


@dataclass(frozen=True)
class StoreAddress:
    """Where an MLflow tracking store is."""

    uri: str
    directory: Path | None = None  # where a relative URI starts, if not in the working directory

    def __str__(self) -> str:
        return f"{self.uri} in {self.directory}" if self.directory else self.uri


def store_address(folder: str | None) -> StoreAddress | None:
    """The store for a run kept in `folder`. None if Ray would delete it wherever it was put."""
    if uri := os.environ.get("MLFLOW_TRACKING_URI"):  # `mlflow.set_tracking_uri` sets this too.
        return StoreAddress(uri)
    if _active_run_id() or _active_experiment_id():  # These ids belong to the caller's store.
        return StoreAddress(sys.modules["mlflow"].get_tracking_uri())
    if not _deleted_by_ray(Path.cwd()):
        return StoreAddress(DEFAULT_URI)
    if folder is None or "://" in folder:
        return None
    beside = Path(folder).expanduser().resolve().parent
    return None if _deleted_by_ray(beside) else StoreAddress(DEFAULT_URI, beside)


def caller_context() -> dict[str, str | None]:
    """The run and the experiment that the caller has chosen through MLflow or its variables."""
    name, experiment_id, run_id = (os.environ.get(variable) or None for variable in RUN_VARIABLES)
    if active := _active_experiment_id():
        name, experiment_id = None, active
    return {
        "run_id": _active_run_id() or run_id,
        "experiment_name": name,
        "experiment_id": experiment_id,
    }


def _deleted_by_ray(directory: Path) -> bool:
    """Whether this lies where Ray unpacks the `working_dir` of a job or a task."""
    return "/runtime_resources/working_dir_files/" in f"{directory.as_posix()}/"


def _active_run_id() -> str | None:
    fluent = sys.modules.get("mlflow.tracking.fluent")
    run = fluent.active_run() if fluent else None
    return run.info.run_id if run else None


def _active_experiment_id() -> str | None:
    """What `mlflow.set_experiment` chose. MLflow has no public way to ask without a request."""
    return getattr(sys.modules.get("mlflow.tracking.fluent"), "_active_experiment_id", None)
