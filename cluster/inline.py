"""The back end without Ray: it runs the same tasks one after another in this process."""

from collections import deque
from collections.abc import Callable
from typing import Any

from cluster.workers import Job, WorkFailed


class InlineWorkers:
    """Runs each task inside `collect`, in the order of submission."""

    backend = "inline"
    cores = 1
    restarts = 0

    def __init__(self) -> None:
        self._work: Callable[[Any], Any] | None = None
        self._queue: deque[tuple[int, Any]] = deque()

    @property
    def waiting(self) -> int:
        """How many tasks are queued."""
        return len(self._queue)

    def start(self, job: Job, most: int) -> None:
        """Prepare the job. Tasks of an earlier job are dropped."""
        self.close()
        try:
            self._work = job.prepare()
        except (Exception, SystemExit) as error:
            raise WorkFailed(f"The job could not be prepared: {_describe(error)}") from error

    def submit(self, tasks: dict[int, Any]) -> None:
        """Queue tasks under their keys."""
        if self._work is None:
            raise RuntimeError("Start a job before submitting its tasks.")
        self._queue.extend(tasks.items())

    def collect(self, timeout: float) -> dict[int, Any]:
        """Run one task to its end, however long that takes."""
        if self._work is None or not self._queue:
            return {}
        key, task = self._queue.popleft()
        try:
            return {key: self._work(task)}
        except (Exception, SystemExit) as error:
            raise WorkFailed(f"failed: {_describe(error)}", task=key) from error

    def hand_over(self) -> dict[int, Any]:
        """Drop the job, and give the queued tasks for other workers to do."""
        tasks = dict(self._queue)
        self.close()
        return tasks

    def close(self) -> None:
        """Drop the job and its unfinished tasks."""
        self._work = None
        self._queue.clear()


def _describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"
