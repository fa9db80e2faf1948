"""What a run tells MLflow. Nothing here names a person, unless `log_teams` is set."""

from typing import Any, Literal

from islands.engine.archipelago import Archipelago
from islands.engine.settings import BUDGETS, PLACEMENT
from islands.mlflow_client.log import MlflowLog
from islands.runs.outcome import input_hash, versions
from tracking.outputs import front_csv
from tracking.records import Outcome
from tracking.storage.folder import RunFolder
from tracking.tables.spreadsheets import to_csv
from tracking.tables.teams import teams_table

Status = Literal["FINISHED", "KILLED", "FAILED"]

_FIGURES = ("hypervolume", "compromise", "search_seconds", "startup_seconds", "restarts", "gap")


def mlflow_status(reason: str) -> Status:
    """The status with which an MLflow run ends, given why its work stopped."""
    return "KILLED" if reason == "interrupted" else "FAILED" if reason == "failed" else "FINISHED"


def open_log(archipelago: Archipelago, key: str, folder: RunFolder | None) -> MlflowLog:
    """Create the run in MLflow, or find it again by its id or `key`, and queue its history."""
    adapter = archipelago.adapter
    unlogged = {"address", "log_teams", "experiment"}
    settings: dict[str, Any] = adapter.settings.model_dump(exclude=unlogged)
    for listed in ("algorithm", "objectives"):
        settings[listed] = settings[listed] and ",".join(settings[listed])
    settings = {label: value for label, value in settings.items() if value is not None}
    # MLflow's params cannot change, so the settings that a resume may change are also tags.
    changing = {label: settings[label] for label in (*BUDGETS, *PLACEMENT) if label in settings}
    log = MlflowLog(
        name=adapter.name,
        run_id=archipelago.summary_entries.get("mlflow_run_id"),
        key=key,
        params={"problem": adapter.name, **settings},
        tags={**changing, "input_hash": input_hash(adapter), "version": versions()["team-islands"]},
        experiment=adapter.settings.experiment,
        folder=folder.location if folder else None,
    )
    log.log(archipelago.history_rows())
    return log


def close_log(log: MlflowLog, outcome: Outcome | None, reason: str, patience: float) -> str | None:
    """Send the results and end the MLflow run. Gives a sentence if not everything arrived."""
    status = mlflow_status(reason)
    if outcome is None:
        return log.finish(status, {}, {}, patience)
    summary, artifacts = outcome.summary, {"front.csv": front_csv(outcome.front)}
    if summary["settings"]["log_teams"] and outcome.staffing:
        artifacts["teams.csv"] = to_csv(teams_table(outcome.staffing, outcome.recommended - 1))
    figures = {name: summary[name] for name in _FIGURES if summary.get(name) is not None}
    return log.finish(status, figures, artifacts, patience)
