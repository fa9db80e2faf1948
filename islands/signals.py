"""Ctrl-C and SIGTERM: a request to stop, which is heeded where nothing can be left half done."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self


class Stop:
    """While this is entered in the main thread, the signals set `requested`."""

    def __init__(self) -> None:
        self.requested = self._at_once = False
        self._before: dict[signal.Signals, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                self._before[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def __call__(self) -> bool:
        return self.requested

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """A stretch of work that is simply dropped when a signal comes."""
        self._at_once = True
        try:
            yield
        except KeyboardInterrupt:
            self.requested = True
        finally:
            self._at_once = False

    def _handle(self, *_: object) -> None:
        self.requested = True
        if self._at_once:
            self._at_once = False
            raise KeyboardInterrupt
