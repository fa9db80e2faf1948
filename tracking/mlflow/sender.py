"""The child process that talks to MLflow for all of a driver's runs.

It reads orders (`open`, `rows`, `finish`) and writes events, each a line of JSON. It ends as soon
as the driver is gone. The events:

- `waiting`, `answered`: a server that is new or has failed was asked something; it has answered.
- `opened`, `sent`, `failed`: how an attempt went for a run that is under way.
- `finished`, `unfinished`, `upload_failed`: the same for a run that is over. After the last of
  these, only its artifacts are missing.
"""

import gc
import json
import os
import queue
import signal
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from typing import Any, BinaryIO, TextIO

from tracking.mlflow.errors import cause_of
from tracking.mlflow.run import Run
from tracking.mlflow.store import Store

_SECONDS_BETWEEN_BATCHES = 3.0
_SECONDS_AFTER_FAILURE = 5.0
_UPLOAD_ATTEMPTS = 3

Orders = queue.SimpleQueue[dict[str, Any]]


class Sender:
    """Gathers orders, and sends them in batches. After a failure it keeps them and tries again."""

    def __init__(self, uri: str, orders: Orders, events: TextIO) -> None:
        self._orders, self._events = orders, events
        self._store = Store(uri, self._before_request)
        self._runs: dict[int, Run] = {}
        self._due: dict[int, float] = {}  # by run with something to send: when to try
        self._requests = 0  # since the start, or since the last failure
        self._uploads = ThreadPoolExecutor(1)  # so that a slow one holds up no other run's status
        self._upload_attempts: Counter[int] = Counter()

    def serve(self) -> None:
        while True:
            wait = max(0.0, min(self._due.values()) - time.monotonic()) if self._due else None
            try:
                order = self._orders.get(timeout=wait)
            except queue.Empty:
                order = None
            if order is None:
                self._send(min(self._due, key=self._due.__getitem__))
            elif order["order"] == "uploaded":
                self._after_upload(order["run"], order["failure"])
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
                self._end(number, run.ending)
            else:
                self._tell("sent", number)
        except Exception as error:  # MLflow's stores and plugins raise whatever they like.
            run.end_after_failure()
            self._requests = 0
            self._due[number] = time.monotonic() + _SECONDS_AFTER_FAILURE
            self._tell("unfinished" if run.ending else "failed", number, cause_of(error))
        finally:
            gc.enable()

    def _end(self, number: int, ending: dict[str, Any]) -> None:
        run = self._runs[number]
        run.end(ending)
        if ending["artifacts"]:
            self._uploads.submit(self._upload, number, run.uploader(ending["artifacts"]))
        else:
            self._after_upload(number, None)

    def _upload(self, number: int, upload: Callable[[], None]) -> None:
        """Runs in the upload thread, and reports to the main one through the queue of orders."""
        failure = None
        try:
            upload()
        except Exception as error:
            failure = cause_of(error)
        self._orders.put({"order": "uploaded", "run": number, "failure": failure})

    def _after_upload(self, number: int, failure: str | None) -> None:
        self._upload_attempts[number] += 1
        if failure and self._upload_attempts[number] < _UPLOAD_ATTEMPTS:
            self._due[number] = time.monotonic() + _SECONDS_AFTER_FAILURE
        else:
            del self._runs[number], self._upload_attempts[number]
        self._tell("upload_failed" if failure else "finished", number, failure)

    def _before_request(self) -> None:
        """Requests are made one at a time, so a second one shows that the first was answered."""
        self._requests += 1
        if self._requests <= 2:
            self._tell("waiting" if self._requests == 1 else "answered")

    def _tell(self, event: str, run: int | None = None, detail: str | None = None) -> None:
        print(json.dumps([event, run, detail]), file=self._events, flush=True)


def _settle() -> None:
    """Give way to the search, but only after start-up, for which a short run has to wait."""
    if not gc.isenabled():
        gc.freeze()
    if hasattr(os, "nice"):
        os.nice(max(0, 5 - os.nice(0)))


def _take_pipes() -> tuple[BinaryIO, TextIO]:
    """Move the pipes from and to the driver off the standard streams, which libraries touch.

    On Windows, loading a library such as numpy hangs while a thread waits on standard input.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return pipes


def _read_orders(pipe: BinaryIO, orders: Orders) -> None:
    try:
        for line in pipe:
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
    pipe, events = _take_pipes()
    orders: Orders = queue.SimpleQueue()
    threading.Thread(target=_read_orders, args=(pipe, orders), daemon=True).start()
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
    Sender(uri, orders, events).serve()
