"""The driver's connection to Ray: the caller's own, a cluster's, or a private one."""

import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Self

from cluster.ray_backend.joining import checked_address, is_loopback
from cluster.ray_backend.private_ray import FOREIGN, GPUS_VISIBLE, PrivateRay
from cluster.workers import WorkFailed


def is_connected() -> bool:
    """Whether this process has initialised Ray. Ray is not imported just to find that out."""
    if "ray" not in sys.modules:
        return False
    import ray

    return bool(ray.is_initialized())


class RaySession:
    """Keeps the driver connected between `open` and `close`.

    A Ray that the caller has initialised is used and left running. Otherwise `address` is joined,
    and with no address (or "local") a private Ray is started with `cores` CPUs, by default all that
    this process may use. RAY_ADDRESS is not read here. Every failure is a `WorkFailed`.
    """

    def __init__(self, address: str | None, cores: int | None = None) -> None:
        self._address = None if address == "local" else address
        self._cores = cores
        self._undo = ExitStack()
        self._launched: PrivateRay | None = None

    def __enter__(self) -> Self:
        self.open()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def launch(self) -> None:
        """Set the private Ray's start going ahead of `open`, and return at once."""
        self._launched = PrivateRay(self._cores)
        self._undo.callback(self._launched.close)

    def is_starting(self) -> bool:
        """Whether `open` would have to wait for the Ray that was launched."""
        return self._launched is not None and self._launched.is_starting()

    def open(self) -> None:
        """Connect. If that fails or is interrupted, nothing is left behind."""
        if is_connected():
            return
        with ExitStack() as undo:
            if self._address:
                with _environment({}, ()):
                    _reread_authentication()
                    _connect(checked_address(self._address), undo, private=False)
            else:
                private, self._launched = self._launched or PrivateRay(self._cores), None
                undo.callback(private.close)
                with _environment(private.authentication, FOREIGN):
                    _reread_authentication()
                    undo.callback(_reread_authentication)
                    _connect(private.wait_for_address(), undo, private=True)
            self._undo = undo.pop_all()

    def close(self) -> None:
        """Undo what `open` did. Closing twice does no harm."""
        self._launched = None
        self._undo.close()


def _connect(address: str, undo: ExitStack, private: bool) -> None:
    import ray
    from ray._private import ray_constants, utils

    with ExitStack() as meanwhile:
        meanwhile.enter_context(_signal_handlers_kept())
        meanwhile.enter_context(_replaced(utils, "set_sigterm_handler", lambda handler: None))
        # Under `uv run`, Ray would upload the current folder and install packages for workers.
        meanwhile.enter_context(_replaced(ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV", False))
        meanwhile.enter_context(_environment(GPUS_VISIBLE, ()))
        if is_loopback(address):
            # Otherwise Ray would replace loopback with this machine's address on the network.
            meanwhile.enter_context(_replaced(ray_constants, "ENABLE_RAY_CLUSTER", False))
        undo.callback(_disconnect)
        try:
            ray.init(address, logging_level=logging.ERROR, log_to_driver=not private)
        except Exception as error:
            raise WorkFailed(f"Could not join the Ray cluster at {address}: {error}") from error


def _disconnect() -> None:
    import ray

    with _signal_handlers_kept():
        ray.shutdown()


def _reread_authentication() -> None:
    """Make Ray read its mode and token from the environment. It keeps the first that it saw."""
    from ray._raylet import AuthenticationTokenLoader, Config  # type: ignore[attr-defined]

    Config.initialize("")
    AuthenticationTokenLoader.instance().reset_cache()


@contextmanager
def _replaced(module: object, name: str, value: object) -> Iterator[None]:
    before = getattr(module, name)
    setattr(module, name, value)
    try:
        yield
    finally:
        setattr(module, name, before)


@contextmanager
def _environment(given: dict[str, str], hidden: tuple[str, ...]) -> Iterator[None]:
    """Set and hide some variables during the block, and then restore them.

    The rest of the environment is not restored, because other threads may change it meanwhile.
    """
    set_by_ray = ("PYTHONBREAKPOINT", "RAY_CLIENT_MODE")
    before = {name: os.environ.get(name) for name in (*given, *hidden, *set_by_ray)}
    for name in hidden:
        os.environ.pop(name, None)
    os.environ.update(given)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def _signal_handlers_kept() -> Iterator[None]:
    """Restore our signal handlers afterwards: Ray's compiled core replaces them unseen."""
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        if threading.current_thread() is threading.main_thread():
            for number, handler in handlers.items():
                if handler is not None:
                    signal.signal(number, handler)
