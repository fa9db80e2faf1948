"""Tasks on Ray actors, repeated elsewhere when an actor is lost.

There is no thread: everything happens inside `start`, `submit` and `collect`.
"""

import logging
import time
from collections.abc import Sequence
from typing import Any

import ray

from cluster.ray_backend.actor import Parcel, unpack
from cluster.ray_backend.actor_handle import ActorHandle, cause_of, failed, fingerprints
from cluster.ray_backend.backlog import TRIES, Backlog, QueuedTask
from cluster.workers import Job, WorkFailed

# How long to wait: for any core at all, for `prepare`, and for the rest once one worker is ready.
PLACE_SECONDS = 600.0
PREPARE_SECONDS = 900.0
STRAGGLER_SECONDS = 5.0
_NOTICE_SECONDS = 15.0
_TICK = 0.1

log = logging.getLogger(__name__)


class RayWorkers:
    """One actor a core, inside an open `RaySession`.

    `patience` is the seconds that a task may take before its worker counts as hung; by default it
    is learnt. `packages` are the names that must import the same source in workers as here.
    """

    def __init__(self, patience: float | None = None, packages: Sequence[str] = ()) -> None:
        self.restarts = 0
        self._patience = patience
        self._packages = fingerprints(packages)
        self._remotes: list[ActorHandle] = []
        self._backlog = Backlog(patience)
        self._results: dict[int, Any] = {}
        self._shared: Any = None
        self._most = self._cores = self._false_starts = 0
        self._starting = self._noticed = False
        self._empty_since: float | None = None

    @property
    def cores(self) -> int:
        """The cluster's CPUs, and 1 while it has none."""
        _require_session()
        return max(1, int(ray.cluster_resources().get("CPU", 0)))

    def start(self, job: Job, most: int) -> None:
        """Share the job and wait until it is prepared. Idle actors of an earlier job are kept."""
        self._cores, self._most = self.cores, max(1, most)
        self._keep([each for each in self._at("ready") if not each.calls][: self._most])
        try:
            self._shared = ray.put(job)
        except Exception as error:
            raise WorkFailed(f"The job cannot be sent to the workers: {error}") from error
        for remote in self._remotes:
            remote.prepare(self._shared)
        self._starting, self._false_starts, self._empty_since = True, 0, None
        while not self._at("ready"):
            self._advance(_TICK)
        enough = time.monotonic() + STRAGGLER_SECONDS
        while len(self._at("ready")) < min(self._most, self._cores) and time.monotonic() < enough:
            self._advance(_TICK)
        self._starting = False

    def submit(self, tasks: dict[int, Any]) -> None:
        """Queue tasks under their keys. They must not be changed until their results are in."""
        if self._shared is None:
            raise RuntimeError("Start a job before submitting its tasks.")
        self._backlog.flowing = any(each.calls for each in self._at("ready"))
        self._backlog.add(tasks)
        self._dispatch()

    def collect(self, timeout: float) -> dict[int, Any]:
        """The results that have come, waiting up to `timeout` seconds for the first."""
        end = time.monotonic() + timeout
        while self._backlog or any(each.calls for each in self._at("ready")):
            self._advance(min(_TICK, max(0.0, end - time.monotonic())))
            if self._results or time.monotonic() >= end:
                break
        results, self._results = self._results, {}
        return results

    def close(self) -> None:
        """Drop unfinished tasks and end the workers."""
        self._keep([])

    def _keep(self, kept: list[ActorHandle]) -> None:
        """Forget the job, and end all other actors: first those that would take a freed core."""
        ended = [each for each in self._remotes if each not in kept]
        self._remotes, self._shared = kept, None
        self._backlog, self._results = Backlog(self._patience), {}
        for remote in sorted(ended, key=lambda each: each.stage != "placing"):
            remote.end()

    def _at(self, stage: str) -> list[ActorHandle]:
        return [each for each in self._remotes if each.stage == stage]

    def _advance(self, timeout: float) -> None:
        """Take in what has been answered, and hand out more."""
        self._recruit()
        owed = {each.calls[0].answer: each for each in self._remotes if each.calls}
        answered = ray.wait(list(owed), timeout=timeout)[0]
        if answered and len(owed) > 1:
            answered = ray.wait(list(owed), num_returns=len(owed), timeout=0)[0]
        for answer in answered:
            self._receive(owed[answer])
        self._enforce_deadlines()
        self._require_a_worker()
        self._dispatch()

    def _recruit(self) -> None:
        """Ask for more actors than there are cores, up to `most`.

        Those that wait take the cores of nodes that join, and are the demand that an autoscaler
        sees. Unlike a request for resources, they go away when the driver dies.
        """
        placed = len(self._remotes) - len(self._at("placing"))
        wanted = min(self._most, 2 * max(self._cores, placed))
        self._remotes += [ActorHandle(self._packages) for _ in range(wanted - len(self._remotes))]

    def _dispatch(self) -> None:
        if not self._backlog:
            return
        ready = self._at("ready")
        for served, remote in enumerate([each for each in ready if not each.calls]):
            if self._backlog:
                remote.run(self._backlog.take(len(ready), served))
        for remote in reversed(ready):  # the last were given the briefest
            calls = remote.calls
            if len(calls) == 1 and self._backlog.may_wait_behind(calls[0].batch, len(ready)):
                remote.run(self._backlog.take(len(ready)))

    def _receive(self, remote: ActorHandle) -> None:
        try:
            batch, answer = remote.receive()
        except ray.exceptions.RayError as error:
            self._lose(remote, cause_of(error), hung=False)
            return
        if remote.stage == "ready":
            self._finish(batch, answer)
        elif remote.stage == "placing":
            remote.host, fault = answer
            if fault:
                self._reject(remote, WorkFailed(f"On {remote.host}, {fault}."))
            else:
                remote.prepare(self._shared)
        elif answer is not None:
            self._reject(remote, failed(f"The job could not be prepared on {remote.host}", answer))
        else:
            remote.stage, self._false_starts = "ready", 0

    def _finish(self, batch: list[QueuedTask], answer: Parcel) -> None:
        results, seconds, failure = unpack(answer)
        if failure and len(seconds) == len(batch):
            raise failed("A result cannot be sent to the driver", failure)
        if failure:
            raise failed(f"Task {batch[len(seconds)].key} failed", failure)
        self._backlog.finished(batch, seconds)
        self._results.update(zip((task.key for task in batch), results, strict=True))

    def _reject(self, remote: ActorHandle, error: WorkFailed) -> None:
        """A node that is set up wrongly stops a start, but not a run that can do without it."""
        remote.stage = "unfit"
        if self._starting or not (self._at("ready") or self._at("preparing")):
            raise error
        log.warning("%s That worker is left out.", error)

    def _lose(self, remote: ActorHandle, cause: str, hung: bool) -> None:
        self._remotes.remove(remote)
        remote.end()
        self.restarts += 1
        log.info("A worker on %s was lost: %s", remote.host, cause)
        if remote.stage == "ready":
            running, *rest = (call.batch for call in remote.calls)
            self._backlog.repeat(running, [task for batch in rest for task in batch], cause, hung)
        elif not self._at("ready"):
            self._false_starts += 1
            if hung or self._false_starts >= TRIES * min(self._most, self._cores):
                raise WorkFailed(f"No worker gets as far as its first task. The last: {cause}")

    def _enforce_deadlines(self) -> None:
        now = time.monotonic()
        for remote in [each for each in self._remotes if each.calls and each.stage != "placing"]:
            allowed = max(PREPARE_SECONDS, self._patience or 0.0)
            if remote.stage == "ready":
                allowed = self._backlog.deadline(remote.calls[0].batch)
            if now - remote.since > allowed:
                self._lose(remote, f"it gave no answer in {allowed:.3g} seconds.", hung=True)

    def _require_a_worker(self) -> None:
        now = time.monotonic()
        if any(each.stage in ("ready", "preparing") for each in self._remotes):
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since, self._noticed = now, False
        elif now - self._empty_since > PLACE_SECONDS:
            raise WorkFailed(
                f"No worker could start in {PLACE_SECONDS:g} seconds: the cluster has no free CPU. "
                "`ray status` shows its nodes and what uses them."
            )
        elif now - self._empty_since > _NOTICE_SECONDS and not self._noticed:
            self._noticed = True
            log.warning("Waiting up to %g seconds for a free CPU in the cluster.", PLACE_SECONDS)


def _require_session() -> None:
    # Ray would otherwise start or join a cluster by itself.
    if not ray.is_initialized():
        raise RuntimeError("RayWorkers need an open RaySession.")
