"""Ctrl-C and SIGTERM: a request to stop, which is heeded where nothing can be left half done."""

import signal
import threading
from collections.abc import Callable
from typing import Any, Self, TypeVar

INTERRUPTED = 130  # the exit code
SIGNALS = (signal.SIGINT, signal.SIGTERM)

Value = TypeVar("Value")


class Stop:
    """While this is entered in the main thread, the signals set `requested`.

    A SIGTERM that would have ended the program still does so, on leaving.
    """

    def __init__(self) -> None:
        self.requested = self._at_once = self._fatal = False
        self._before: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in SIGNALS:
                self._before[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        if self._fatal:
            raise SystemExit(INTERRUPTED)

    def __call__(self) -> bool:
        return self.requested

    def unless_stopped(self, work: Callable[[], Value]) -> Value | None:
        """The result of `work`, or None if a signal has come: the work is dropped where it is."""
        try:
            try:
                self._at_once = True
                return None if self.requested else work()
            finally:
                self._at_once = False
        except KeyboardInterrupt:
            self.requested = True
        except Exception:  # compiled code and imports turn an interrupt into errors of their own
            if not self.requested:
                raise
        self._at_once = False
        return None

    def _handle(self, number: int, _: object) -> None:
        self.requested = True
        self._fatal |= number == signal.SIGTERM and self._before.get(number) == signal.SIG_DFL
        if self._at_once:
            raise KeyboardInterrupt
