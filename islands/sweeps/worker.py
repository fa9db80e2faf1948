"""One cell as a worker runs it: a whole search, with its islands taking turns on one core."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from cluster.workers import WorkFailed
from islands.compiling import load_kernels
from islands.engine.adapter import ProblemAdapter
from islands.engine.archipelago import Archipelago
from islands.engine.settings import Settings
from islands.runs.life_cycle import Run
from islands.runs.problem_kinds import adapter_for
from islands.runs.progress import SilentDisplay
from islands.runs.session import Session
from islands.runs.signals import Stop
from islands.sweeps.curves import EarlyGenerations, curve_rows
from islands.teams.worker import TeamJob
from tracking.outputs import front_csv
from tracking.records import HistoryRow, Outcome

CORES = 1  # A cell is planned for one core, so that its result does not depend on the cluster.
MOST_STEPS = 50  # the most epochs of a cell's history that are kept


class CellTask(NamedTuple):
    """What a worker needs to run one cell, beside the job."""

    problem: int  # its key in `CellJob.problems`
    settings: Settings


@dataclass(frozen=True)
class CellResult:
    """What became of a cell. The fields but `front` are a stored format."""

    status: Literal["done", "failed", "refused", "pending"]
    note: str = ""  # why it stopped, failed or was refused
    figures: dict[str, Any] = field(default_factory=dict)
    history: list[HistoryRow] = field(default_factory=list)
    front: bytes = b""  # as front.csv
    curves: list[HistoryRow] = field(default_factory=list)  # see `curve_rows`

    def measured(self, measure: str) -> float | None:
        """The value of a measure, or None if nothing feasible was found."""
        return self.figures.get(measure) if self.figures.get("feasible") else None

    def in_brief(self) -> "CellResult":
        """The result without its larger parts, which stay on disk to save memory."""
        return replace(self, history=[], front=b"", curves=[])


@dataclass(frozen=True)
class CellJob:
    """A sweep's problems, sent to each worker once through the object store instead of as files."""

    problems: dict[int, Any]
    stop: Stop | None = None  # the sweep's, for inline cells; one on Ray ends with its worker

    def prepare(self) -> Callable[[CellTask], CellResult]:
        """Load the kernels, and give the function that runs a cell."""
        load_kernels()
        return self._attempt

    def _attempt(self, task: CellTask) -> CellResult:
        try:
            return self._search(task)
        except (Exception, SystemExit) as error:  # a user's objective may raise anything
            cause = error.__cause__ if isinstance(error, WorkFailed) and error.__cause__ else error
            return CellResult("failed", f"{type(cause).__name__}: {cause}"[:1000])

    def _search(self, task: CellTask) -> CellResult:
        # The sweep's driver stores and logs the result, so the run itself does neither.
        settings = task.settings.changed({"backend": "inline", "mlflow": False})
        adapter = adapter_for(self.problems[task.problem], settings, CORES)
        early = EarlyGenerations()
        if isinstance(adapter.job, TeamJob):  # A pymoo problem's epochs are short as they are.
            adapter.job = replace(adapter.job, after_generation=early)
        session = Session(self.stop or Stop())
        outcome = Run(Archipelago.initial(adapter), SilentDisplay(), session=session).execute()
        if (reason := outcome.summary["stop_reason"]) == "interrupted":
            return CellResult("pending")
        figures = _figures(adapter, outcome)
        epochs = _by_epoch(outcome, figures)
        curves = list(map(_finite_numbers, curve_rows(epochs, list(early.rows(adapter)))))
        front = front_csv(outcome.front)
        return CellResult("done", reason, figures, _history(epochs), front, curves)


def has_fixed_scale(adapter: ProblemAdapter) -> bool:
    """Whether the compromise distance is scaled by the problem, and not by each run's front."""
    return all(adapter.objectives[number].anchored for number in adapter.searched)


def _figures(adapter: ProblemAdapter, outcome: Outcome) -> dict[str, Any]:
    summary, front = outcome.summary, outcome.front
    figures = {name: summary[name] for name in ("feasible", "hypervolume", "front_size")}
    for name, maximise in outcome.maximise.items():
        figures[f"best.{name}"] = float(front[name].max() if maximise else front[name].min())
    if has_fixed_scale(adapter):
        figures["compromise"] = summary.get("compromise")
    counts = ("proven", "gap", "epochs", "generations", "evaluations", "moves")
    figures |= {name: summary.get(name) for name in counts}
    figures |= {"violation": float(front["violation"].min()), "seconds": summary["search_seconds"]}
    return _finite_numbers(figures)


def _by_epoch(outcome: Outcome, figures: dict[str, Any]) -> pd.DataFrame:
    """Figures of the merged front after each epoch. The last row includes any proof."""
    epochs = outcome.history.groupby("epoch")
    table = epochs.last().filter(regex=r"^(seconds$|overall\.)")
    table = table.rename(columns=lambda name: name.removeprefix("overall."))
    table = table.join(epochs[["evaluations", "moves"]].sum())
    for name in figures.keys() & set(table):
        table.loc[table.index[-1], name] = figures[name]
    return table


def _history(epochs: pd.DataFrame) -> list[HistoryRow]:
    """The figures at evenly spaced epochs."""
    kept = np.unique(np.linspace(0, len(epochs) - 1, MOST_STEPS).round().astype(int))
    table = epochs.iloc[kept].add_prefix("overall.").rename(columns={"overall.seconds": "seconds"})
    return [_finite_numbers(row) for row in table.reset_index().assign(island=0).to_dict("records")]


def _finite_numbers(figures: dict[Any, Any]) -> dict[str, Any]:
    """The figures as plain Python numbers for JSON, without those that are None or not finite."""
    plain = {name: np.asarray(value).item() for name, value in figures.items()}
    return {
        name: value for name, value in plain.items() if value is not None and math.isfinite(value)
    }
