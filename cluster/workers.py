"""The interface between the epoch loop and the workers, on Ray or in this process."""

from collections.abc import Callable
from typing import Any, Protocol, runtime_checkable


class Job(Protocol):
    """Read-only data and code, sent to each node once."""

    def prepare(self) -> Callable[[Any], Any]:
        """Get ready in a worker, and give the function that does one task.

        The function must give the same result for the same task, so that a task can be repeated.
        """


@runtime_checkable
class Threaded(Protocol):
    """A task that can use several cores of one machine, and gives the same result on any number."""

    def with_threads(self, threads: int) -> Any:
        """The same task, to be done on at most this many cores."""


class WorkFailed(RuntimeError):
    """The work cannot go on: a task keeps failing, or there is nowhere left to run it.

    A task is one epoch of an island, or one cell of a sweep. If the task raised an exception, that
    exception is the `__cause__` of this one.

    Parameters
    ----------
    message : str
        What went wrong.
    task : int, optional
        The key of the task that is to blame. The error then reads "Task KEY MESSAGE".

    Attributes
    ----------
    task : int or None
        The key of the task that is to blame, or None if no single task is.
    reason : str
        What went wrong, without the "Task KEY" in front.

    Examples
    --------
    >>> import islands
    >>> error = islands.WorkFailed("failed: ValueError: no data", task=3)
    >>> str(error)
    'Task 3 failed: ValueError: no data'
    >>> error.task, error.reason
    (3, 'failed: ValueError: no data')
    """

    def __init__(self, message: str, *, task: int | None = None) -> None:
        super().__init__(message if task is None else f"Task {task} {message}")
        self.task = task
        self.reason = message


class Workers(Protocol):
    """Runs tasks, and runs them again elsewhere when a worker is lost."""

    @property
    def backend(self) -> str:
        """Where tasks run now: "inline" or "ray"."""

    @property
    def cores(self) -> int:
        """How many tasks could run at once."""

    @property
    def restarts(self) -> int:
        """How many workers have been lost."""

    def start(self, job: Job, most: int) -> None:
        """Share the job and wait until it is prepared, on at most `most` workers."""

    def submit(self, tasks: dict[int, Any]) -> None:
        """Queue tasks under their keys."""

    def collect(self, timeout: float) -> dict[int, Any]:
        """The results that have come, waiting up to `timeout` seconds for the first."""

    def close(self) -> None:
        """Drop unfinished tasks and end the workers."""
