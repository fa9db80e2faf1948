"""One sitting of a run: start up, search, and leave the results, however the search ends."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Protocol

from cluster.workers import Workers, WorkFailed
from islands.archipelago import Archipelago
from islands.backends import cluster_address, open_workers
from islands.epochs import run_epochs
from islands.logbook import close_log, open_log
from islands.outcome import outcome_of
from islands.result import Result
from islands.saving import to_checkpoint
from islands.search import Search
from islands.signals import Stop
from operators.compiling import load_kernels
from tracking.checkpoints import save_checkpoint
from tracking.folder import RunFolder, StorageError
from tracking.mlflow_log import MlflowLog
from tracking.outputs import summary_json, write_outcome
from tracking.records import Outcome

CHECKPOINT_SECONDS = 2.0  # at least between two checkpoints
CHECKPOINT_SHARE = 0.01  # of the time, at most, goes on them
LOG_PATIENCE, HURRIED_LOG_PATIENCE = 10.0, 0.4  # seconds to wait for MLflow at the end


class Watcher(Protocol):
    """Told how a run is going."""

    def say(self, sentence: str) -> None: ...

    def epoch(self, archipelago: Archipelago) -> None: ...


@dataclass
class Run:
    archipelago: Archipelago
    folder: RunFolder | None
    key: str  # identifies the run to MLflow
    watcher: Watcher
    began: float  # on `time.perf_counter`
    for_cores: Callable[[int], Search] | None = None  # plans a new run again, for a cluster's size
    stop: Stop = field(default_factory=Stop)
    log: MlflowLog | None = None
    _next_checkpoint: float = 0.0

    def conduct(self) -> Result:
        """Raises KeyboardInterrupt if stopped before the first results, and WorkFailed on a fault."""
        failure: Exception | None = None
        with self.stop, ExitStack() as closing:
            try:
                reason = self._search(closing)
            except (WorkFailed, StorageError) as error:
                reason, failure = "failed", error
            outcome = self._keep_results(reason, failure)
            self._end_log(outcome, reason, closing)
        if failure:
            raise failure
        if outcome is None:
            raise KeyboardInterrupt
        return Result(outcome, self.folder.location if self.folder else None)

    def _search(self, closing: ExitStack) -> str:
        with self.stop.at_once():
            workers = self._start(closing)
        if self.stop.requested:
            return "interrupted"
        facts = self.archipelago.facts
        facts.setdefault("startup_seconds", time.perf_counter() - self.began)
        self._restarts_before, self._workers = facts.get("restarts", 0), workers
        self._next_checkpoint = time.perf_counter() + CHECKPOINT_SECONDS / 4
        try:
            reason = run_epochs(self.archipelago, workers, self.stop, self._after_epoch)
        finally:
            self._update_facts()
            workers.close()
        return conclude(self.archipelago, self.stop) if reason == "complete" else reason

    def _start(self, closing: ExitStack) -> Workers:
        """Ray, MLflow and the kernels get ready side by side."""
        settings = self.archipelago.search.settings
        loading = threading.Thread(target=load_kernels, args=[self.watcher.say], daemon=True)
        loading.start()
        replan = self.for_cores if cluster_address(settings) else None
        if settings.mlflow and not replan:
            self.log = open_log(self.archipelago, self.key)
        workers = open_workers(settings, self.stop, closing)
        if replan:
            self.archipelago = Archipelago.unsettled(replan(workers.cores))
            self.log = open_log(self.archipelago, self.key) if settings.mlflow else None
        self._checkpoint()
        if settings.backend == "inline":
            loading.join()
        workers.start(self.archipelago.search.job, len(self.archipelago.islands))
        loading.join()
        return workers

    def _after_epoch(self) -> None:
        if self.log:
            self.log.log(self.archipelago.history_rows(since=len(self.archipelago.history) - 1))
        if time.perf_counter() >= self._next_checkpoint:
            self._update_facts()
            self._checkpoint()
        self.watcher.epoch(self.archipelago)

    def _update_facts(self) -> None:
        self.archipelago.facts["restarts"] = self._restarts_before + self._workers.restarts
        if self.log:
            self.archipelago.facts["mlflow_run_id"] = self.log.run_id

    def _checkpoint(self) -> None:
        began = time.perf_counter()
        if self.folder:
            save_checkpoint(self.folder, to_checkpoint(self.archipelago))
        taken = time.perf_counter() - began
        self._next_checkpoint = began + max(CHECKPOINT_SECONDS, taken / CHECKPOINT_SHARE)

    def _keep_results(self, reason: str, failure: Exception | None) -> Outcome | None:
        if self.archipelago.front is None:
            return None
        self.archipelago.facts["stop_reason"] = reason
        outcome = outcome_of(self.archipelago)
        if self.folder and not isinstance(failure, StorageError):
            self._checkpoint()
            write_outcome(self.folder, outcome)
        return outcome

    def _end_log(self, outcome: Outcome | None, reason: str, closing: ExitStack) -> None:
        if not self.log:
            return
        patience = HURRIED_LOG_PATIENCE if self.stop.requested else LOG_PATIENCE
        if not self.stop.requested:
            closing.close()  # MLflow catches up meanwhile
        if trouble := close_log(self.log, outcome, reason, patience):
            later = f" `islands sync {self.folder}` sends the rest." if self.folder else ""
            self.watcher.say(trouble + later)
        if outcome and outcome.summary["mlflow_run_id"] != self.log.run_id:
            outcome.summary["mlflow_run_id"] = self.log.run_id
            if self.folder and reason != "failed":
                self.folder.write("run.json", summary_json(outcome.summary))


def conclude(archipelago: Archipelago, interrupted: Callable[[], bool]) -> str:
    """Take the search's last step after the islands have finished, and give the reason to stop."""
    search, began = archipelago.search, time.perf_counter()
    assert archipelago.front is not None
    if archipelago.facts.get("proven"):
        return "complete"
    left = search.settings.time and max(search.settings.time - archipelago.seconds, 0.0)
    found, facts = search.conclude(archipelago.front, left, interrupted)
    archipelago.merge([found])
    archipelago.seconds += time.perf_counter() - began
    archipelago.facts |= facts
    return str(facts.get("stop_reason", "complete"))
