"""The one way to run a function in a child process and exchange messages with it.

A message is any value that pickles, sent over a pipe after its length. The child ends as soon as
its parent closes the connection or dies, even by `kill -9`.

`multiprocessing` would import the user's main script again in the child. Here the child runs this
file by its path, and then imports only the module that it is to run, so it starts quickly.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any

_LENGTH_BYTES = 8
# The child's first output. Whatever comes before it was printed by Python's start-up hooks.
_GREETING = b"team-islands child process\n"


class _Connection:
    """What both ends share: a thread reads messages as they come, and queues them."""

    def __init__(self) -> None:
        self._inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._closed = threading.Event()

    def receive(self, timeout: float | None = None) -> Any:
        """The next message. Raises TimeoutError, or EOFError once the other end has gone."""
        try:
            pickled = self._inbox.get(timeout=timeout)
        except queue.Empty:
            raise TimeoutError from None
        if not pickled:
            self._inbox.put(pickled)  # Later calls must see the end too.
            raise EOFError
        return pickle.loads(pickled)

    def _read(self, pipe: IO[bytes]) -> None:
        """Queue messages until the pipe ends or an empty message asks to close."""
        with suppress(OSError), pipe:
            while length := int.from_bytes(pipe.read(_LENGTH_BYTES)):
                if len(pickled := pipe.read(length)) < length:
                    break
                self._inbox.put(pickled)
        self._closed.set()


def _write(pipe: IO[bytes], pickled: bytes) -> None:
    pipe.write(len(pickled).to_bytes(_LENGTH_BYTES))
    pipe.write(pickled)
    pipe.flush()


class ChildProcess(_Connection):
    """Starts a process that calls `main(parent)` in one of our modules, with a `ParentProcess`.

    The child has its own process group, so that Ctrl-C reaches only the parent, and with
    `new_session` its own session too. Its standard output is discarded, and with `quiet` so is its
    standard error. Raises OSError if the process cannot start.
    """

    def __init__(
        self,
        module: str,
        *,
        environment: Mapping[str, str] | None = None,
        directory: Path | None = None,
        quiet: bool = False,
        new_session: bool = False,
    ) -> None:
        super().__init__()
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._process = subprocess.Popen(
            [sys.executable, "-P", __file__, module],  # -P keeps this folder off the import path.
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else None,
            cwd=directory,
            env=environment,
            start_new_session=new_session,
            process_group=0 if os.name == "posix" and not new_session else None,
        )
        self.pid = self._process.pid
        threading.Thread(target=self._write_outbox, args=[self._process.stdin], daemon=True).start()
        threading.Thread(target=self._read, args=[self._process.stdout], daemon=True).start()

    def send(self, message: object) -> None:
        """Queue a message. This never blocks, even if the child is busy or has died."""
        self._outbox.put(pickle.dumps(message))

    def close(self, grace: float = 0.0) -> None:
        """End the child: it has `grace` seconds to tidy up, and is then killed."""
        # An empty message is needed because a fork of this process may keep the pipe open.
        self._outbox.put(b"")
        try:
            self._process.wait(grace)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _write_outbox(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while pickled := self._outbox.get():
                _write(pipe, pickled)
            _write(pipe, b"")

    def _read(self, pipe: IO[bytes]) -> None:
        any(line.endswith(_GREETING) for line in pipe)
        super()._read(pipe)
        self._inbox.put(b"")


class ParentProcess(_Connection):
    """The child's end of the connection.

    When the parent has gone, a background thread calls `on_exit`, which ends this process at once.
    A child that has to tidy up first replaces it.
    """

    def __init__(self) -> None:
        super().__init__()
        self.on_exit: Callable[[], None] = lambda: os._exit(0)
        # The pipes move off the standard streams: libraries print to standard output, and on
        # Windows, importing numpy hangs while another thread waits on standard input.
        incoming, self._outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        with open(os.devnull, "r+b") as nothing:
            os.dup2(nothing.fileno(), 0)
            os.dup2(nothing.fileno(), 1)
        with suppress(OSError):
            os.write(self._outgoing.fileno(), _GREETING)
        threading.Thread(target=self._read, args=[incoming], daemon=True).start()
        threading.Thread(target=self._watch, args=[os.getppid()], daemon=True).start()

    def send(self, message: object) -> None:
        """Send a message, from one thread at a time. It is dropped if the parent has gone."""
        with suppress(OSError):
            _write(self._outgoing, pickle.dumps(message))

    def _watch(self, parent_id: int) -> None:
        """The process id is checked too, because a fork of a dead parent keeps the pipe open."""
        while os.getppid() == parent_id and not self._closed.wait(0.5):
            pass
        self.on_exit()


def _run_as_child(module: str) -> None:
    parent = ParentProcess()
    # The module's package is taken from beside ours, so that a user's file cannot hide it.
    sys.path.insert(0, str(Path(__file__).parents[1]))
    import_module(module.partition(".")[0])
    del sys.path[0]
    import_module(module).main(parent)


if __name__ == "__main__":
    _run_as_child(sys.argv[1])
