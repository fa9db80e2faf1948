"""Opening the back end on which work runs: Ray, this process, or first one and then the other."""

import os
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any

from cluster.auto import AutoWorkers, staying_inline
from cluster.inline import InlineWorkers
from cluster.ray_backend.background import BackgroundRay
from cluster.ray_backend.session import RaySession, is_connected
from cluster.workers import Workers, WorkFailed
from islands.engine.archipelago import Archipelago
from islands.engine.settings import Settings
from islands.packages import PACKAGES
from islands.pymoo_bridge.storage.packed_problem import KIND as PYMOO
from islands.runs.forecast import Forecast
from islands.runs.signals import Stop
from problems.cores import local_cores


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


def open_workers(
    settings: Settings,
    archipelago: Archipelago | None,
    stop: Stop,
    warn: Callable[[str], None],
    closing: ExitStack,
) -> Workers:
    """Open the back end for an archipelago's epochs, or with None for a sweep's cells.

    `closing` ends whatever was started. `warn` is told if "auto" has to do without Ray.
    """
    inline = _StoppableInline(stop)
    if settings.backend == "inline":
        return inline
    if settings.backend == "ray" or cluster_address(settings) or is_connected():
        return _open_ray(settings, closing)
    # A sweep's cells are compared, so they all run in the same way.
    if archipelago is None or _needs_own_processes(archipelago):
        try:
            return _open_ray(settings, closing)
        except (WorkFailed, OSError, ImportError) as error:
            warn(staying_inline(error))
            return inline
    if min(local_cores(), len(archipelago.islands)) == 1:
        return inline
    ray = BackgroundRay(PACKAGES, stop.unless_stopped)
    closing.callback(ray.close)
    workers = AutoWorkers(inline, ray, Forecast(archipelago).seconds_left, warn)
    workers.launch_if_worthwhile()  # With a long time budget, Ray starts while the kernels load.
    return workers


def _needs_own_processes(archipelago: Archipelago) -> bool:
    """Whether an epoch may crash or hang, which the run survives only if it is not the driver's.

    A pymoo problem runs the user's code, and `patience` asks for hung epochs to be repeated.
    """
    return archipelago.adapter.kind == PYMOO or archipelago.adapter.settings.patience is not None


def _open_ray(settings: Settings, closing: ExitStack) -> Workers:
    # This sets environment variables that Ray reads on import, so it must come before that import.
    closing.enter_context(RaySession(cluster_address(settings)))
    from cluster.ray_backend.ray_workers import RayWorkers

    workers = RayWorkers(settings.patience, PACKAGES)
    closing.callback(workers.close)
    return workers
