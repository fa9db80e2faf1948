"""Sending islands to the workers, each as early as the kind of migration allows."""

from collections.abc import Callable, Generator
from typing import Any

from cluster.workers import Workers
from islands.engine.archipelago import Archipelago
from islands.engine.island import EpochResult, Island

POLL_SECONDS = 0.1  # between two looks at whether the run was interrupted


class Dispatcher:
    """Starts epochs and collects their results.

    With `async` migration an island goes on at once, with whatever migrants there are. With `sync`
    it waits for the others. But where migrants arrive an epoch late, those of its next epoch are
    known already, so it may run one epoch ahead and the answer is still always the same.

    A problem's coordinator may put rounds of other tasks before an epoch. They change nothing in
    the archipelago, so an epoch that is interrupted among them is simply done again.
    """

    def __init__(
        self, archipelago: Archipelago, workers: Workers, interrupted: Callable[[], bool]
    ) -> None:
        self.archipelago, self.workers, self.interrupted = archipelago, workers, interrupted
        self.synchronous = archipelago.adapter.settings.migration == "sync"
        self.started = False
        self.early: list[EpochResult] = []  # of the epoch after the one that is being collected
        self.rounds: Generator[dict[int, Any], Any, list[Island]] | None = None
        self.submitted = 0  # tasks in the round under way

    def start_epoch(self) -> None:
        """Send off the islands that were waiting for this epoch to start."""
        archipelago, coordinator = self.archipelago, self.archipelago.adapter.coordinator
        if coordinator:
            self.rounds = coordinator.prepare(
                archipelago.islands,
                archipelago.whole_generations,
                archipelago.next_generations(),
                archipelago.generations_left(),
            )
            self._start_round(None)
        elif not self.started or (self.synchronous and not archipelago.migrants_arrive_late):
            self.workers.submit(archipelago.tasks(archipelago.islands))
        elif self.early:
            self.workers.submit(archipelago.tasks([each.island for each in self.early], ahead=True))
        self.started = True

    def collect_epoch(self) -> list[EpochResult] | None:
        """As many results as there are islands, or None if the run is interrupted first."""
        archipelago, results, self.early = self.archipelago, self.early, []
        self._finish_rounds()
        while len(results) < len(archipelago.islands):
            if self.interrupted():
                if results and not self.synchronous:  # These islands will not find it again.
                    archipelago.merge([result.found for result in results])
                return None
            arrived: list[EpochResult] = []
            for result in self.workers.collect(POLL_SECONDS).values():
                is_early = self.synchronous and result.island.epochs > archipelago.epochs + 1
                (self.early if is_early else arrived).append(result)
            results += arrived
            self._send_on(arrived)
        return sorted(results, key=lambda result: result.island.number)

    def _start_round(self, results: dict[int, Any] | None) -> None:
        """Submit the coordinator's next round, or the epoch itself after the last."""
        assert self.rounds
        try:
            tasks = self.rounds.send(results)
        except StopIteration as end:
            self.rounds = None
            tasks = self.archipelago.tasks(end.value)
        self.submitted = len(tasks)
        self.workers.submit(tasks)

    def _finish_rounds(self) -> None:
        results: dict[int, Any] = {}
        while self.rounds and not self.interrupted():
            results |= self.workers.collect(POLL_SECONDS)
            if len(results) == self.submitted:
                self._start_round(results)
                results = {}

    def _send_on(self, arrived: list[EpochResult]) -> None:
        """Give the islands that have just arrived their next epoch, if they need not wait."""
        archipelago, islands = self.archipelago, [result.island for result in arrived]
        if not self.synchronous:
            for result in arrived:
                archipelago.receive(result)
        if arrived and (archipelago.migrants_arrive_late or not self.synchronous):
            self.workers.submit(archipelago.tasks(islands, ahead=self.synchronous))
