"""What a sweep tells MLflow: a parent run, and a child for each cell. Cells never wait for it."""

import statistics
import time
from collections import deque
from collections.abc import Mapping
from functools import partial

from islands.mlflow_client.log import MlflowLog
from islands.runs.mlflow_logging import Status, mlflow_status
from islands.runs.outcome import versions
from islands.runs.session import HURRIED_LOG_PATIENCE, Session
from islands.sweeps.cells import Cell
from islands.sweeps.curves import curve
from islands.sweeps.mlflow_runs import SweepRuns
from islands.sweeps.mlflow_views import Span, sweep_description, sweep_views
from islands.sweeps.plan import Plan
from islands.sweeps.store import MlflowState, SweepStore
from islands.sweeps.summary import Summary
from islands.sweeps.worker import CellResult
from tracking.mlflow.links import UiLinks
from tracking.mlflow.markdown import escaped
from tracking.mlflow.views import View

# The most child runs being sent at once. The rest wait on disk, so an outage costs no memory.
MOST_UNDER_WAY = 32
PATIENCE = 20.0  # seconds to wait, at the end, for the next child to arrive
START_PATIENCE = 60.0  # the same for the parent, for which a new store may have to be built
SAVE_SECONDS = 5.0  # the least time between two notes in sweep.json of what has arrived
_STATUS: dict[str, Status] = {"done": "FINISHED", "failed": "FAILED", "refused": "KILLED"}


class SweepLog:
    """Sends a sweep to MLflow, each cell once.

    A grid that has only grown keeps its parent run. Any other change starts a new one.
    """

    def __init__(self, plan: Plan, store: SweepStore, experiment: str | None = None) -> None:
        identities = [cell.identity for cell in plan.cells]
        if not set(store.mlflow.cells) <= set(identities):
            store.mlflow = MlflowState()
        store.mlflow.cells = identities
        store.save()
        self._plan, self._store, self._next_save = plan, store, 0.0
        self._waiting: deque[tuple[Cell, CellResult]] = deque()
        self._under_way: deque[tuple[Cell, CellResult, MlflowLog]] = deque()
        self._upload_failed: list[tuple[Cell, CellResult, MlflowLog]] = []
        self._runs, self._views = SweepRuns(plan), dict[str, View]()
        self._measures: list[float] = []  # of the feasible cells
        self._spans: dict[str, Span] = {}  # of each problem's curves
        sizes = {
            "problems": len(plan.problems),
            "configurations": len(plan.configurations),
            "seeds": len(plan.seeds),
        }
        self._parent = MlflowLog(
            name=plan.name,
            run_id=store.mlflow.run_id,
            key=store.mlflow.key,
            params=self._runs.parent_params(),
            # Params cannot change when the grid grows, so the sizes are tags.
            tags={"sweep": plan.name, "measure": plan.measure, **sizes},
            experiment=experiment,
            folder=store.folder.location,
        )

    def add(self, cell: Cell, result: CellResult) -> None:
        """Queue a cell that has ended, now or when the sweep was last run."""
        self._waiting.append((cell, result.in_brief()))
        if (measure := result.measured(self._plan.measure)) is not None:
            self._measures.append(measure)
        problem, figure = cell.trial.problem.name, self._runs.curve_figure
        if values := [point.value for point in curve(result.curves, "work", figure)]:
            values += self._spans.get(problem, ())
            self._spans[problem] = min(values), max(values)

    def advance(self) -> None:
        """Note what has arrived and send more, without waiting."""
        state, parent = self._store.mlflow, self._parent.wait_for_id(0)
        if parent is None:
            return
        if parent != state.run_id:  # another store or experiment, or the parent was deleted
            state.run_id, state.sent = parent, {}
        while self._under_way and self._await_child(0) is None:
            if time.monotonic() >= self._next_save:
                self._store.save()
                self._next_save = time.monotonic() + SAVE_SECONDS
        while self._waiting and len(self._under_way) < MOST_UNDER_WAY:
            cell, result = self._waiting.popleft()
            if state.sent.get(cell.identity) != self._receipt(cell, result):
                self._under_way.append((cell, result, self._send_child(cell, result, parent)))

    def close(
        self,
        reason: str,
        counts: Mapping[str, float],
        summary: Summary,
        files: Mapping[str, bytes],
        session: Session,
    ) -> str | None:
        """Wait for as long as children keep arriving, then end the parent run.

        `reason` is why the sweep stopped. Gives a sentence if not everything arrived.
        """
        trouble, hurried = None, session.stop
        if parent := self._parent.wait_for_id(0 if hurried() else START_PATIENCE):
            self._views = sweep_views(self._plan, self._runs, parent, self._spans)
            description = sweep_description(self._plan, summary, self._pages())
            self._parent.present(description, self._views.values())
        self.advance()
        while self._under_way and not hurried() and not trouble:
            trouble = self._await_child(PATIENCE)
            self.advance()
        behind = bool(self._waiting or self._under_way)
        status = mlflow_status("interrupted" if behind else reason)
        median = {self._runs.final: statistics.median(self._measures)} if self._measures else {}
        finish = partial(self._parent.finish, status, {**median, **counts}, files)
        ending = session.end_log(finish, HURRIED_LOG_PATIENCE if behind else PATIENCE)
        for child in self._upload_failed:  # A later attempt may have succeeded.
            trouble = self._confirm(*child, patience=0) or trouble
        self._store.save()
        return trouble or ending or ("Not all was logged to MLflow." if behind else None)

    def links(self) -> UiLinks:
        """Where the sweep can be seen, after `close`."""
        return self._parent.links(lambda: {"summary": self._parent.page(), **self._pages()})

    def _pages(self) -> dict[str, str]:
        return {
            name: self._parent.page(view, charts=name in ("comparison", "curves"))
            for name, view in self._views.items()
        }

    def _await_child(self, patience: float) -> str | None:
        """Wait for the oldest child. Gives None once it has arrived, or else a sentence.

        A child that lacks only its files is set aside, so that it does not hold up the others.
        """
        cell, result, child = self._under_way[0]
        if trouble := self._confirm(cell, result, child, patience):
            if not child.lacks_only_artifacts:
                return trouble
            self._upload_failed.append((cell, result, child))
        self._under_way.popleft()
        return None

    def _confirm(
        self, cell: Cell, result: CellResult, child: MlflowLog, patience: float
    ) -> str | None:
        """Note the child as sent if all of it has arrived, or else give a sentence on why not."""
        # The child has been finished already, so this sends nothing and only asks how it went.
        trouble = child.finish(_STATUS[result.status], {}, {}, patience)
        if trouble is None:
            self._store.mlflow.sent[cell.identity] = self._receipt(cell, result)
        return trouble

    def _receipt(self, cell: Cell, result: CellResult) -> str:
        """What can change in a child under the same parent. If it does, the child is sent again."""
        label = self._runs.labels[cell.trial.configuration.name]
        return f"{result.status}, {self._plan.measure}, {label}"

    def _send_child(self, cell: Cell, result: CellResult, parent: str) -> MlflowLog:
        if result.status != "refused":
            result = self._store.load_in_full(cell.key, result)
        child = MlflowLog(
            name=self._runs.name(cell),
            run_id=None,
            key=f"{parent}-{cell.identity}",
            params=self._runs.params(cell.trial) | {"seed": cell.seed},
            tags={
                "sweep": self._plan.name,
                # As a param it would be the first axis of every parallel-coordinates plot.
                "configuration": cell.trial.configuration.name,
                "label": self._runs.labels[cell.trial.configuration.name],
                "mlflow.runColor": self._runs.colour(cell),
                "mlflow.note.content": escaped(cell.name),
                "cell": cell.key,
                "status": result.status,
                "note": result.note,
                "version": versions()["team-islands"],
            },
            parent_run_id=parent,
            folder=self._store.folder.location,
        )
        child.log_points(self._runs.points(cell, result))
        child.log(result.history)
        artifacts = {"front.csv": result.front} if result.front else {}
        child.finish(_STATUS[result.status], result.figures, artifacts, patience=0)
        return child
