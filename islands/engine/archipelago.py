"""The whole state of a search, which the driver holds: islands, migrants, front and history."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from islands.engine import migration
from islands.engine.adapter import ProblemAdapter
from islands.engine.island import (
    EpochResult,
    EpochTask,
    FrontQuality,
    Island,
    Population,
    concatenate,
)
from operators.pareto.archive import front_rows
from operators.pareto.thinning import thinned_rows
from problems.jit.arrays import Floats, Floats2


@dataclass
class Archipelago:
    """Between epochs this is all that a checkpoint needs."""

    adapter: ProblemAdapter
    islands: list[Island]
    emigrants: dict[int, Population] = field(default_factory=dict)  # by the island they come from
    under_way: dict[int, Population] = field(default_factory=dict)  # those of the epoch before
    front: Population | None = None
    epochs: int = 0
    generations: int = 0
    seconds: float = 0.0
    last_epoch_seconds: float = 0.0
    history: list[Floats2] = field(default_factory=list)  # by epoch: a row for each island
    remarks: dict[str, None] = field(default_factory=dict)  # an ordered set
    summary_entries: dict[str, Any] = field(default_factory=dict)  # for run.json
    landmarks: Floats2 | None = None  # the stopping rule's: the front at its last real gain,
    first_best: Floats | None = None  # the best scores after the first epoch,
    last_gain: int = 0  # and the epoch of that gain
    # The state before a last epoch that the budget cut short. A resumed run goes on from there.
    before_short_epoch: "Archipelago | None" = None

    @staticmethod
    def initial(adapter: ProblemAdapter) -> "Archipelago":
        """Before the first epoch."""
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
        """Whether migrants are under way for an epoch, so that no core waits for another."""
        return self.adapter.overlaps_epochs and self.adapter.settings.migration == "sync"

    def next_generations(self, ahead: bool = False) -> int:
        """How long the next epoch is: the last one of a budget in generations may be short."""
        settings = self.adapter.settings
        assert settings.migration_interval
        done = self.generations + ahead * settings.migration_interval
        left = settings.generations - done if settings.generations else np.inf
        return int(max(min(settings.migration_interval, left), 1))

    def tasks(self, islands: list[Island], ahead: bool = False) -> dict[int, EpochTask]:
        """These islands' next epoch, with their migrants. Those `ahead` have done one more."""
        sent = self.under_way if self.migrants_arrive_late and not ahead else self.emigrants
        arriving = migration.arrivals(self.adapter.settings, sent, islands)
        generations, left = self.next_generations(ahead), self._generations_left(ahead)
        return {
            island.number: EpochTask(island, generations, migrants, left)
            for island, migrants in zip(islands, arriving, strict=True)
        }

    def _generations_left(self, ahead: bool) -> float | None:
        """How many generations fit into the rest of a budget of time, at the last epoch's pace."""
        settings = self.adapter.settings
        if not settings.time or not self.last_epoch_seconds:
            return None
        epochs = (settings.time - self.seconds) / self.last_epoch_seconds - ahead
        return max(int(epochs - 0.25), 1) * (settings.migration_interval or 1)

    def receive(self, report: EpochResult) -> None:
        """Take an island's new state."""
        self.islands[report.island.number] = report.island
        self.emigrants[report.island.number] = report.emigrants
        self.remarks |= dict.fromkeys(report.remarks)

    def close_epoch(self, reports: list[EpochResult], seconds: float) -> None:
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
            self.under_way = dict(self.emigrants)
        for report in reports:
            self.receive(report)
        self.generations += self.next_generations()
        self.epochs += 1
        self.last_epoch_seconds, self.seconds = seconds - self.seconds, seconds

    def merge(self, groups: list[Population]) -> list[int]:
        """Merge into the front by non-dominated sorting. Gives how many of each group got in."""
        known = groups[0].take(slice(0)) if self.front is None else self.front
        everything = concatenate([known, *groups])
        rows = front_rows(everything.scores, known.size, self.adapter.slack)
        if self.adapter.front_size:
            rows = rows[thinned_rows(everything.scores[rows, :-1], self.adapter.front_size)]
        self.front = everything.take(rows)
        ends = np.cumsum([known.size, *(group.size for group in groups)])
        return list(np.diff(np.searchsorted(rows, ends)))

    def quality(self) -> FrontQuality:
        assert self.front is not None
        return self.adapter.box.quality(self.adapter.values(self.front))

    def record(self, reports: list[EpochResult]) -> None:
        """Merge what the islands found in the epoch, and add it to the history."""
        found = self.merge([report.found for report in reports])
        overall = _flat(self.quality())
        rows: dict[int, list[float]] = {}
        if self.history:  # without a barrier, an island may report twice in an epoch or not at all
            last = self.history[-1][-len(self.islands) :]
            rows = {int(row[1]): [*row[1:4], 0, *row[6 : -len(overall)]] for row in last}
        for report, count in zip(reports, found, strict=True):
            island = report.island
            earlier = rows[island.number][3] if island.number in rows else 0
            counts = [island.number, island.evaluations, island.moves, earlier + count]
            rows[island.number] = counts + _flat(report.quality)
        self.history.append(
            np.array(
                [
                    [self.epochs, *row[:4], self.seconds, *row[4:], *overall]
                    for _, row in sorted(rows.items())
                ]
            )
        )

    def history_rows(self, since: int = 0, most: int | None = None) -> list[dict[str, Any]]:
        """The history after the first `since` epochs, for at `most` so many islands."""
        names, signs, whole = self._columns()
        return [
            {
                name: int(number) if name in whole else number
                for name, number in zip(names, row, strict=True)
            }
            | {"algorithm": self.adapter.settings.algorithm_of(int(row[1]))}
            for epoch in self.history[since:]
            for row in (epoch[:most] * signs).tolist()
        ]

    def history_table(self) -> pd.DataFrame:
        """The same for all epochs, as a table."""
        names, signs, whole = self._columns()
        rows = np.concatenate(self.history or [np.zeros((0, len(names)))])
        table = pd.DataFrame(rows * signs, columns=names).astype(dict.fromkeys(whole, "int64"))
        table.insert(2, "algorithm", table["island"].map(self.adapter.settings.algorithm_of))
        return table

    def _columns(self) -> tuple[list[str], Floats, set[str]]:
        searched = [self.adapter.objectives[number] for number in self.adapter.searched]
        counts = ["epoch", "island", "evaluations", "moves", "found"]
        quality = ["hypervolume", "front_size", "violation", *(f"best.{o.name}" for o in searched)]
        signs = [1, 1, 1, *(-1 if objective.maximise else 1 for objective in searched)]
        names = [*counts, "seconds", *quality, *(f"overall.{name}" for name in quality)]
        return names, np.array([1] * 6 + signs * 2), {*counts, "front_size", "overall.front_size"}


def _flat(quality: FrontQuality) -> list[float]:
    return [quality.hypervolume, quality.front_size, quality.violation, *quality.best]
