"""What the epoch loop needs from a place to run, whether that is Ray or this process."""

from collections.abc import Callable
from typing import Any, Protocol


class Job(Protocol):
    """Read-only data and code, sent to each node once."""

    def prepare(self) -> Callable[[Any], Any]:
        """Get ready in a worker, and give the function that does one task.

        The function must give the same result for the same task, so that a task can be repeated.
        """


class WorkFailed(RuntimeError):
    """The work cannot go on: a task keeps failing, or there is nowhere left to run it."""


class Workers(Protocol):
    """Runs tasks, and runs them again elsewhere when a worker is lost."""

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
