"""The driver's handle on one actor, with the calls that the actor has yet to answer."""

import contextlib
import os
import pickle
import sys
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

import ray
from ray import cloudpickle

from cluster.ray_backend import actor
from cluster.ray_backend.backlog import QueuedTask
from cluster.workers import WorkFailed

# An actor is "placing" while it waits for a core. An "unfit" one is on a node that cannot run the
# job; it is kept alive to hold its core, so that Ray places no other actor there.
Stage = Literal["placing", "preparing", "ready", "unfit"]


@dataclass(slots=True)
class Call:
    """A call that is not yet answered: Ray's reference to the answer, and the tasks sent."""

    answer: Any
    batch: list[QueuedTask] = field(default_factory=list)


class ActorHandle:
    """An actor that holds one core. Ray never restarts it: the driver makes another."""

    def __init__(self, packages: dict[str, dict[str, str]]) -> None:
        self._actor = _actor_class().remote()
        self.host = "an unknown host"
        self.stage: Stage = "placing"
        self.calls: deque[Call] = deque()
        self.since = time.monotonic()
        self._add_call(Call(self._actor.check.remote(packages, _folder_not_imported_from())))

    def prepare(self, shared: Any) -> None:
        """Ask the actor to prepare the job that `shared` refers to in the object store."""
        self.stage = "preparing"
        self._add_call(Call(self._actor.prepare.remote([shared])))

    def run(self, batch: list[QueuedTask]) -> None:
        """Send the actor a batch of tasks, to be done after those that it already has."""
        if batch and batch[0].losses:
            # If this empty call gets no answer, the worker was lost before the task came.
            self.run([])
        try:
            packed = actor.pack([task.value for task in batch])
        except Exception as error:
            raise WorkFailed(f"A task cannot be sent to a worker: {error}") from error
        self._add_call(Call(self._actor.run.remote(packed), batch))

    def receive(self) -> tuple[list[QueuedTask], Any]:
        """The oldest call's tasks and answer. If Ray raises instead, the call stays in `calls`."""
        answer = ray.get(self.calls[0].answer, timeout=5)
        self.since = time.monotonic()
        return self.calls.popleft().batch, answer

    def end(self) -> None:
        """Kill the actor, whatever it is doing."""
        if ray.is_initialized():
            with contextlib.suppress(ray.exceptions.RayError):
                ray.kill(self._actor)

    def _add_call(self, call: Call) -> None:
        if not self.calls:
            self.since = time.monotonic()
        self.calls.append(call)


def fingerprints(packages: Sequence[str]) -> dict[str, dict[str, str]]:
    """Hashes of the driver's copy of each package, for workers to compare theirs with."""
    found = {}
    for package in packages:
        if (place := actor.locate(package)) is None:
            raise WorkFailed(f"The package {package!r} is not installed for the driver.")
        found[package] = actor.fingerprint(place)
    return found


def failed(what: str, failure: actor.Failure, task: int | None = None) -> WorkFailed:
    """Turn a worker's exception into a `WorkFailed` that has the original as its cause."""
    line, trace, pickled = failure
    error = WorkFailed(f"{what}: {line}", task=task)
    try:
        error.__cause__ = pickle.loads(pickled or b"")
    except Exception:
        error.__cause__ = RuntimeError(line)
    (error.__cause__ or error).add_note(f"In the worker:\n{trace}")
    return error


def cause_of(error: Exception) -> str:
    """Why Ray says a worker was lost, without its identifiers and advice."""
    if isinstance(error, ray.exceptions.OutOfMemoryError | MemoryError):
        return "it ran out of memory."
    if isinstance(error, ray.exceptions.ActorDiedError):
        lines = [line for line in str(error).splitlines()[1:] if not line.startswith("\t")]
        return "it died. " + " ".join(lines).partition(" Some common causes")[0][:600]
    return f"{type(error).__name__}: {str(error)[:600]}"


@cache
def _actor_class() -> Any:
    cloudpickle.register_pickle_by_value(actor)
    options = ray.remote(num_cpus=1, scheduling_strategy="SPREAD", enable_task_events=False)
    return options(actor.IslandWorker)


def _folder_not_imported_from() -> str | None:
    """The driver's current folder, unless it is on the driver's import path."""
    here = os.getcwd()
    return None if here in map(os.path.abspath, sys.path) else here
