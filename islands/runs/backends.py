"""Opening the back end on which work runs: Ray, or this process."""

import os
from contextlib import ExitStack
from functools import partial
from typing import Any

from cluster.inline import InlineWorkers
from cluster.workers import Workers
from islands.engine.settings import Settings
from islands.packages import PACKAGES
from islands.runs.signals import Stop


class _StoppableInline(InlineWorkers):
    """Inline workers that drop a task at a signal, so that a slow objective cannot delay a stop."""

    def __init__(self, stop: Stop) -> None:
        super().__init__()
        self._stop = stop

    def collect(self, timeout: float) -> dict[int, Any]:
        return self._stop.unless_stopped(partial(super().collect, timeout)) or {}


def cluster_address(settings: Settings) -> str | None:
    """The address of the Ray cluster to join, or None if the user named none."""
    if settings.backend == "inline":
        return None
    return settings.address or os.environ.get("RAY_ADDRESS") or None


def open_workers(settings: Settings, stop: Stop, closing: ExitStack) -> Workers:
    """Start or join Ray, or stay inline. `closing` ends whatever was started."""
    if settings.backend == "inline":
        return _StoppableInline(stop)
    from cluster.ray_backend.session import RaySession

    # This sets environment variables that Ray reads on import, so it must come before that import.
    closing.enter_context(RaySession(cluster_address(settings)))
    from cluster.ray_backend.ray_workers import RayWorkers

    workers = RayWorkers(settings.patience, PACKAGES)
    closing.callback(workers.close)
    return workers
