"""The driver's connection to the process that sends to MLflow. It never blocks the caller."""

import atexit
import os
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cluster.child_process import ChildProcess
from tracking.mlflow.destination import NO_LASTING_STORE, RUN_VARIABLES, StoreAddress

_FORCED = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
    "MLFLOW_ENABLE_ASYNC_LOGGING": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",  # It costs a request, and can fail.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",  # The sender retries, but looks before it creates.
}
_DEFAULTS = {"MLFLOW_HTTP_REQUEST_TIMEOUT": "30", "OMP_NUM_THREADS": "1"}


@dataclass
class LoggingStatus:
    """What the sender has reported about one run."""

    run_id: str | None = None
    experiment_id: str | None = None
    views_saved: bool = False
    failure: str | None = None  # why the latest attempt failed, if it did
    ended: bool = False  # the attempt to finish is over, with or without a failure
    upload_failed: bool = False  # the failure concerns only the artifacts
    wanted: bool = True  # the caller has not finished with it


class Channel:
    """One sender process. `changed` is notified when `runs`, `waiting_since` or `lost` change."""

    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.runs: list[LoggingStatus] = []
        self.waiting_since: float | None = None  # when a server that has yet to answer was asked
        self.lost: str | None = None  # why there is no sender
        self._process: ChildProcess | None = None

    def start(self, environment: dict[str, str], directory: Path | None) -> None:
        """Start the sender in `directory`. A failure is recorded in `lost`, not raised."""
        try:
            self._process = ChildProcess(
                "tracking.mlflow.sender",
                environment=_DEFAULTS | environment | _FORCED,
                directory=directory,
                quiet=True,
            )
        except OSError as error:
            self.lost = f"the logging process could not start: {error}"
            return
        threading.Thread(target=self._listen, args=[self._process], daemon=True).start()

    def send(self, order: dict[str, Any]) -> None:
        """Queue an order for the sender, or drop it if there is no sender."""
        if self._process and not self.lost:
            self._process.send(_plain(order))

    def close(self) -> None:
        """End the sender at once. What it has not yet logged is lost."""
        if self._process:
            self._process.close()

    def _listen(self, sender: ChildProcess) -> None:
        with suppress(EOFError):
            while event := sender.receive():
                with self.changed:
                    self._note(*event)
                    self.changed.notify_all()
        with self.changed:
            self.lost = "the logging process has ended"
            self.changed.notify_all()

    def _note(self, event: str, number: int, detail: str | None) -> None:
        self.waiting_since = time.monotonic() if event == "waiting" else None
        if event in ("waiting", "answered"):
            return
        run = self.runs[number]
        if event == "placed":
            run.experiment_id = detail
        elif event == "opened":
            run.run_id = detail
        elif event == "presented":
            run.views_saved = True
        run.upload_failed = event == "upload_failed"
        run.failure = detail if event in ("failed", "unfinished", "upload_failed") else None
        run.ended = event in ("finished", "unfinished", "upload_failed")


def _plain(value: Any) -> Any:
    """The value in built-in types only, since the sender may be unable to import numpy."""
    if type(value) is dict and _is_plain_record(value):  # A history has thousands of these.
        return dict(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    for kind in (bool, int, float):
        if isinstance(value, kind):
            return kind(value)
    return value if isinstance(value, bytes | None) else str(value)


def _is_plain_record(record: dict[Any, Any]) -> bool:
    return set(map(type, record)) == {str} and set(map(type, record.values())) <= {int, float, str}


_channels: dict[object, Channel] = {}
_choosing = threading.RLock()


def open_channel(store: StoreAddress | None) -> Channel:
    """A channel to this store. Runs share a sender where they can."""
    if store is None:
        unstarted = Channel()
        unstarted.lost = NO_LASTING_STORE
        return unstarted
    environment = {name: value for name, value in os.environ.items() if name not in RUN_VARIABLES}
    environment["MLFLOW_TRACKING_URI"] = store.uri
    settings = frozenset(item for item in environment.items() if item[0].startswith("MLFLOW_"))
    key = (store.directory or os.getcwd(), settings)
    with _choosing:
        for other, channel in list(_channels.items()):
            if channel.lost or (other != key and not any(run.wanted for run in channel.runs)):
                _channels.pop(other).close()
        if key not in _channels:
            _channels[key] = Channel()
            _channels[key].start(environment, store.directory)
        return _channels[key]


def join_channel(store: StoreAddress | None) -> tuple[Channel, int]:
    """A channel to this store, and a new run's number on it."""
    with _choosing:
        channel = open_channel(store)
        channel.runs.append(LoggingStatus())
        return channel, len(channel.runs) - 1


@atexit.register
def _close_all() -> None:
    while _channels:
        _channels.popitem()[1].close()


if hasattr(os, "register_at_fork"):  # A fork has the pipes, but not the threads that serve them.
    os.register_at_fork(after_in_child=_channels.clear)
