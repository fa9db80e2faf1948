"""Giving a stored run's results again without searching: to Python, as a report, or to MLflow."""

from islands.engine.archipelago import Archipelago
from islands.runs.mlflow_logging import close_log, open_log, run_links
from islands.runs.outcome import outcome_of
from islands.runs.progress import Display
from islands.runs.stored_run import StoredRun
from problems.errors import InputError
from tracking.outputs import read_summary, summary_json
from tracking.records import Outcome
from tracking.storage.folder import RunFolder

SYNC_PATIENCE = 120.0  # seconds to wait for MLflow


def stored_outcome(folder: RunFolder) -> Outcome:
    """The results as of the run's last checkpoint."""
    return outcome_of(_state_with_results(StoredRun(folder)))


def rewrite_report(folder: RunFolder) -> str:
    """Write report.html from the last checkpoint, and give its location."""
    from tracking.report import render_report

    page = render_report(stored_outcome(folder))
    folder.write("report.html", page.encode(errors="replace"))
    return folder.place("report.html")


def sync_to_mlflow(folder: RunFolder, experiment: str | None) -> str | None:
    """Send MLflow what it lacks of a run, and give its id there. Raises ConnectionError if not."""
    with folder.claim():
        stored = StoredRun(folder)
        archipelago = _state_with_results(stored, experiment)
        log = open_log(archipelago, stored.key, folder)
        outcome = outcome_of(archipelago)
        if trouble := close_log(log, outcome, outcome.summary["stop_reason"], SYNC_PATIENCE):
            raise ConnectionError(trouble)
        if folder.exists("run.json"):
            summary = read_summary(folder) | {"mlflow_run_id": log.run_id}
            folder.write("run.json", summary_json(summary))
    Display(lines=True).inform(run_links(log, outcome).lines())
    return log.run_id


def _state_with_results(stored: StoredRun, experiment: str | None = None) -> Archipelago:
    for warning in stored.warnings:
        Display().say(warning)
    archipelago = stored.archipelago({"experiment": experiment} if experiment else {})
    if archipelago.front is None:
        raise InputError(
            f"The run in {stored.folder} has no results yet. `islands resume` goes on with it."
        )
    return archipelago
