"""When the long annealing chains run.

A larger problem is searched in cycles. Each has one long chain, and ends with short chains that
polish its result and spread it along the front. One long chain finds far more than several short
ones in the same time, but has nothing to show until it has cooled. So cycles start short and grow.

A budget of work must not change what is done before it runs out, or a resumed run would differ from
an unbroken one. Only a budget of time, which never repeats, fits the last cycle to its end.
"""

import math
from typing import NamedTuple

import numpy as np

from islands.engine.island import Memory
from islands.teams import work_budget

# A cycle is this share of the search so far. Under 1, it ends before the stopping rule gives up.
GROWTH = 0.75
# Cycles begin at multiples of the default epoch, so that islands share a chain from its first move.
STEP = work_budget.GENERATIONS
WARM_UP = 0.08  # Under a budget of time, growing cycles take this share before the last ones.


class Cycle(NamedTuple):
    """How far an island is in its current cycle. The fields are stored in checkpoints."""

    number: float = 0
    generations: float = 1  # its length
    progress: float = 1  # from 0 to 1
    ends_with_budget: float = False

    @staticmethod
    def recall(memory: Memory) -> "Cycle":
        """The island's cycle. An island that has none yet is at the end of one."""
        return Cycle(*memory["cycle"].tolist()) if "cycle" in memory else Cycle()

    def stored(self) -> Memory:
        """The cycle as an entry for an island's memory."""
        return {"cycle": np.array(self, float)}

    @property
    def over(self) -> bool:
        return self.progress > 1 - 1e-9

    def after(self, generations: float) -> "Cycle":
        """The same cycle, this many generations later."""
        return self._replace(progress=self.progress + generations / self.generations)

    def fitted(self, left: float | None) -> "Cycle":
        """Stretched or shrunk to the generations that now seem `left`, if it ends with them."""
        if left is None or not self.ends_with_budget or self.over:
            return self
        return self._replace(generations=max(left, 1) / (1 - self.progress))

    def following(self, done: int, longest: float, left: float | None) -> "Cycle":
        """The next cycle, after `done` generations. Its length is a multiple of `STEP`.

        `longest` is the length beyond which a fresh start is worth more than a longer chain. `left`
        is how many generations a budget of time leaves, as far as that is known.
        """
        searched = done - work_budget.SHORT_GENERATIONS + work_budget.GENERATIONS
        length, last = min(GROWTH * searched, longest), False
        if left and (searched >= WARM_UP * left or left < (2 + GROWTH) * length):
            cycles = max(math.ceil(left / longest - 0.3), 1)
            length, last = left / cycles, cycles == 1
        return Cycle(self.number + 1, max(round(length / STEP), 1) * STEP, 0, last)
