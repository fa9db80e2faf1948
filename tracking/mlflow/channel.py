"""The driver's line to the sender process, on which nothing ever blocks the caller."""

import atexit
import json
import os
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from tracking.mlflow.destination import NO_LASTING_STORE, RUN_VARIABLES, StoreAddress

_START = "import sys; sys.path.insert(0, sys.argv[1]); import tracking.mlflow.sender as s; s.main()"
_FORCED = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "DO_NOT_TRACK": "true",
    "MLFLOW_ENABLE_ASYNC_LOGGING": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",  # It costs a request, and can fail.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",  # The sender retries, but looks before it creates.
}
_DEFAULTS = {"MLFLOW_HTTP_REQUEST_TIMEOUT": "30", "OMP_NUM_THREADS": "1"}


@dataclass
class Progress:
    """What the sender has said of one run."""

    run_id: str | None = None
    failure: str | None = None  # of the latest attempt
    ended: bool = False  # the attempt to finish is over, with or without a failure
    upload_failed: bool = False  # the failure concerns only the artifacts
    wanted: bool = True  # the caller has not finished with it


class Channel:
    """One sender process. Wait on `changed` for news in `runs`, `waiting_since` and `lost`."""

    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.runs: list[Progress] = []
        self.waiting_since: float | None = None  # when a server that has yet to answer was asked
        self.lost: str | None = None  # why there is no sender
        self._orders: queue.SimpleQueue[dict[str, Any] | None] = queue.SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None

    def start(self, environment: dict[str, str], directory: Path | None) -> None:
        try:
            self._process = subprocess.Popen(
                # -P: a user's own tracking.py or mlflow.py must not hide the real one.
                [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[2])],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=directory,
                env=_DEFAULTS | environment | _FORCED,
                process_group=0 if os.name == "posix" else None,  # Out of Ctrl-C's way.
            )
        except OSError as error:
            self.lost = f"the logging process could not start: {error}"
            return
        threading.Thread(target=self._write, args=(self._process.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True).start()

    def send(self, order: dict[str, Any]) -> None:
        if not self.lost:
            self._orders.put(order)

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (order := self._orders.get()) is not None:
                pipe.write(json.dumps(order, default=_plain).encode() + b"\n")
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe:
            for line in pipe:
                with self.changed, suppress(ValueError):  # Site hooks may print at start-up.
                    self._note(*json.loads(line))
                    self.changed.notify_all()
        with self.changed:
            self.lost = "the logging process has ended"
            self.changed.notify_all()
        self._orders.put(None)

    def _note(self, event: str, number: int, detail: str | None) -> None:
        self.waiting_since = time.monotonic() if event == "waiting" else None
        if event in ("waiting", "answered"):
            return
        run = self.runs[number]
        if event == "opened":
            run.run_id = detail
        run.upload_failed = event == "upload_failed"
        run.failure = detail if event in ("failed", "unfinished", "upload_failed") else None
        run.ended = event in ("finished", "unfinished", "upload_failed")


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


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
        channel.runs.append(Progress())
        return channel, len(channel.runs) - 1


@atexit.register
def _close_all() -> None:
    while _channels:
        _channels.popitem()[1].close()


if hasattr(os, "register_at_fork"):  # A fork has the pipes, but not the threads that serve them.
    os.register_at_fork(after_in_child=_channels.clear)
