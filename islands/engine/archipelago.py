"""The whole state of a search, which the driver holds: islands, migrants, front and history."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from islands.engine import migration
from islands.engine.adapter import ProblemAdapter
from islands.engine.history import as_records, as_table, epoch_rows
from islands.engine.island import (
    EpochResult,
    EpochTask,
    FrontQuality,
    Island,
    Population,
    concatenate,
)
from islands.engine.priorities import preferred_rows
from operators.pareto.archive import front_rows
from operators.pareto.subset_selection import selected_rows
from operators.pareto.thinning import thinned_rows
from problems.jit.arrays import Floats, Floats2

SPARE_EPOCHS = 0.25  # of a budget of time, in case the last epochs are slower
HELD_UP = 3  # An epoch this many times as long as the two before it is taken for an exception.


@dataclass
class Archipelago:
    """The state of a search. Between epochs, it holds everything that a checkpoint needs."""

    adapter: ProblemAdapter
    islands: list[Island]
    emigrants: dict[int, Population] = field(default_factory=dict)  # by the island they come from
    # The emigrants of the epoch before the last, if migrants arrive an epoch late.
    previous_emigrants: dict[int, Population] = field(default_factory=dict)
    front: Population | None = None
    epochs: int = 0
    generations: int = 0
    seconds: float = 0.0
    last_epoch_seconds: float = 0.0
    earlier_epoch_seconds: tuple[float, float] = (0.0, 0.0)  # of the two before the last
    history: list[Floats2] = field(default_factory=list)  # by epoch: a row for each island
    remarks: dict[str, None] = field(default_factory=dict)  # an ordered set
    summary_entries: dict[str, Any] = field(default_factory=dict)  # for run.json
    # The stopping rule measures progress against the next three fields.
    last_gain: int = 0  # the last epoch in which the front improved noticeably
    scores_at_last_gain: Floats2 | None = None  # of that front's best point for each weighting
    first_best: Floats | None = None  # the best score in each objective after the first epoch
    # The state before a last epoch that the budget cut short. A resumed run goes on from there.
    before_short_epoch: "Archipelago | None" = None

    @staticmethod
    def initial(adapter: ProblemAdapter) -> "Archipelago":
        """An archipelago of empty islands, before the first epoch."""
        count = adapter.settings.islands or 0
        return Archipelago(adapter, [Island(number, {}) for number in range(count)])

    @property
    def evaluations(self) -> int:
        return sum(island.evaluations for island in self.islands)

    @property
    def moves(self) -> int:
        return sum(island.moves for island in self.islands)

    @property
    def whole_generations(self) -> int:
        """The generations so far, counting each epoch as whole, as the islands do."""
        return self.epochs * (self.adapter.settings.migration_interval or 1)

    def used(self) -> dict[str, float]:
        """How much of each kind of budget has gone. A scored move counts as an evaluation."""
        return {
            "time": self.seconds,
            "epochs": self.epochs,
            "generations": self.generations,
            "evaluations": self.evaluations + self.moves,
        }

    @property
    def migrants_arrive_late(self) -> bool:
        """Whether migrants arrive one epoch late, so that no core has to wait for another."""
        return self.adapter.overlaps_epochs and self.adapter.settings.migration == "sync"

    def next_generations(self, ahead: bool = False) -> int:
        """The generations in the next epoch. A budget of generations may shorten the last."""
        settings = self.adapter.settings
        assert settings.migration_interval
        done = self.generations + ahead * settings.migration_interval
        left = settings.generations - done if settings.generations else np.inf
        return int(max(min(settings.migration_interval, left), 1))

    def tasks(self, islands: list[Island], ahead: bool = False) -> dict[int, EpochTask]:
        """The tasks for these islands' next epoch, by island.

        `ahead` means that they have finished one epoch more than the archipelago has counted.
        """
        sent = (
            self.previous_emigrants if self.migrants_arrive_late and not ahead else self.emigrants
        )
        arriving = migration.arrivals(self.adapter.settings, sent, islands)
        generations, left = self.next_generations(ahead), self.generations_left(ahead)
        if left is not None:  # An island can only do whole epochs.
            interval = self.adapter.settings.migration_interval or 1
            left = max(int(left / interval), 1) * interval
        return {
            island.number: EpochTask(island, generations, migrants, left, self.whole_generations)
            for island, migrants in zip(islands, arriving, strict=True)
        }

    @property
    def expected_epoch_seconds(self) -> float:
        """As long as the last epoch, unless that was held up, for example by a lost worker.

        Otherwise one delay would end a search early, before its annealing chains have cooled.
        """
        usual = max(self.earlier_epoch_seconds)
        held_up = all(self.earlier_epoch_seconds) and self.last_epoch_seconds > HELD_UP * usual
        return usual if held_up else self.last_epoch_seconds

    def generations_left(self, ahead: bool = False) -> float | None:
        """How many generations are expected to fit into the rest of a budget of time."""
        settings = self.adapter.settings
        if not settings.time or not self.last_epoch_seconds:
            return None
        epochs = (settings.time - self.seconds) / self.expected_epoch_seconds - ahead
        return max(epochs - SPARE_EPOCHS, SPARE_EPOCHS) * (settings.migration_interval or 1)

    def receive(self, result: EpochResult) -> None:
        """Store an island's new state, its emigrants and its remarks."""
        self.islands[result.island.number] = result.island
        self.emigrants[result.island.number] = result.emigrants
        self.remarks |= dict.fromkeys(result.remarks)

    def close_epoch(self, results: list[EpochResult], seconds: float) -> None:
        """Count an epoch that ended when the search had run for `seconds`."""
        settings = self.adapter.settings
        if self.next_generations() != settings.migration_interval and settings.migration == "sync":
            self.before_short_epoch = replace(
                self,
                islands=list(self.islands),
                emigrants=dict(self.emigrants),
                history=list(self.history),
            )
        if self.migrants_arrive_late:
            self.previous_emigrants = dict(self.emigrants)
        for result in results:
            self.receive(result)
        self.generations += self.next_generations()
        self.epochs += 1
        self.earlier_epoch_seconds = (self.earlier_epoch_seconds[1], self.last_epoch_seconds)
        self.last_epoch_seconds, self.seconds = seconds - self.seconds, seconds

    def merge(self, groups: list[Population]) -> list[int]:
        """Merge groups into the front, and return how many solutions of each got in.

        Only scores are compared, and only the solutions that get in are copied.
        """
        known = groups[0].take(slice(0)) if self.front is None else self.front
        groups = [known, *groups]
        scores = np.concatenate([group.scores for group in groups])
        rows = front_rows(scores, known.size, self.adapter.slack)
        if self.adapter.front_size:
            points = scores[rows, :-1]
            preferred = preferred_rows(self.adapter.priorities, points)
            keep = selected_rows if self.adapter.keeps_most_volume else thinned_rows
            rows = rows[keep(points, self.adapter.front_size, preferred)]
        starts = np.cumsum([0, *(group.size for group in groups)])
        cuts = np.searchsorted(rows, starts)
        counts = np.diff(cuts)
        kept = [
            groups[n].take(rows[cuts[n] : cuts[n + 1]] - starts[n]) for n in counts.nonzero()[0]
        ]
        self.front = concatenate(kept) if kept else known.take(slice(0))
        return list(counts[1:].tolist())

    def quality(self) -> FrontQuality:
        """The quality of the overall front."""
        assert self.front is not None
        return self.adapter.box.quality(self.adapter.values(self.front))

    def record(self, results: list[EpochResult]) -> None:
        """Merge what the islands found in the epoch, and add the epoch to the history."""
        found = self.merge([result.found for result in results])
        previous = self.history[-1] if self.history else None
        self.history.append(
            epoch_rows(self.epochs, self.seconds, results, found, self.quality(), previous)
        )

    def history_rows(self, since: int = 0, most: int | None = None) -> list[dict[str, Any]]:
        """The history after the first `since` epochs, for the first `most` islands."""
        return as_records(self.adapter, [epoch[:most] for epoch in self.history[since:]])

    def history_table(self) -> pd.DataFrame:
        """The whole history as a table."""
        return as_table(self.adapter, self.history)
