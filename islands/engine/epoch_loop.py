"""The epoch loop."""

import time
from collections.abc import Callable

from cluster.workers import Workers
from islands.engine.archipelago import Archipelago
from islands.engine.island import EpochResult
from islands.engine.stopping import budget_spent, front_settled, note_progress

POLL_SECONDS = 0.1


def run_epochs(
    archipelago: Archipelago,
    workers: Workers,
    interrupted: Callable[[], bool],
    after_epoch: Callable[[], None],
) -> str:
    """Evolve the islands until there is a reason to stop, and give it."""
    began, dispatcher = time.perf_counter() - archipelago.seconds, _Dispatcher(archipelago, workers)
    reason = budget_spent(archipelago) or front_settled(archipelago)
    if not reason:
        dispatcher.send_off()
    while not reason:
        reports = dispatcher.gather(interrupted)
        if reports is None:
            return "interrupted"
        archipelago.close_epoch(reports, time.perf_counter() - began)
        if not (reason := budget_spent(archipelago)):
            dispatcher.send_off()  # the islands work on while the driver merges
        archipelago.record(reports)
        note_progress(archipelago)
        after_epoch()
        reason = reason or front_settled(archipelago)
    return reason


class _Dispatcher:
    """Starts each island's next epoch as early as the kind of migration allows.

    With `async`, that is at once, with whatever migrants there are. With `sync`, an island waits
    for the others. But where migrants are under way for an epoch, those for its next epoch are
    known already, so it may run one epoch ahead and the answer is still always the same.
    """

    def __init__(self, archipelago: Archipelago, workers: Workers) -> None:
        self.archipelago, self.workers = archipelago, workers
        self.in_step = archipelago.adapter.settings.migration == "sync"
        self.started = False
        self.early: list[EpochResult] = []  # of the epoch after the one being gathered

    def send_off(self) -> None:
        """At the start of an epoch, send the islands that were waiting for it."""
        archipelago = self.archipelago
        if not self.started or (self.in_step and not archipelago.slow_migrants):
            self.workers.submit(archipelago.tasks(archipelago.islands))
        elif self.early:
            self.workers.submit(archipelago.tasks([each.island for each in self.early], ahead=True))
        self.started = True

    def gather(self, interrupted: Callable[[], bool]) -> list[EpochResult] | None:
        """As many reports as there are islands, or None if interrupted."""
        archipelago, reports, self.early = self.archipelago, self.early, []
        while len(reports) < len(archipelago.islands):
            if interrupted():
                if reports and not self.in_step:  # these islands will not find it again
                    archipelago.merge([report.found for report in reports])
                return None
            arrived: list[EpochResult] = []
            for report in self.workers.collect(POLL_SECONDS).values():
                is_early = self.in_step and report.island.epochs > archipelago.epochs + 1
                (self.early if is_early else arrived).append(report)
            reports += arrived
            self._send_on(arrived)
        return sorted(reports, key=lambda report: report.island.number)

    def _send_on(self, arrived: list[EpochResult]) -> None:
        archipelago, islands = self.archipelago, [report.island for report in arrived]
        if not self.in_step:
            for report in arrived:
                archipelago.land(report)
        if arrived and (archipelago.slow_migrants or not self.in_step):
            self.workers.submit(archipelago.tasks(islands, ahead=self.in_step))
