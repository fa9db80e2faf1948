"""Telling the user about evaluations that gave NaN or infinity."""

from typing import TYPE_CHECKING

import numpy as np

from islands.engine.archipelago import Archipelago
from islands.pymoo_bridge.layout import RowLayout

if TYPE_CHECKING:  # a worker has no use for all that a run imports
    from islands.runs.life_cycle import Watcher

FAILURES = "not_finite"  # in an island's memory: how many in all, then by value. Also in run.json.
_COUNT = "Left out for NaN or infinity:"


def remarks_on(layout: RowLayout, failures: np.ndarray) -> tuple[str, ...]:
    """Which objectives and constraints were at fault."""
    names = (name for name, count in zip(layout.value_names, failures[1:], strict=True) if count)
    return tuple(f"{name} was NaN or infinite for some solutions." for name in names)


class CountingFailures:
    """A watcher that keeps the run's total up to date in its facts and remarks."""

    def __init__(self, watcher: "Watcher") -> None:
        self._watcher = watcher

    def say(self, sentence: str) -> None:
        self._watcher.say(sentence)

    def epoch(self, archipelago: Archipelago) -> None:
        memories = (island.memory for island in archipelago.islands)
        count = sum(int(memory[FAILURES][0]) for memory in memories if FAILURES in memory)
        if count and FAILURES not in archipelago.facts:
            self.say("Some evaluations give NaN or infinity. Those solutions are left out.")
        if count:
            archipelago.facts[FAILURES] = count
            others = [remark for remark in archipelago.remarks if not remark.startswith(_COUNT)]
            total = f"{_COUNT} {count:,} of {archipelago.evaluations:,} evaluations."
            archipelago.remarks = dict.fromkeys([*others, total])
        self._watcher.epoch(archipelago)
