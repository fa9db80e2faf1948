"""Running a sweep's unfinished cells, and writing the results even if it is interrupted."""

import time
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import pandas as pd

from cluster.workers import WorkFailed
from islands.compiling import compile_kernels
from islands.engine.settings import Settings
from islands.runs.progress import LINE_SECONDS, Display
from islands.runs.session import Session
from islands.sweeps.cells import Cell
from islands.sweeps.heat_maps import draw_maps
from islands.sweeps.mlflow_logging import SweepLog
from islands.sweeps.plan import Plan
from islands.sweeps.scheduling import run_cells
from islands.sweeps.store import SweepStore
from islands.sweeps.summary import cells_table, summarise
from islands.sweeps.worker import CellResult
from problems.wording import counted
from tracking.mlflow.links import UiLinks
from tracking.tables.spreadsheets import to_csv


@dataclass(frozen=True, eq=False)
class SweepResult:
    """What `sweep` found. docs/sweeps.md describes every column of the tables.

    Attributes
    ----------
    measure : str
        What the configurations are ranked by, such as "hypervolume".
    cells : pandas.DataFrame
        A row for each configuration, problem and seed, as in cells.csv. Its `status` is "done",
        "failed", "refused" (the algorithm does not suit the problem) or "pending".
    summary : pandas.DataFrame
        A row for each problem and configuration, as in summary.csv: the measure's `median` and
        `iqr`, the mean `rank`, the rank test's `p` against the leader, and a `verdict`.
    verdicts : dict of str to str
        The conclusion for each problem, and under "(overall)" for all if there are several.
    folder : str
        Where the tables, the heat maps and each cell's front are written.
    mlflow_run_id : str or None
        The id of the sweep's parent run in MLflow, if it was logged.
    mlflow_links : dict of str to str
        Links into MLflow's UI, if it was logged: "summary", "runs", "comparison", "curves" and
        "experiment".
    mlflow_command : str or None
        The shell command that starts the UI for those links, unless the store is a server.

    Examples
    --------
    >>> import islands
    >>> grid = {"problems": ["zdt1"], "seeds": 2, "settings": {"islands": 1, "generations": 2}}
    >>> result = islands.sweep(grid, out="two-seeds", backend="inline", mlflow=False)
    >>> result.measure, len(result.cells), result.verdicts
    ('hypervolume', 2, {'zdt1': 'There is nothing to compare.'})
    """

    measure: str
    cells: pd.DataFrame = field(repr=False)
    summary: pd.DataFrame = field(repr=False)
    verdicts: dict[str, str]
    folder: str
    mlflow_run_id: str | None
    mlflow_links: dict[str, str] = field(default_factory=dict, repr=False)
    mlflow_command: str | None = field(default=None, repr=False)


class SweepRun:
    """Runs the cells of a plan that the store has no result for, and summarises all of them."""

    def __init__(self, plan: Plan, store: SweepStore, placement: Settings, progress: bool) -> None:
        self._plan, self._store, self._placement, self._progress = plan, store, placement, progress
        self._log = SweepLog(plan, store, placement.experiment) if placement.mlflow else None
        self._display, self._next_line = Display(), 0.0
        # Both are by key. Cells share a key, and run once, if two variants have the same settings.
        self._results: dict[str, CellResult] = {}
        self._cells: dict[str, list[Cell]] = defaultdict(list)
        for cell in plan.cells:
            self._cells[cell.key].append(cell)
        for key, (cell, *_) in self._cells.items():
            refusal = cell.trial.refusal
            known = CellResult("refused", refusal) if refusal else store.load(key)
            # A cell that failed is tried again, since the cause may have been put right.
            self._record(
                key, known if known and known.status != "failed" else CellResult("pending")
            )

    def execute(self) -> SweepResult:
        """Run the sweep. If no cell can run, write the results so far and raise `WorkFailed`."""
        with Session() as session:
            with session.deferring(WorkFailed):
                self._run_pending(session)
            session.close_workers()
            return self._publish(session)

    def _record(self, key: str, result: CellResult) -> None:
        self._results[key] = result.in_brief()
        if self._log and result.status != "pending":
            for cell in self._cells[key]:
                self._log.add(cell, result)

    def _counts(self) -> Counter[str]:
        return Counter(self._results[cell.key].status for cell in self._plan.cells)

    def _run_pending(self, session: Session) -> None:
        plan = self._plan
        left = [
            self._cells[key][0]
            for key, result in self._results.items()
            if result.status == "pending"
        ]
        if self._store.earlier:
            self._display.say(
                "This sweep was last run by other code, so its cells are run again. "
                f"The earlier results stay in {self._store.earlier}."
            )
        self._show_progress(
            f"Sweeping {plan.name}: {counted(len(plan.configurations), 'configuration')} on "
            f"{counted(len(plan.problems), 'problem')} with {counted(len(plan.seeds), 'seed')}. "
            f"{counted(len(left), 'cell')} to run."
        )
        if not left:
            return
        session.stop.unless_stopped(lambda: compile_kernels(self._show_progress))
        for ended in run_cells(left, self._placement, session, self._display.say):
            for cell, result in ended:
                self._store.keep(cell.key, result)
                self._record(cell.key, result)
                if result.status == "failed":
                    self._show_progress(f"Failed: {cell.name}: {result.note}")
            if self._log:
                self._log.advance()
            if ended and time.monotonic() >= self._next_line:
                self._next_line = time.monotonic() + LINE_SECONDS
                count = len(plan.cells)
                self._show_progress(f"{count - self._counts()['pending']:,} of {count:,} cells")

    def _publish(self, session: Session) -> SweepResult:
        """Write the tables and heat maps, and end the MLflow run."""
        plan, counts = self._plan, self._counts()
        cells = cells_table(plan, self._results)
        summary, verdicts = comparison = summarise(plan, self._results)
        lines = [f"{problem}: {verdict}" for problem, verdict in verdicts.items()]
        tally = ", ".join(f"{count:,} {status}" for status, count in counts.items())
        text = "\n".join([f"{plan.name}, by {plan.measure}. Cells: {tally}.", "", *lines, ""])
        files = {"cells.csv": to_csv(cells), "summary.csv": to_csv(summary)}
        files["verdicts.txt"] = text.encode(errors="replace")
        if not session.stop.requested:  # Heat maps take seconds to draw.
            files |= draw_maps(plan, summary)
        self._store.publish(files)
        if self._log:
            self._show_progress("Logging to MLflow.")
            reason = "interrupted" if counts["pending"] else "complete"
            reason = "failed" if session.failure else reason
            figures = {f"cells.{name}": counts[name] for name in ("done", "failed", "refused")}
            if trouble := self._log.close(reason, figures, comparison, files, session):
                self._display.say(f"{trouble} Running the sweep again sends the rest.")
        run_id = self._store.mlflow.run_id if self._log else None
        links = self._log.links() if self._log else UiLinks({})
        folder = self._store.folder.location
        return SweepResult(plan.measure, cells, summary, verdicts, folder, run_id, *links)

    def _show_progress(self, sentence: str) -> None:
        if self._progress:
            self._display.say(sentence)
