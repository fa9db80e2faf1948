"""The life cycle of every run, be it new, resumed or a sweep's cell: search, conclude and save."""

import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from functools import cache, partial

from cluster.workers import Job, Workers, WorkFailed
from islands.compiling import load_kernels
from islands.engine.adapter import ProblemAdapter, ProofRequest
from islands.engine.archipelago import Archipelago
from islands.engine.epoch_loop import reason_to_stop, run_epochs
from islands.engine.proving import note_standing, prove
from islands.engine.stopping import REASONS, is_proven
from islands.mlflow_client.log import MlflowLog
from islands.pymoo_bridge.failures import FAILURES, FIRST_FAILURE, count_failures
from islands.runs.backends import cluster_address
from islands.runs.checkpoint import to_checkpoint
from islands.runs.epoch_hook import EpochHook, asks_to_stop
from islands.runs.mlflow_logging import close_log, open_log, run_links
from islands.runs.outcome import outcome_of
from islands.runs.progress import Display, how_to_resume, shell_command
from islands.runs.session import Session
from islands.runs.stored_run import begin_folder
from tracking.outputs import summary_json, write_outcome
from tracking.records import Outcome
from tracking.storage.checkpoints import save_checkpoint
from tracking.storage.errors import StorageError
from tracking.storage.folder import RunFolder

CHECKPOINT_SECONDS = 2.0  # the least time between two checkpoints
CHECKPOINT_SHARE = 0.01  # the largest share of the time that writing checkpoints may take
RETRY_SHARE = 0.2  # the same for attempts that fail
LOG_PATIENCE = 10.0  # seconds to wait for MLflow at the end


@dataclass
class Run:
    """Takes an archipelago, new or from a checkpoint, to the end of its search."""

    archipelago: Archipelago
    display: Display
    folder: RunFolder | None = None  # Without one, nothing is written.
    key: str = ""  # identifies the run to MLflow
    began: float = field(default_factory=time.perf_counter)  # start-up is timed from here
    # Plans a new run again for a number of cores, since a cluster's is known only once joined.
    replan: Callable[[int], ProblemAdapter] | None = None
    on_epoch: EpochHook | None = None
    session: Session = field(default_factory=Session)
    log: MlflowLog | None = None
    _next_checkpoint: float = 0.0
    _restarts_before: int = 0
    _saved: bool = False
    _checkpoint_failed: bool = False

    def execute(self) -> Outcome:
        """Search, and save the results so far whatever ends the search.

        Raises WorkFailed or StorageError on a fault, and KeyboardInterrupt if stopped before the
        first results. Whatever `on_epoch` raises is raised too.
        """
        with self.session as session:
            reason = "failed"
            with session.deferring(WorkFailed):
                reason = self._search()
            if session.failure and reason == "stopped":
                reason = "failed"
            outcome = self._outcome(reason)
            if outcome and self.folder:
                with session.deferring(StorageError):
                    self._save(self.folder, outcome)
            if self.log:
                self._end_log(self.log, outcome, "failed" if session.failure else reason)
            if self.folder and (session.failure or not outcome):
                self.display.say(f"The run is not finished. {how_to_resume(self.folder)}")
        if outcome is None:
            raise KeyboardInterrupt
        return outcome

    def _search(self) -> str:
        """Do whatever is left of the search, and give the reason why it stopped."""
        self._restarts_before = self.archipelago.summary_entries.get("restarts", 0)
        earlier_reason = self.archipelago.summary_entries.pop("stop_reason", None)
        reason = reason_to_stop(self.archipelago, self.session.stop)
        if self.archipelago.epochs:
            self.display.say(_resume_message(self.archipelago.epochs, earlier_reason, reason))
        if reason:  # The islands have finished already, so no workers are needed.
            self._open_log()
        elif workers := self.session.stop.unless_stopped(self._start_workers):
            reason = self._evolve(workers)
        traits = self.archipelago.adapter.traits
        note_standing(self.archipelago, traits.enumerates and reason == "complete")
        if reason == "complete" and traits.proves and not is_proven(self.archipelago):
            return self._prove()
        return reason or "interrupted"

    def _start_workers(self) -> Workers:
        """Open the back end and give it the job, while MLflow and the kernels load alongside."""
        settings = self.archipelago.adapter.settings
        loading = threading.Thread(target=load_kernels, args=[self.display.say], daemon=True)
        loading.start()
        replan = self.replan if cluster_address(settings) else None
        if not replan:  # The settings are final, so they can be logged already.
            self._open_log()
        workers = self.session.open_workers(settings, self.display.say, self.archipelago)
        if replan:
            self.archipelago = Archipelago.initial(replan(workers.cores))
            self._open_log()
        self._try_checkpoint()
        if workers.backend == "inline":
            loading.join()
        workers.start(self.archipelago.adapter.job, len(self.archipelago.islands))
        loading.join()
        return workers

    def _evolve(self, workers: Workers) -> str:
        self.archipelago.summary_entries.setdefault(
            "startup_seconds", time.perf_counter() - self.began
        )
        self._next_checkpoint = time.perf_counter() + CHECKPOINT_SECONDS / 4
        try:
            return run_epochs(
                self.archipelago, workers, self.session.stop, lambda: self._after_epoch(workers)
            )
        finally:
            self.archipelago.summary_entries["restarts"] = self._restarts_before + workers.restarts
            self.archipelago.summary_entries["ended_on"] = workers.backend
            workers.close()

    def _after_epoch(self, workers: Workers) -> bool:
        """Log, save and show the epoch. Gives whether `on_epoch` has ended the search."""
        archipelago, restarts = self.archipelago, self._restarts_before + workers.restarts
        if restarts > archipelago.summary_entries.get("restarts", 0):
            self.display.say("A worker was lost. Its islands have gone on elsewhere.")
        archipelago.summary_entries["restarts"] = restarts
        archipelago.summary_entries["ended_on"] = workers.backend
        if failures := count_failures(archipelago.islands):
            if FAILURES not in archipelago.summary_entries:
                self.display.say(FIRST_FAILURE)
            archipelago.summary_entries[FAILURES] = failures
        if self.log:
            self.log.log(archipelago.history_rows(since=len(archipelago.history) - 1))
        if time.perf_counter() >= self._next_checkpoint:
            self._try_checkpoint()
        self.display.epoch(archipelago)
        with self.session.deferring(BaseException):  # Even sys.exit() must lose no work.
            return self.on_epoch is not None and asks_to_stop(self.on_epoch, archipelago)
        return True

    def _prove(self) -> str:
        """Run the proof that follows the islands, and give the reason to stop."""
        archipelago, settings = self.archipelago, self.archipelago.adapter.settings
        self._try_checkpoint()
        opened = cache(lambda: self.session.open_workers(settings, self.display.say, archipelago))

        def started(job: Job, most: int) -> Workers:
            opened().start(job, most)
            return opened()

        request = ProofRequest(
            self.session.stop,
            seconds=settings.time and max(settings.time - archipelago.seconds, 0.0),
            show=self.display.proof,
            # A busy cluster may keep this waiting for minutes.
            workers=lambda job, most: self.session.stop.unless_stopped(partial(started, job, most)),
        )
        return prove(archipelago, request)

    def _outcome(self, reason: str) -> Outcome | None:
        """The results, or None if the search stopped before its first epoch had ended."""
        if self.archipelago.front is None:
            return None
        self.archipelago.summary_entries["stop_reason"] = reason
        self._note_log_id()
        return outcome_of(self.archipelago)

    def _checkpoint(self, folder: RunFolder) -> None:
        self._note_log_id()
        save_checkpoint(folder, to_checkpoint(self.archipelago))

    def _try_checkpoint(self) -> None:
        """Write a checkpoint and schedule the next. If it cannot be written, only warn."""
        if not self.folder:
            return
        began = time.perf_counter()
        try:
            with self.folder.without_retries():
                self._checkpoint(self.folder)
        except StorageError as error:
            if not self._checkpoint_failed:
                self.display.say(f"{error} The search goes on, and tries again shortly.")
            self._checkpoint_failed, share = True, RETRY_SHARE
        else:
            if self._checkpoint_failed:
                self.display.say("Checkpoints are being written again.")
            self._checkpoint_failed, share = False, CHECKPOINT_SHARE
        taken = time.perf_counter() - began
        self._next_checkpoint = began + max(CHECKPOINT_SECONDS, taken / share)

    def _save(self, folder: RunFolder, outcome: Outcome) -> None:
        try:
            self._checkpoint(folder)
            write_outcome(folder, outcome)
        except StorageError:
            self._save_elsewhere(outcome)
            raise
        self._saved = True

    def _save_elsewhere(self, outcome: Outcome) -> None:
        """Keep the whole run in a temporary folder, because its own cannot be written."""
        with suppress(OSError), ExitStack() as on_failure:
            spare = RunFolder(tempfile.mkdtemp(prefix="islands-run-"))
            on_failure.callback(shutil.rmtree, spare.location, ignore_errors=True)
            begin_folder(spare, self.archipelago.adapter, self.key)
            self._checkpoint(spare)
            write_outcome(spare, outcome)
            on_failure.pop_all()
            self.display.say(f"The whole run has been saved in {spare} instead.")

    def _open_log(self) -> None:
        if self.archipelago.adapter.settings.mlflow:
            self.log = open_log(self.archipelago, self.key, self.folder)

    def _note_log_id(self) -> None:
        if self.log:
            self.archipelago.summary_entries["mlflow_run_id"] = self.log.run_id

    def _end_log(self, log: MlflowLog, outcome: Outcome | None, reason: str) -> None:
        trouble = self.session.end_log(partial(close_log, log, outcome, reason), LOG_PATIENCE)
        if outcome is None:
            return
        if trouble:
            later = self.folder and f" `{shell_command('sync', self.folder)}` sends the rest."
            self.display.say(trouble + (later or ""))
        self.display.inform(run_links(log, outcome).lines())
        # After a short run, MLflow may give its id only when the results have been saved.
        if outcome.summary["mlflow_run_id"] != log.run_id:
            outcome.summary["mlflow_run_id"] = log.run_id
            if self.folder and self._saved:
                self._checkpoint(self.folder)
                self.folder.write("run.json", summary_json(outcome.summary))


def _resume_message(epochs: int, earlier_reason: str | None, reason: str | None) -> str:
    """What a resumed run says first.

    `earlier_reason` is why it had stopped, or None if it was killed before it could note that.
    `reason` is why its islands need no further epoch, or None if they do.
    """
    if reason == earlier_reason == "complete":
        return f"The search had already ended: {REASONS['complete']}."
    if reason not in (None, "complete", "interrupted"):  # Else a proof may be still to come.
        advice = "Give --time or --epochs to search further."
        return f"The search had already ended: {REASONS[str(reason)]}. {advice}"
    why = REASONS[earlier_reason] if earlier_reason else "it was cut off"
    return f"Going on after epoch {epochs}, where the run had stopped: {why}."
