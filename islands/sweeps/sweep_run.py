"""One sitting of a sweep: run the cells that are left, and leave the results however it ends."""

import time
from collections import Counter, defaultdict
from contextlib import ExitStack
from dataclasses import dataclass, field, replace

import pandas as pd

from cluster.workers import WorkFailed
from islands.engine.settings import Settings
from islands.runs.progress import LINE_SECONDS, Display
from islands.runs.signals import Stop
from islands.sweeps.heat_maps import draw_maps
from islands.sweeps.mlflow_logging import Status, SweepLog
from islands.sweeps.plan import Cell, Plan
from islands.sweeps.scheduling import run_cells
from islands.sweeps.store import SweepStore
from islands.sweeps.summary import cells_table, summarise
from islands.sweeps.worker import CellResult
from operators.compiling import compile_kernels
from problems.wording import counted
from tracking.spreadsheets import to_csv


@dataclass(frozen=True, eq=False)
class SweepResult:
    """docs/sweeps.md describes the tables, which are also in `folder`."""

    measure: str
    cells: pd.DataFrame = field(repr=False)
    summary: pd.DataFrame = field(repr=False)
    verdicts: dict[str, str]  # by problem, and "(overall)" if there are several
    folder: str
    mlflow_run_id: str | None


class SweepRun:
    def __init__(self, plan: Plan, store: SweepStore, where: Settings, progress: bool) -> None:
        self._plan, self._store, self._where, self._progress = plan, store, where, progress
        self._log = SweepLog(plan, store, where.experiment) if where.mlflow else None
        self._stop, self._display, self._next_line = Stop(), Display(None, False), 0.0
        self._findings: dict[str, CellResult] = {}
        self._cells: dict[str, list[Cell]] = defaultdict(list)  # two variants may be the same runs
        for cell in plan.cells:
            self._cells[cell.key].append(cell)
        for key, (cell, *_) in self._cells.items():
            refusal = cell.trial.refusal
            found = CellResult("refused", refusal) if refusal else store.finding(key)
            # A cell that failed has no result to keep, and its cause may have been put right.
            self._note(key, found if found and found.status != "failed" else CellResult("pending"))

    def conduct(self) -> SweepResult:
        """Raises `WorkFailed`, after the results so far are written, if no cell can run."""
        failure = None
        with self._stop:
            try:
                self._run()
            except WorkFailed as error:
                failure = error
            result = self._conclude(failure)
        if failure:
            raise failure
        return result

    def _note(self, key: str, finding: CellResult) -> None:
        brief = self._findings[key] = replace(finding, history=[], front=b"")
        if self._log and brief.status != "pending":
            for cell in self._cells[key]:
                self._log.add(cell, brief)

    def _counts(self) -> Counter[str]:
        return Counter(self._findings[cell.key].status for cell in self._plan.cells)

    def _run(self) -> None:
        plan = self._plan
        left = [
            self._cells[key][0]
            for key, found in self._findings.items()
            if found.status == "pending"
        ]
        if self._store.earlier:
            self._display.say(
                "This sweep was last run by other code, so its cells are run again. "
                f"The earlier results stay in {self._store.earlier}."
            )
        self._tell(
            f"Sweeping {plan.name}: {counted(len(plan.configurations), 'configuration')} on "
            f"{counted(len(plan.problems), 'problem')} with {counted(len(plan.seeds), 'seed')}. "
            f"{counted(len(left), 'cell')} to run."
        )
        if not left:
            return
        self._stop.unless_stopped(lambda: compile_kernels(self._tell))
        with ExitStack() as closing:
            for ended in run_cells(left, plan.problems, self._where, self._stop, closing):
                for cell, finding in ended:
                    self._store.keep(cell.key, finding)
                    self._note(cell.key, finding)
                    if finding.status == "failed":
                        self._tell(f"Failed: {cell.name}: {finding.note}")
                if self._log:
                    self._log.advance()
                if ended and time.monotonic() >= self._next_line:
                    self._next_line = time.monotonic() + LINE_SECONDS
                    count = len(plan.cells)
                    self._tell(f"{count - self._counts()['pending']:,} of {count:,} cells")

    def _conclude(self, failure: WorkFailed | None) -> SweepResult:
        plan, counts = self._plan, self._counts()
        cells = cells_table(plan, self._findings)
        summary, verdicts = summarise(plan, self._findings)
        lines = [f"{problem}: {verdict}" for problem, verdict in verdicts.items()]
        tally = ", ".join(f"{count:,} {status}" for status, count in counts.items())
        text = "\n".join([f"{plan.name}, by {plan.measure}. Cells: {tally}.", "", *lines, ""])
        files = {"cells.csv": to_csv(cells), "summary.csv": to_csv(summary)}
        files["verdicts.txt"] = text.encode(errors="replace")
        if not self._stop():  # they take seconds to draw
            files |= draw_maps(plan, summary)
        self._store.publish(files)
        if self._log:
            self._tell("Logging to MLflow.")
            status: Status = "FAILED" if failure else "KILLED" if counts["pending"] else "FINISHED"
            figures = {f"cells.{name}": counts[name] for name in ("done", "failed", "refused")}
            if trouble := self._log.close(status, figures, files, self._stop):
                self._display.say(f"{trouble} Running the sweep again sends the rest.")
        run_id = self._store.logged.run_id if self._log else None
        return SweepResult(
            plan.measure, cells, summary, verdicts, self._store.folder.location, run_id
        )

    def _tell(self, sentence: str) -> None:
        if self._progress:
            self._display.say(sentence)
