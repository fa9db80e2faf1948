"""Tasks on Ray actors, repeated elsewhere when an actor is lost.

There is no thread: everything happens inside the methods that the driver calls.
"""

import logging
import time
from collections.abc import Sequence
from typing import Any

import ray

from cluster.ray_backend.actor import Pickled, unpack
from cluster.ray_backend.actor_handle import ActorHandle, cause_of, failed, fingerprints
from cluster.ray_backend.backlog import TRIES, Backlog, QueuedTask, share_cores
from cluster.workers import Job, WorkFailed

# How long to wait for a first free core, for a worker to prepare the job, and for the other workers
# once one is ready.
PLACE_SECONDS = 600.0
PREPARE_SECONDS = 900.0
STRAGGLER_SECONDS = 5.0
_WARN_SECONDS = 15.0
_TICK = 0.1

log = logging.getLogger(__name__)


class RayWorkers:
    """One actor a core, inside an open `RaySession`.

    `patience` is the seconds that a task may take before its worker counts as hung; by default it
    is learnt. `packages` are the names that must import the same source in workers as here.
    """

    backend = "ray"

    def __init__(self, patience: float | None = None, packages: Sequence[str] = ()) -> None:
        self.restarts = 0
        self._patience = patience
        self._packages = fingerprints(packages)
        self._actors: list[ActorHandle] = []
        self._backlog = Backlog(patience)
        self._results: dict[int, Any] = {}
        self._shared: Any = None
        self._most = self._cores = self._failed_starts = 0
        self._starting = self._warned = False
        self._empty_since: float | None = None

    @property
    def cores(self) -> int:
        """The cluster's CPUs, and 1 while it has none."""
        _require_session()
        return max(1, int(ray.cluster_resources().get("CPU", 0)))

    def start(self, job: Job, most: int) -> None:
        """Share the job and wait until it is prepared. Idle actors of an earlier job are kept."""
        self.share(job, most)
        while not self._in_stage("ready"):
            self._advance(_TICK)
        enough = time.monotonic() + STRAGGLER_SECONDS
        while (
            len(self._in_stage("ready")) < min(self._most, self._cores)
            and time.monotonic() < enough
        ):
            self._advance(_TICK)
        self._starting = False

    def share(self, job: Job, most: int) -> None:
        """Begin to start a job without waiting. Call `can_take_over` until it is prepared."""
        self._cores, self._most = self.cores, max(1, most)
        self._keep([each for each in self._in_stage("ready") if not each.calls][: self._most])
        try:
            self._shared = ray.put(job)
        except Exception as error:
            raise WorkFailed(f"The job cannot be sent to the workers: {error}") from error
        for actor in self._actors:
            actor.prepare(self._shared)
        self._starting, self._failed_starts, self._empty_since = True, 0, None

    def can_take_over(self) -> bool:
        """Advance the start-up without waiting. True once two workers, or the only one, are ready.

        One worker would be no faster than the driver. The rest join in as they become ready.
        """
        self._advance(0.0)
        self._starting = len(self._in_stage("ready")) < min(2, self._most, self._cores)
        return not self._starting

    def submit(self, tasks: dict[int, Any]) -> None:
        """Queue tasks under their keys. They must not be changed until their results are in."""
        if self._shared is None:
            raise RuntimeError("Start a job before submitting its tasks.")
        self._backlog.flowing = any(each.calls for each in self._in_stage("ready"))
        self._backlog.add(tasks)
        self._dispatch()

    def collect(self, timeout: float) -> dict[int, Any]:
        """The results that have come, waiting up to `timeout` seconds for the first."""
        end = time.monotonic() + timeout
        while self._backlog or any(each.calls for each in self._in_stage("ready")):
            self._advance(min(_TICK, max(0.0, end - time.monotonic())))
            if self._results or time.monotonic() >= end:
                break
        results, self._results = self._results, {}
        return results

    def close(self) -> None:
        """Drop unfinished tasks and end the workers."""
        self._keep([])

    def _keep(self, kept: list[ActorHandle]) -> None:
        """Forget the job, and end every actor that is not in `kept`.

        Actors that still wait for a core are ended first, or they would take the freed ones.
        """
        ended = [each for each in self._actors if each not in kept]
        self._actors, self._shared = kept, None
        self._backlog, self._results = Backlog(self._patience), {}
        for actor in sorted(ended, key=lambda each: each.stage != "placing"):
            actor.end()

    def _in_stage(self, stage: str) -> list[ActorHandle]:
        return [each for each in self._actors if each.stage == stage]

    def _advance(self, timeout: float) -> None:
        """Collect answers for up to `timeout` seconds, replace lost actors and send more tasks."""
        self._add_actors()
        pending = {each.calls[0].answer: each for each in self._actors if each.calls}
        answered = ray.wait(list(pending), timeout=timeout)[0]
        if answered and len(pending) > 1:
            answered = ray.wait(list(pending), num_returns=len(pending), timeout=0)[0]
        for answer in answered:
            self._receive(pending[answer])
        self._enforce_deadlines()
        self._require_a_worker()
        self._dispatch()

    def _add_actors(self) -> None:
        """Ask for more actors than there are cores, up to `most`.

        Those that wait take the cores of nodes that join, and are the demand that an autoscaler
        sees. Unlike a request for resources, they go away when the driver dies.
        """
        placed = len(self._actors) - len(self._in_stage("placing"))
        wanted = min(self._most, 2 * max(self._cores, placed))
        self._actors += [ActorHandle(self._packages) for _ in range(wanted - len(self._actors))]

    def _dispatch(self) -> None:
        if not self._backlog:
            return
        ready = self._in_stage("ready")
        if self._backlog.threaded:
            self._dispatch_threaded([each for each in ready if not each.calls])
        for served, actor in enumerate([each for each in ready if not each.calls]):
            if self._backlog:
                actor.run(self._backlog.take(len(ready), served))
        for actor in reversed(ready):  # The last workers were given the shortest batches.
            calls = actor.calls
            if len(calls) == 1 and self._backlog.may_wait_behind(calls[0].batch, len(ready)):
                actor.run(self._backlog.take(len(ready)))

    def _dispatch_threaded(self, idle: list[ActorHandle]) -> None:
        """Give each task an actor, and the cores of the actors that stay idle on its machine."""
        if len(idle) <= len(self._backlog):
            return
        for position, threads in share_cores([each.host for each in idle], len(self._backlog)):
            idle[position].run([self._backlog.take_threaded(threads)])

    def _receive(self, actor: ActorHandle) -> None:
        try:
            batch, answer = actor.receive()
        except ray.exceptions.RayError as error:
            self._lose(actor, cause_of(error), hung=False)
            return
        if actor.stage == "ready":
            self._finish(batch, answer)
        elif actor.stage == "placing":
            actor.host, fault = answer
            if fault:
                self._reject(actor, WorkFailed(f"On {actor.host}, {fault}."))
            else:
                actor.prepare(self._shared)
        elif answer is not None:
            self._reject(actor, failed(f"The job could not be prepared on {actor.host}", answer))
        else:
            actor.stage, self._failed_starts = "ready", 0

    def _finish(self, batch: list[QueuedTask], answer: Pickled) -> None:
        results, seconds, failure = unpack(answer)
        if failure and len(seconds) == len(batch):
            raise failed("A result cannot be sent to the driver", failure)
        if failure:
            raise failed("failed", failure, task=batch[len(seconds)].key)
        self._backlog.finished(batch, seconds)
        self._results.update(zip((task.key for task in batch), results, strict=True))

    def _reject(self, actor: ActorHandle, error: WorkFailed) -> None:
        """Leave out a wrongly set-up worker. Raises during `start`, or if no other is left."""
        actor.stage = "unfit"
        if self._starting or not (self._in_stage("ready") or self._in_stage("preparing")):
            raise error
        log.warning("%s That worker is left out.", error)

    def _lose(self, actor: ActorHandle, cause: str, hung: bool) -> None:
        """End an actor that died or hung, and queue its tasks again."""
        self._actors.remove(actor)
        actor.end()
        self.restarts += 1
        log.info("A worker on %s was lost: %s", actor.host, cause)
        if actor.stage == "ready":
            running, *rest = (call.batch for call in actor.calls)
            self._backlog.repeat(running, [task for batch in rest for task in batch], cause, hung)
        elif not self._in_stage("ready"):
            self._failed_starts += 1
            if hung or self._failed_starts >= TRIES * min(self._most, self._cores):
                raise WorkFailed(f"No worker gets as far as its first task. The last: {cause}")

    def _enforce_deadlines(self) -> None:
        now = time.monotonic()
        for actor in [each for each in self._actors if each.calls and each.stage != "placing"]:
            allowed = max(PREPARE_SECONDS, self._patience or 0.0)
            if actor.stage == "ready":
                allowed = self._backlog.deadline(actor.calls[0].batch)
            if now - actor.since > allowed:
                self._lose(actor, f"it gave no answer in {allowed:.3g} seconds.", hung=True)

    def _require_a_worker(self) -> None:
        """Warn, and in the end fail, while the cluster gives no actor a core."""
        now = time.monotonic()
        if any(each.stage in ("ready", "preparing") for each in self._actors):
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since, self._warned = now, False
        elif now - self._empty_since > PLACE_SECONDS:
            raise WorkFailed(
                f"No worker could start in {PLACE_SECONDS:g} seconds: the cluster has no free CPU. "
                "`ray status` shows its nodes and what uses them."
            )
        elif now - self._empty_since > _WARN_SECONDS and not self._warned:
            self._warned = True
            log.warning("Waiting up to %g seconds for a free CPU in the cluster.", PLACE_SECONDS)


def _require_session() -> None:
    # Ray would otherwise start or join a cluster by itself.
    if not ray.is_initialized():
        raise RuntimeError("RayWorkers need an open RaySession.")
