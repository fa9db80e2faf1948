"""One sitting of a run: start up, search, and leave the results, however the search ends."""

import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from typing import Protocol

from cluster.workers import Workers, WorkFailed
from islands.engine.adapter import ProblemAdapter
from islands.engine.archipelago import Archipelago
from islands.engine.epoch_loop import run_epochs
from islands.engine.stopping import REASONS, budget_spent, front_settled
from islands.result import Result
from islands.runs.backends import cluster_address, open_workers
from islands.runs.checkpoint import to_checkpoint
from islands.runs.mlflow_logging import close_log, open_log
from islands.runs.outcome import outcome_of
from islands.runs.progress import command, how_to_resume
from islands.runs.signals import Stop
from islands.runs.stored_run import begin_folder
from operators.compiling import load_kernels
from tracking.mlflow.log import MlflowLog
from tracking.outputs import summary_json, write_outcome
from tracking.records import Outcome
from tracking.storage.checkpoints import save_checkpoint
from tracking.storage.folder import RunFolder, StorageError

CHECKPOINT_SECONDS = 2.0  # at least between two checkpoints
CHECKPOINT_SHARE = 0.01  # of the time, at most, goes on them
RETRY_SHARE = 0.2  # and on attempts that fail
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
    for_cores: Callable[[int], ProblemAdapter] | None = (
        None  # plans a new run again, for a cluster's size
    )
    stop: Stop = field(default_factory=Stop)
    log: MlflowLog | None = None
    _next_checkpoint: float = 0.0
    _restarts_before: int = 0
    _written: bool = False
    _checkpoint_failed: bool = False

    def conduct(self) -> Result:
        """Search, and keep the results so far whatever ends the search.

        Raises WorkFailed or StorageError on a fault, and KeyboardInterrupt if stopped before the
        first results.
        """
        failure: Exception | None = None
        with self.stop, ExitStack() as closing:
            try:
                reason = self._search(closing)
            except WorkFailed as error:
                reason, failure = "failed", error
            outcome = self._outcome(reason)
            try:
                if outcome:
                    self._write(outcome)
            except StorageError as error:
                reason, failure = "failed", error
            self._end_log(outcome, reason, closing)
            if self.folder and (failure or not outcome):
                self.watcher.say(f"The run is not finished. {how_to_resume(self.folder)}")
        if failure:
            raise failure
        if outcome is None:
            raise KeyboardInterrupt
        return Result(outcome, self.folder.location if self.folder else None)

    def _search(self, closing: ExitStack) -> str:
        facts = self.archipelago.facts
        self._restarts_before = facts.get("restarts", 0)
        before = facts.pop("stop_reason", None)
        reason = budget_spent(self.archipelago) or front_settled(self.archipelago)
        if self.archipelago.epochs:
            unproven = reason == "complete" and before != reason
            self.watcher.say(_taken_up(self.archipelago, before, None if unproven else reason))
        if reason:  # only the results are left to write, which takes no workers
            self._open_log()
        elif workers := self.stop.unless_stopped(lambda: self._start(closing)):
            reason = self._evolve(workers)
        if reason == "complete":
            return conclude(self.archipelago, self.stop)
        return reason or "interrupted"

    def _evolve(self, workers: Workers) -> str:
        self.archipelago.facts.setdefault("startup_seconds", time.perf_counter() - self.began)
        self._next_checkpoint = time.perf_counter() + CHECKPOINT_SECONDS / 4
        try:
            return run_epochs(
                self.archipelago, workers, self.stop, lambda: self._after_epoch(workers)
            )
        finally:
            self.archipelago.facts["restarts"] = self._restarts_before + workers.restarts
            workers.close()

    def _start(self, closing: ExitStack) -> Workers:
        """Ray, MLflow and the kernels get ready side by side."""
        settings = self.archipelago.adapter.settings
        loading = threading.Thread(target=load_kernels, args=[self.watcher.say], daemon=True)
        loading.start()
        replan = self.for_cores if cluster_address(settings) else None
        if not replan:
            self._open_log()
        workers = open_workers(settings, self.stop, closing)
        if replan:
            self.archipelago = Archipelago.initial(replan(workers.cores))
            self._open_log()
        self._try_checkpoint()
        if settings.backend == "inline":
            loading.join()
        workers.start(self.archipelago.adapter.job, len(self.archipelago.islands))
        loading.join()
        return workers

    def _open_log(self) -> None:
        if self.archipelago.adapter.settings.mlflow:
            self.log = open_log(self.archipelago, self.key, folder=self.folder)

    def _after_epoch(self, workers: Workers) -> None:
        restarts = self._restarts_before + workers.restarts
        if restarts > self.archipelago.facts.get("restarts", 0):
            self.watcher.say("A worker was lost. Its islands have gone on elsewhere.")
        self.archipelago.facts["restarts"] = restarts
        if self.log:
            self.log.log(self.archipelago.history_rows(since=len(self.archipelago.history) - 1))
        if time.perf_counter() >= self._next_checkpoint:
            self._try_checkpoint()
        self.watcher.epoch(self.archipelago)

    def _note_log_id(self) -> None:
        if self.log:
            self.archipelago.facts["mlflow_run_id"] = self.log.run_id

    def _checkpoint(self, folder: RunFolder) -> None:
        self._note_log_id()
        save_checkpoint(folder, to_checkpoint(self.archipelago))

    def _try_checkpoint(self) -> None:
        """A checkpoint that cannot be written is no reason to end the search."""
        if not self.folder:
            return
        began = time.perf_counter()
        try:
            with self.folder.without_retries():
                self._checkpoint(self.folder)
        except StorageError as error:
            if not self._checkpoint_failed:
                self.watcher.say(f"{error} The search goes on, and tries again shortly.")
            self._checkpoint_failed, share = True, RETRY_SHARE
        else:
            if self._checkpoint_failed:
                self.watcher.say("Checkpoints are being written again.")
            self._checkpoint_failed, share = False, CHECKPOINT_SHARE
        taken = time.perf_counter() - began
        self._next_checkpoint = began + max(CHECKPOINT_SECONDS, taken / share)

    def _outcome(self, reason: str) -> Outcome | None:
        if self.archipelago.front is None:
            return None
        self.archipelago.facts["stop_reason"] = reason
        self._note_log_id()
        return outcome_of(self.archipelago)

    def _write(self, outcome: Outcome) -> None:
        if not self.folder:
            return
        try:
            self._checkpoint(self.folder)
            write_outcome(self.folder, outcome)
        except StorageError:
            self._write_elsewhere(outcome)
            raise
        self._written = True

    def _write_elsewhere(self, outcome: Outcome) -> None:
        """Keep the whole run in a temporary folder, as its own folder takes no more."""
        with suppress(OSError), ExitStack() as on_failure:
            spare = RunFolder(tempfile.mkdtemp(prefix="islands-run-"))
            on_failure.callback(shutil.rmtree, spare.location, ignore_errors=True)
            begin_folder(spare, self.archipelago.adapter, self.key)
            self._checkpoint(spare)
            write_outcome(spare, outcome)
            on_failure.pop_all()
            self.watcher.say(f"The whole run has been saved in {spare} instead.")

    def _end_log(self, outcome: Outcome | None, reason: str, closing: ExitStack) -> None:
        if not (log := self.log):
            return
        if self.stop.requested:
            trouble = close_log(log, outcome, reason, HURRIED_LOG_PATIENCE)
        else:
            closing.close()  # MLflow catches up meanwhile
            trouble = self.stop.unless_stopped(
                lambda: close_log(log, outcome, reason, LOG_PATIENCE) or ""
            )
            trouble = "MLflow was not waited for." if trouble is None else trouble
        if outcome is None:
            return
        if trouble:
            later = self.folder and f" `{command('sync', self.folder)}` sends the rest."
            self.watcher.say(trouble + (later or ""))
        if outcome.summary["mlflow_run_id"] != log.run_id:
            outcome.summary["mlflow_run_id"] = log.run_id
            if self.folder and self._written:
                self._checkpoint(self.folder)
                self.folder.write("run.json", summary_json(outcome.summary))


def _taken_up(archipelago: Archipelago, before: str | None, finished: str | None) -> str:
    """What a resumed run says first. `before` is why it had stopped, if it could note that."""
    if finished:
        more = "" if finished == "complete" else " Give --time or --epochs to search further."
        return f"The search had already ended: {REASONS[finished]}.{more}"
    why = REASONS[before] if before else "it was cut off"
    return f"Going on after epoch {archipelago.epochs}, where the run had stopped: {why}."


def conclude(archipelago: Archipelago, interrupted: Callable[[], bool]) -> str:
    """Take the search's last step after the islands have finished, and give the reason to stop."""
    adapter, began = archipelago.adapter, time.perf_counter()
    assert archipelago.front is not None
    if archipelago.facts.get("proven"):
        return "complete"
    left = adapter.settings.time and max(adapter.settings.time - archipelago.seconds, 0.0)
    found, facts = adapter.conclude(archipelago.front, left, interrupted)
    archipelago.merge([found])
    archipelago.seconds += time.perf_counter() - began
    archipelago.facts |= facts
    return str(facts.get("stop_reason", "complete"))
