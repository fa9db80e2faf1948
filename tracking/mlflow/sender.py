"""The child process that talks to MLflow for all of a driver's runs.

It receives orders (`open`, `rows`, `points`, `present`, `finish`) and answers with events, each a
tuple of its name, the run's number and a detail. It ends as soon as the driver is gone. The events:

- `waiting`, `answered`: a server that is new or has failed was asked something; it has answered.
- `placed`, `presented`: the run is in the experiment with this id; its views are saved.
- `opened`, `sent`, `failed`: how an attempt went for a run that is under way.
- `finished`, `unfinished`, `upload_failed`: the same for a run that is over. After the last of
  these, only its artifacts are missing.
"""

import gc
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
from typing import Any

from tracking.mlflow.errors import cause_of
from tracking.mlflow.metrics import Point
from tracking.mlflow.run import LoggedRun
from tracking.mlflow.store import TrackingStore

_SECONDS_BETWEEN_BATCHES = 3.0
_SECONDS_AFTER_FAILURE = 5.0
_UPLOAD_ATTEMPTS = 3

Orders = queue.SimpleQueue[dict[str, Any]]


class Sender:
    """Gathers orders, and sends them in batches. After a failure it keeps them and tries again."""

    def __init__(self, uri: str, orders: Orders, report: Callable[[object], None]) -> None:
        self._orders, self._report = orders, report
        self._store = TrackingStore(uri, self._before_request)
        self._runs: dict[int, LoggedRun] = {}
        self._due: dict[int, float] = {}  # when to send next, for each run that has anything
        self._requests = 0  # requests made since the start, or since the last failure
        self._uploads = ThreadPoolExecutor(1)  # A slow upload must not hold up other runs.
        self._upload_attempts: Counter[int] = Counter()

    def serve(self) -> None:
        """Take orders for ever, and send each run's data when it is due."""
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
        elif order["order"] == "points":
            self._runs[number].add_points(map(Point._make, order["points"]))
            self._due.setdefault(number, time.monotonic() + _SECONDS_BETWEEN_BATCHES)
        elif order["order"] == "present":
            self._runs[number].presentation = order
        elif order["order"] == "open":
            self._runs[number], self._due[number] = LoggedRun(self._store, order), 0.0
        else:
            self._runs[number].ending, self._due[number] = order, 0.0

    def _send(self, number: int) -> None:
        run = self._runs[number]
        del self._due[number]
        try:
            if run.id is None:
                run.open()
                self._tell("placed", number, run.experiment_id)
                self._tell("opened", number, run.id)
                _end_start_up()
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
        if run.present():
            self._tell("presented", number)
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
        self._report((event, run, detail))


def _end_start_up() -> None:
    """Exempt MLflow's modules from garbage collection, and lower this process's priority.

    The priority drops only now, because a short run has to wait for the start-up.
    """
    if not gc.isenabled():
        gc.freeze()
    if hasattr(os, "nice"):
        os.nice(max(0, 5 - os.nice(0)))


def _queue_orders(receive: Callable[[], Any], orders: Orders) -> None:
    """Pass the driver's orders into the queue that the upload thread also reports to."""
    while True:
        orders.put(receive())


def main(driver: Any) -> None:
    """Serve the driver. Its `receive()` gives the next order, and its `send` takes an event."""
    for stop in (signal.SIGINT, signal.SIGTERM):  # The driver has yet to say how its run ended.
        signal.signal(stop, signal.SIG_IGN)
    orders: Orders = queue.SimpleQueue()
    threading.Thread(target=_queue_orders, args=(driver.receive, orders), daemon=True).start()
    uri = os.environ["MLFLOW_TRACKING_URI"]
    # Pausing garbage collection and blocking three libraries halves MLflow's start-up. Its own
    # client treats them as optional, but another store's plugin may not.
    gc.disable()
    if local := uri.startswith("sqlite:"):
        for unused in ("numpy", "pandas", "scipy"):
            sys.modules[unused] = None  # type: ignore[assignment]
    with suppress(Exception):  # It fails again, and is reported, when there is a run to log.
        import_module("mlflow.store.tracking.sqlalchemy_store" if local else "mlflow")
    Sender(uri, orders, driver.send).serve()
