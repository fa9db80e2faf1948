"""The child process that talks to MLflow for all of a driver's runs.

It reads orders (`open`, `rows`, `finish`) and writes events (`waiting`, `opened`, `sent`,
`failed`, `finished`, `unfinished`), each a line of JSON. It ends as soon as the driver is gone.
"""

import gc
import json
import os
import queue
import signal
import sys
import threading
import time
from contextlib import suppress
from importlib import import_module
from typing import Any, TextIO

from tracking.mlflow_store import Run, Store

_SECONDS_BETWEEN_BATCHES = 3.0
_SECONDS_AFTER_FAILURE = 5.0


class Sender:
    """Gathers orders, and sends them in batches. After a failure it keeps them and tries again."""

    def __init__(self, uri: str, events: TextIO) -> None:
        self._events = events
        self._store = Store(uri, lambda: self._tell("waiting"))
        self._runs: dict[int, Run] = {}
        self._due: dict[int, float] = {}  # by run with something to send: when to try

    def serve(self, orders: "queue.SimpleQueue[dict[str, Any]]") -> None:
        while True:
            wait = max(0.0, min(self._due.values()) - time.monotonic()) if self._due else None
            try:
                order = orders.get(timeout=wait)
            except queue.Empty:
                order = None
            if order is None:
                self._send(min(self._due, key=self._due.__getitem__))
            else:
                self._take(order)

    def _take(self, order: dict[str, Any]) -> None:
        number = order["run"]
        if order["order"] == "rows":
            self._runs[number].add(order["rows"])
            self._due.setdefault(number, time.monotonic() + _SECONDS_BETWEEN_BATCHES)
            return
        if order["order"] == "open":
            self._runs[number] = Run(self._store, order)
        else:
            self._runs[number].ending = order
        self._due[number] = 0.0

    def _send(self, number: int) -> None:
        run = self._runs[number]
        del self._due[number]
        try:
            if run.id is None:
                run.open()
                self._tell("opened", number, run.id)
                _settle()
            run.send_points()
            if run.ending:
                run.end(run.ending)
                del self._runs[number]
            self._tell("finished" if run.ending else "sent", number)
        except Exception as error:  # MLflow's stores and plugins raise whatever they like.
            self._due[number] = time.monotonic() + _SECONDS_AFTER_FAILURE
            self._tell("unfinished" if run.ending else "failed", number, _cause(error))
        finally:
            gc.enable()

    def _tell(self, event: str, run: int | None = None, detail: str | None = None) -> None:
        print(json.dumps([event, run, detail]), file=self._events, flush=True)


def _settle() -> None:
    """Give way to the search, but only after start-up, for which a short run has to wait."""
    if not gc.isenabled():
        gc.freeze()
    if hasattr(os, "nice"):
        os.nice(max(0, 5 - os.nice(0)))


def _cause(error: BaseException) -> str:
    """One line; for a network fault the system's words, which MLflow wraps many times."""
    inner: BaseException | None = error
    while inner is not None:
        if isinstance(inner, OSError):
            error = inner
        inner = inner.__cause__ or inner.__context__
    return (str(error).strip() or type(error).__name__).splitlines()[0][:300].rstrip(".")


def _read_orders(orders: "queue.SimpleQueue[dict[str, Any]]") -> None:
    try:
        for line in sys.stdin.buffer:
            orders.put(json.loads(line))
    finally:
        os._exit(0)


def _watch(driver: int) -> None:
    """A fork of the driver can keep our input open after the driver has died."""
    while os.getppid() == driver:
        time.sleep(0.5)
    os._exit(0)


def main() -> None:
    for stop in (signal.SIGINT, signal.SIGTERM):  # The driver has yet to say how its run ended.
        signal.signal(stop, signal.SIG_IGN)
    events = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    orders: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_read_orders, args=(orders,), daemon=True).start()
    threading.Thread(target=_watch, args=(os.getppid(),), daemon=True).start()
    uri = os.environ["MLFLOW_TRACKING_URI"]
    # These two steps halve MLflow's start-up. Its client treats the three libraries as optional;
    # another store's plugin may not.
    gc.disable()
    if local := uri.startswith("sqlite:"):
        for unused in ("numpy", "pandas", "scipy"):
            sys.modules[unused] = None  # type: ignore[assignment]
    with suppress(Exception):  # It fails again, and is reported, when there is a run to log.
        import_module("mlflow.store.tracking.sqlalchemy_store" if local else "mlflow")
    Sender(uri, events).serve(orders)
