"""Starting a private Ray and its workers in short steps, between which the driver works on.

Ray's processes start by themselves, and a thread imports Ray. Connecting is left to the caller's
thread: it replaces signal handlers, which only the main thread can put back, and Ray ends the whole
process if its node is removed while another thread connects.
"""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

from cluster.ray_backend.session import RaySession
from cluster.workers import Job, Workers

if TYPE_CHECKING:
    from cluster.ray_backend.ray_workers import RayWorkers

_TICK = 0.02


class BackgroundRay:
    """A private Ray that is not started until `launch`, and can be dropped at any point after.

    `packages` are as for `RayWorkers`. The steps that may take a while are run by `abandonable`,
    which gives None instead of their result if the user asks to stop.
    """

    def __init__(
        self,
        packages: Sequence[str] = (),
        abandonable: Callable[[Callable[[], Workers | None]], Workers | None] = lambda step: step(),
    ) -> None:
        self.launched = False
        self._packages, self._abandonable = packages, abandonable
        self._session = RaySession(None)
        # This is no daemon, as Python can crash if it exits while a thread is in compiled code.
        self._importing = threading.Thread(target=_import_ray)
        self._workers: RayWorkers | None = None
        self._unshared: tuple[Job, int] | None = None

    def launch(self) -> None:
        """Set Ray's start going, and return at once."""
        self.launched = True
        self._session.launch()
        self._importing.start()

    def assign(self, job: Job, most: int) -> None:
        """Name the job to prepare, on at most `most` workers, once Ray is up."""
        self._unshared = job, most

    def workers(self, wait: bool) -> Workers | None:
        """Take the next step. Gives the workers once they are ready for tasks, and None before."""
        return self._abandonable(self._all_steps if wait else self._step)

    def dismiss(self) -> None:
        """End the workers, or Ray's start if there are none yet. Disconnecting can come later."""
        if self._workers:
            self._workers.close()
        else:
            self._session.close()

    def close(self) -> None:
        """End the workers and Ray. Closing twice does no harm."""
        try:
            self.dismiss()
        finally:
            self._session.close()

    def _all_steps(self) -> Workers:
        while not (workers := self._step()):
            time.sleep(_TICK)
        return workers

    def _step(self) -> Workers | None:
        if not self._workers:
            if self._importing.is_alive() or self._session.is_starting():
                return None
            self._session.open()
            from cluster.ray_backend.ray_workers import RayWorkers

            self._workers = RayWorkers(packages=self._packages)
        if self._unshared:
            self._workers.share(*self._unshared)
            self._unshared = None
        return self._workers if self._workers.can_take_over() else None


def _import_ray() -> None:
    with suppress(Exception):  # The error comes again, and is reported, when the driver connects.
        import_module("ray")
