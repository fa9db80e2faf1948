"""Turning Ctrl-C and SIGTERM into a request to stop, which the work obeys at a safe point."""

import signal
import threading
from collections.abc import Callable
from typing import Any, Self, TypeVar

INTERRUPTED = 130  # the exit code after either signal
SIGNALS = (signal.SIGINT, signal.SIGTERM)

Value = TypeVar("Value")


class Stop:
    """A request to stop. Calling it tells whether one has been made.

    While it is entered as a context in the main thread, either signal sets `requested`. A SIGTERM
    that would have ended the program still does so, when the context is left.
    """

    def __init__(self) -> None:
        self.requested = self._raising = self._exit_afterwards = False
        self._earlier_handlers: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in SIGNALS:
                self._earlier_handlers[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._earlier_handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        if self._exit_afterwards:
            raise SystemExit(INTERRUPTED)

    def __call__(self) -> bool:
        return self.requested

    def unless_stopped(self, work: Callable[[], Value]) -> Value | None:
        """Do work that is safe to abandon at any point. Gives None at once if a signal comes."""
        try:
            try:
                self._raising = True
                return None if self.requested else work()
            finally:
                self._raising = False
        except KeyboardInterrupt:
            self.requested = True
        except Exception:  # compiled code and imports turn an interrupt into errors of their own
            if not self.requested:
                raise
        self._raising = False
        return None

    def _handle(self, number: int, _: object) -> None:
        self.requested = True
        self._exit_afterwards |= (
            number == signal.SIGTERM and self._earlier_handlers.get(number) == signal.SIG_DFL
        )
        if self._raising:
            raise KeyboardInterrupt
