"""What a run tells MLflow. Nothing here names a person, unless `log_teams` is set."""

from typing import Any, Literal

from islands.engine.archipelago import Archipelago
from islands.engine.settings import BUDGETS, PLACEMENT
from islands.runs.outcome import input_hash, versions
from tracking.mlflow.log import MlflowLog
from tracking.outputs import front_csv, teams_table
from tracking.records import Outcome
from tracking.spreadsheets import to_csv
from tracking.storage.folder import RunFolder

_FIGURES = ("hypervolume", "compromise", "search_seconds", "startup_seconds", "restarts", "gap")


def open_log(
    archipelago: Archipelago,
    key: str,
    parent: str | None = None,
    name: str | None = None,
    *,
    folder: RunFolder | None = None,
) -> MlflowLog:
    """The run's MLflow run, new or found again, with the history so far queued."""
    adapter = archipelago.adapter
    unlogged = {"address", "log_teams", "experiment"}
    settings: dict[str, Any] = adapter.settings.model_dump(exclude=unlogged)
    for listed in ("algorithm", "objectives"):
        settings[listed] = settings[listed] and ",".join(settings[listed])
    settings = {label: value for label, value in settings.items() if value is not None}
    # Params cannot change, so the budget as a resume has extended it stands in the tags as well.
    changing = {label: settings[label] for label in (*BUDGETS, *PLACEMENT) if label in settings}
    log = MlflowLog(
        name=name or adapter.name,
        run_id=archipelago.facts.get("mlflow_run_id"),
        key=key,
        params={"problem": adapter.name, **settings},
        tags={**changing, "input_hash": input_hash(adapter), "version": versions()["team-islands"]},
        experiment=adapter.settings.experiment,
        parent_run_id=parent,
        folder=folder.location if folder else None,
    )
    log.log(archipelago.history_rows())
    return log


def close_log(log: MlflowLog, outcome: Outcome | None, reason: str, patience: float) -> str | None:
    """Send the results and end the MLflow run. Gives a sentence if not everything arrived."""
    status: Literal["FINISHED", "KILLED", "FAILED"] = (
        "KILLED" if reason == "interrupted" else "FAILED" if reason == "failed" else "FINISHED"
    )
    if outcome is None:
        return log.finish(status, {}, {}, patience)
    summary, artifacts = outcome.summary, {"front.csv": front_csv(outcome.front)}
    if summary["settings"]["log_teams"] and outcome.staffing:
        artifacts["teams.csv"] = to_csv(teams_table(outcome.staffing, outcome.recommended - 1))
    figures = {name: summary[name] for name in _FIGURES if summary.get(name) is not None}
    return log.finish(status, figures, artifacts, patience)
