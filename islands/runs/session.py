"""What a run and a sweep both need: signals, workers, and an orderly end after any fault."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Self

from cluster.workers import Workers
from islands.engine.archipelago import Archipelago
from islands.engine.settings import Settings
from islands.runs.backends import open_workers
from islands.runs.signals import Stop

HURRIED_LOG_PATIENCE = 0.4  # seconds to wait for MLflow when the user has asked to stop


class Session:
    """The time from the start of some work until its results are saved, as a context manager.

    Inside it, Ctrl-C and SIGTERM only set `stop`, and an expected fault can be deferred, so that
    the results so far are always saved. Leaving it closes the workers and raises that fault.

    Work that is part of something larger, like a sweep's cell, is given a `stop` to obey. The
    session then leaves the signal handlers alone.
    """

    def __init__(self, stop: Stop | None = None) -> None:
        self.stop = stop or Stop()
        self.failure: BaseException | None = None
        self._handles_signals = stop is None
        self._workers, self._exits = ExitStack(), ExitStack()

    def __enter__(self) -> Self:
        if self._handles_signals:
            self._exits.enter_context(self.stop)
        self._exits.callback(self.close_workers)
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        self._exits.close()
        if self.failure and error_type is None:
            raise self.failure

    @contextmanager
    def deferring(self, fault: type[BaseException]) -> Iterator[None]:
        """Keep an error of this type in `failure`, to be raised when the session ends."""
        try:
            yield
        except fault as error:
            self.failure = error

    def open_workers(
        self,
        settings: Settings,
        warn: Callable[[str], None],
        archipelago: Archipelago | None = None,
    ) -> Workers:
        """Open the back end that the settings name. It is closed with the session at the latest."""
        return open_workers(settings, archipelago, self.stop, warn, self._workers)

    def close_workers(self) -> None:
        """End the workers, and Ray too if this session started it."""
        self._workers.close()

    def end_log(self, finish: Callable[[float], str | None], patience: float) -> str | None:
        """End an MLflow run by `finish(seconds to wait)`. Gives a sentence if not all arrived.

        The wait is `patience`, unless the user asks to stop before it or during it.
        """
        if self.stop.requested:
            return finish(HURRIED_LOG_PATIENCE)
        self.close_workers()  # This takes a while, in which MLflow catches up.
        trouble = self.stop.unless_stopped(lambda: finish(patience) or "")
        return "MLflow was not waited for." if trouble is None else trouble or None
