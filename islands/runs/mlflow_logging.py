"""What a run tells MLflow. Nothing here names a person, unless `log_teams` is set."""

import re
from typing import Any, Literal

from islands.engine.archipelago import Archipelago
from islands.engine.settings import BUDGETS, PLACEMENT
from islands.engine.stopping import REASONS
from islands.mlflow_client.log import MlflowLog
from islands.pymoo_bridge.algorithms.parameters import logged_parameters
from islands.pymoo_bridge.island.job import PymooJob
from islands.runs.outcome import input_hash, versions
from tracking.mlflow import markdown
from tracking.mlflow.links import UiLinks
from tracking.mlflow.views import View, column, line_chart, view
from tracking.outputs import front_csv
from tracking.records import Outcome
from tracking.storage.folder import RunFolder
from tracking.tables.spreadsheets import to_csv
from tracking.tables.teams import teams_table

Status = Literal["FINISHED", "KILLED", "FAILED"]

_FIGURES = ("hypervolume", "compromise", "search_seconds", "startup_seconds", "restarts", "gap")
MOST_OBJECTIVES = 6  # with a column and a chart each

ALL_RUNS = view(
    "all runs",
    "All runs and sweeps",
    longest_name=24,
    columns=[
        *(column("metrics", name) for name in ("hypervolume", "front_size", "seconds")),
        column("metrics", "cells.done"),
        *(column("params", name) for name in ("problem", "algorithm", "islands", "seed")),
    ],
)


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
    # Only a new run has the user's objects. A stored one is logged without running their code.
    if isinstance(adapter.job, PymooJob) and adapter.job.code:
        settings |= logged_parameters(adapter.job.code.algorithms)
    log = MlflowLog(
        name=f"{adapter.name} {settings['algorithm']} #{settings['seed']}",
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
    log.present(_description(outcome), [ALL_RUNS, _problem_view(outcome)])
    return log.finish(status, figures, artifacts, patience)


def run_links(log: MlflowLog, outcome: Outcome) -> UiLinks:
    """Where a run can be seen, after `close_log`."""
    same_problem = _problem_view(outcome)
    return log.links(
        lambda: {
            "runs": log.page(ALL_RUNS),
            "comparison": log.page(same_problem),
            "curves": log.page(same_problem, charts=True),
        }
    )


def _problem_view(outcome: Outcome) -> View:
    """The runs on this problem, newest first. A sweep's cells have no `input_hash`."""
    where = f"params.problem = '{outcome.name}' and tags.input_hash != ''"
    if not re.fullmatch(r"[\w .,+-]+", outcome.name):  # MLflow's filters cannot escape a quote.
        where = f"tags.input_hash = '{outcome.summary['input_hash']}'"
    best = [f"best.{name}" for name in list(outcome.maximise)[:MOST_OBJECTIVES]]
    figures = ("hypervolume", *best, "front_size", "seconds", "work")
    curves = [("seconds", "hypervolume"), ("work", "hypervolume"), *(("seconds", y) for y in best)]
    return view(
        where,
        f"Runs on {outcome.name}",
        where=where,
        longest_name=len(outcome.name) + 14,
        columns=[
            *(column("metrics", name) for name in figures),
            *(column("params", name) for name in ("algorithm", "islands", "seed")),
        ],
        charts=[line_chart(x, y) for x, y in curves],
        all_in_charts=False,
    )


def _description(outcome: Outcome) -> str:
    summary = outcome.summary
    sentence = (
        f"A front of {summary['front_size']:,} with hypervolume {summary['hypervolume']:.6g}. "
        f"The search stopped in epoch {summary['epochs']:,}, after "
        f"{summary['search_seconds']:.3g} s: {REASONS[summary['stop_reason']]}."
    )
    if outcome.front.empty:
        return sentence
    chosen = outcome.front.iloc[outcome.recommended - 1].drop("solution")
    values = ", ".join(f"{markdown.escaped(name)} {value:.6g}" for name, value in chosen.items())
    return markdown.description([sentence, f"The recommended solution has {values}."])
