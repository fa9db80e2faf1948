"""What a sweep tells MLflow: a parent run, and a child for each cell. Cells never wait for it."""

import time
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, Literal

from islands.runs.life_cycle import HURRIED_LOG_PATIENCE
from islands.runs.outcome import versions
from islands.sweeps.grid import as_text
from islands.sweeps.plan import Cell, Plan
from islands.sweeps.store import Logged, SweepStore
from islands.sweeps.worker import CellResult
from tracking.mlflow.log import MlflowLog

Status = Literal["FINISHED", "KILLED", "FAILED"]

MOST_UNDER_WAY = 32  # children; the others wait on disk, so that an outage costs no memory or time
PATIENCE = 20.0  # seconds to wait, at the end, for the next child to arrive
START_PATIENCE = 60.0  # the same for the parent, for which a new store may have to be built
SAVE_SECONDS = 5.0
_STATUS: dict[str, Status] = {"done": "FINISHED", "failed": "FAILED", "refused": "KILLED"}


class SweepLog:
    """A grid that has only grown keeps its parent. Any other change starts a new one."""

    def __init__(self, plan: Plan, store: SweepStore, experiment: str | None = None) -> None:
        identities = [cell.identity for cell in plan.cells]
        if not set(store.logged.cells) <= set(identities):
            store.logged = Logged()
        store.logged.cells = identities
        store.save()
        self._plan, self._store, self._next_save = plan, store, 0.0
        self._waiting: deque[tuple[Cell, CellResult]] = deque()
        self._under_way: deque[tuple[Cell, CellResult, MlflowLog]] = deque()
        self._upload_failed: list[tuple[Cell, CellResult, MlflowLog]] = []
        self._settings = sorted({name for trial in plan.trials for name in trial.chosen})
        sizes = {
            "problems": len(plan.problems),
            "configurations": len(plan.configurations),
            "seeds": len(plan.seeds),
        }
        self._parent = MlflowLog(
            name=plan.name,
            run_id=store.logged.run_id,
            key=store.logged.key,
            params={},  # they could not grow with the grid
            tags={"sweep": plan.name, "measure": plan.measure, **sizes},
            experiment=experiment,
            folder=store.folder.location,
        )

    def add(self, cell: Cell, finding: CellResult) -> None:
        """Queue a cell that has ended, now or in an earlier sitting."""
        self._waiting.append((cell, finding))

    def advance(self) -> None:
        """Note what has arrived and send more, without waiting."""
        logged, parent = self._store.logged, self._parent.wait_for_id(0)
        if parent is None:
            return
        if parent != logged.run_id:  # another store or experiment, or the parent was deleted
            logged.run_id, logged.sent = parent, {}
        while self._under_way and self._await_child(0) is None:
            if time.monotonic() >= self._next_save:
                self._store.save()
                self._next_save = time.monotonic() + SAVE_SECONDS
        while self._waiting and len(self._under_way) < MOST_UNDER_WAY:
            cell, finding = self._waiting.popleft()
            if logged.sent.get(cell.identity) != finding.status:
                self._under_way.append((cell, finding, self._child(cell, finding, parent)))

    def close(
        self,
        status: Status,
        counts: Mapping[str, float],
        files: Mapping[str, bytes],
        hurried: Callable[[], bool],
    ) -> str | None:
        """Wait for as long as children keep arriving. Gives a sentence if not everything did."""
        trouble = None
        self._parent.wait_for_id(0 if hurried() else START_PATIENCE)
        self.advance()
        while self._under_way and not hurried() and not trouble:
            trouble = self._await_child(PATIENCE)
            self.advance()
        behind = bool(self._waiting or self._under_way)
        patience = HURRIED_LOG_PATIENCE if hurried() or behind else PATIENCE
        ending = self._parent.finish("KILLED" if behind else status, counts, files, patience)
        for child in self._upload_failed:  # A later attempt may have succeeded.
            trouble = self._confirm(*child, patience=0) or trouble
        self._store.save()
        return trouble or ending or ("Not all was logged to MLflow." if behind else None)

    def _await_child(self, patience: float) -> str | None:
        """None once the oldest child has arrived. A failed upload does not hold up the others."""
        cell, finding, child = self._under_way[0]
        if trouble := self._confirm(cell, finding, child, patience):
            if not child.lacks_only_artifacts:
                return trouble
            self._upload_failed.append((cell, finding, child))
        self._under_way.popleft()
        return None

    def _confirm(
        self, cell: Cell, finding: CellResult, child: MlflowLog, patience: float
    ) -> str | None:
        """Note a child that has arrived whole. Finishing it again sends nothing, but tells."""
        trouble = child.finish(_STATUS[finding.status], {}, {}, patience)
        if trouble is None:
            self._store.logged.sent[cell.identity] = finding.status
        return trouble

    def _child(self, cell: Cell, brief: CellResult, parent: str) -> MlflowLog:
        finding = brief if brief.status == "refused" else self._store.whole(cell.key, brief)
        child = MlflowLog(
            name=cell.name,
            run_id=None,
            key=f"{parent}-{cell.identity}",
            params=self._params(cell),
            tags={
                "sweep": self._plan.name,
                # As a param it would be the first axis of every parallel-coordinates plot.
                "configuration": cell.trial.configuration.name,
                "cell": cell.key,
                "status": finding.status,
                "note": finding.note,
                "version": versions()["team-islands"],
            },
            parent_run_id=parent,
            folder=self._store.folder.location,
        )
        child.log(finding.history)
        artifacts = {"front.csv": finding.front} if finding.front else {}
        child.finish(_STATUS[finding.status], finding.figures, artifacts, patience=0)
        return child

    def _params(self, cell: Cell) -> dict[str, Any]:
        """Every child has every setting, since a chart leaves out a run that lacks one."""
        trial = cell.trial
        params = {"problem": trial.subject.name}
        params |= {f"problem.{name}": value for name, value in trial.subject.options.items()}
        if variant := trial.configuration.levels.get("variant"):
            params["variant"] = variant
        params |= {name: as_text(trial.chosen.get(name, "default")) for name in self._settings}
        return {**params, "seed": cell.seed}
