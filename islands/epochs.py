"""The epoch loop."""

import time
from collections.abc import Callable

from cluster.workers import Workers
from islands.archipelago import Archipelago
from islands.island import Report
from islands.stopping import budget_spent, front_settled, note_progress

POLL_SECONDS = 0.1


def run_epochs(
    archipelago: Archipelago,
    workers: Workers,
    interrupted: Callable[[], bool],
    after_epoch: Callable[[], None],
) -> str:
    """Evolve the islands until there is a reason to stop, and give it."""
    began = time.perf_counter() - archipelago.seconds
    barrier = archipelago.search.settings.migration == "sync"
    reason = budget_spent(archipelago) or front_settled(archipelago)
    if not reason:
        workers.submit(archipelago.tasks())
    while not reason:
        reports = _gather(archipelago, workers, barrier, interrupted)
        if reports is None:
            return "interrupted"
        archipelago.close_epoch(reports, time.perf_counter() - began)
        reason = budget_spent(archipelago)
        if barrier and not reason:
            workers.submit(archipelago.tasks())  # the islands work on while the driver merges
        archipelago.record(reports)
        note_progress(archipelago)
        after_epoch()
        reason = reason or front_settled(archipelago)
    return reason


def _gather(
    archipelago: Archipelago, workers: Workers, barrier: bool, interrupted: Callable[[], bool]
) -> list[Report] | None:
    """As many reports as there are islands. Without a barrier, each island goes on at once."""
    reports: list[Report] = []
    while len(reports) < len(archipelago.islands):
        if interrupted():
            if reports and not barrier:  # these islands have moved on, and will not find it again
                archipelago.merge([report.found for report in reports])
            return None
        arrived = workers.collect(POLL_SECONDS)
        reports += arrived.values()
        if arrived and not barrier:
            for report in arrived.values():
                archipelago.land(report)
            workers.submit(archipelago.tasks(list(arrived)))
    return sorted(reports, key=lambda report: report.island.number)
