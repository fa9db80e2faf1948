"""One cell as a worker runs it: a whole search, with its islands taking turns on one core."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from cluster.inline import InlineWorkers
from cluster.workers import WorkFailed
from islands.engine.adapter import ProblemAdapter
from islands.engine.archipelago import Archipelago
from islands.engine.epoch_loop import run_epochs
from islands.engine.settings import Settings
from islands.runs.life_cycle import conclude
from islands.runs.outcome import outcome_of
from islands.runs.problem_kinds import adapter_for
from operators.compiling import load_kernels
from tracking.outputs import front_csv
from tracking.records import HistoryRow, Outcome

CORES = 1  # of a cell, so that what it finds does not depend on the cluster
MOST_STEPS = 50  # epochs of a cell's history that are kept


class CellTask(NamedTuple):
    problem: str  # its name in the job
    settings: Settings


@dataclass(frozen=True)
class CellResult:
    """What became of a cell. The fields but `front` are a stored format."""

    status: Literal["done", "failed", "refused", "pending"]
    note: str = ""  # why it stopped, failed or was refused
    figures: dict[str, Any] = field(default_factory=dict)
    history: list[HistoryRow] = field(default_factory=list)
    front: bytes = b""  # as front.csv


@dataclass(frozen=True)
class CellJob:
    """What is put in the object store: the problems, so that workers need no files."""

    problems: dict[str, Any]
    interrupted: Callable[[], bool] = bool  # only a cell in the driver can be asked to stop

    def prepare(self) -> Callable[[CellTask], CellResult]:
        load_kernels()
        return self._attempt

    def _attempt(self, task: CellTask) -> CellResult:
        try:
            return self._search(task)
        except (Exception, SystemExit) as error:  # a user's objective may raise anything
            cause = error.__cause__ if isinstance(error, WorkFailed) and error.__cause__ else error
            return CellResult("failed", f"{type(cause).__name__}: {cause}"[:1000])

    def _search(self, task: CellTask) -> CellResult:
        adapter = adapter_for(self.problems[task.problem], task.settings, CORES)
        archipelago, workers = Archipelago.initial(adapter), InlineWorkers()
        workers.start(adapter.job, len(archipelago.islands))
        reason = run_epochs(archipelago, workers, self.interrupted, lambda: None)
        if reason == "complete":
            reason = conclude(archipelago, self.interrupted)
        if reason == "interrupted":
            return CellResult("pending")
        archipelago.facts["stop_reason"] = reason
        outcome = outcome_of(archipelago)
        figures = _figures(adapter, outcome)
        history = _history(outcome, figures)
        return CellResult("done", reason, figures, history, front_csv(outcome.front))


def anchored(adapter: ProblemAdapter) -> bool:
    """Whether the compromise distance is scaled by the problem alone."""
    return all(adapter.objectives[number].anchored for number in adapter.searched)


def _figures(adapter: ProblemAdapter, outcome: Outcome) -> dict[str, Any]:
    summary, front = outcome.summary, outcome.front
    figures = {name: summary[name] for name in ("feasible", "hypervolume", "front_size")}
    for name, maximise in outcome.maximise.items():
        figures[f"best.{name}"] = float(front[name].max() if maximise else front[name].min())
    if anchored(adapter):
        figures["compromise"] = summary.get("compromise")
    counts = ("proven", "gap", "epochs", "generations", "evaluations", "moves")
    figures |= {name: summary.get(name) for name in counts}
    figures |= {"violation": float(front["violation"].min()), "seconds": summary["search_seconds"]}
    return _known(figures)


def _history(outcome: Outcome, figures: dict[str, Any]) -> list[HistoryRow]:
    """The merged front over some epochs. The last row is the result, after any proof."""
    epochs = outcome.history.groupby("epoch")
    table = epochs.last().filter(regex=r"^(seconds$|overall\.)")
    table = table.join(epochs[["evaluations", "moves"]].sum().add_prefix("overall."))
    kept = np.unique(np.linspace(0, len(table) - 1, MOST_STEPS).round().astype(int))
    rows = table.iloc[kept].reset_index().assign(island=0).to_dict("records")
    for name in list(rows[-1]):
        rows[-1][name] = figures.get(name.removeprefix("overall."), rows[-1][name])
    return [_known(row) for row in rows]


def _known(figures: dict[Any, Any]) -> dict[str, Any]:
    """As JSON can hold them."""
    plain = {name: np.asarray(value).item() for name, value in figures.items()}
    return {
        name: value for name, value in plain.items() if value is not None and math.isfinite(value)
    }
