"""What a proof may spend: counted work for a run's own try, and time when it was asked for."""

import time
from collections.abc import Callable

import numpy as np

from islands.engine.adapter import ProofRequest

DEFAULT_SECONDS = 600.0  # for a proof, when the run has no --time


class ProofStopped(Exception):
    """The proof must end here. What it has shown so far still holds.

    `reason` is a key of `stopping.REASONS`, and the message ends the words "There is no proof, as".
    """

    def __init__(self, why: str, reason: str = "unproven") -> None:
        super().__init__(why)
        self.reason = reason


class Effort:
    """Counts work in rough nanoseconds, so that a limit on it gives the same answer anywhere."""

    def __init__(
        self,
        interrupted: Callable[[], bool] = bool,
        seconds: float | None = None,
        work: float = np.inf,
        on_check: Callable[[], object] = bool,
    ) -> None:
        self._interrupted, self._on_check, self.left = interrupted, on_check, work
        self._deadline = np.inf if seconds is None else time.monotonic() + seconds

    @staticmethod
    def for_request(request: ProofRequest, progress: Callable[[], str]) -> "Effort":
        """The effort of a proof that the user asked for. `progress` says how far it has come."""
        seconds = DEFAULT_SECONDS if request.seconds is None else request.seconds
        return Effort(request.interrupted, seconds, on_check=lambda: request.show(progress()))

    @property
    def counted(self) -> bool:
        """Whether the work is limited."""
        return self.left < np.inf

    def must_stop(self) -> bool:
        """Whether the time is up or the user has asked to stop."""
        return self._interrupted() or time.monotonic() >= self._deadline

    def spend(self, work: float = 0.0) -> None:
        """Count some work, and raise `ProofStopped` if the proof may not go on."""
        self.left -= work
        if self._interrupted():
            raise ProofStopped("it was interrupted", "interrupted")
        if time.monotonic() >= self._deadline:
            raise ProofStopped("the time was used up", "time")
        if self.left < 0:
            raise ProofStopped("it takes more than a short try")
        self._on_check()
