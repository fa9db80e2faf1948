"""Counting the evaluations that gave NaN or infinity, and telling the user about them."""

from collections.abc import Iterable

import numpy as np

from islands.engine.island import Island
from islands.pymoo_bridge.variables.row_layout import RowLayout

# In an island's memory, this array counts all failed evaluations and then those of each objective
# and constraint. In run.json the same key holds the total of all islands.
FAILURES = "not_finite"
FIRST_FAILURE = "Some evaluations give NaN or infinity. Those solutions are left out."
# An algorithm sees this in place of all the values of a solution that gave NaN or infinity. It is
# finite because infinity would spoil the algorithm's arithmetic.
NOT_FINITE_PENALTY = 1e100


def count_failures(islands: Iterable[Island]) -> int:
    """How many of these islands' evaluations have failed. It is 0 for a team problem."""
    return sum(int(island.memory[FAILURES][0]) for island in islands if FAILURES in island.memory)


def remarks_on(layout: RowLayout, failures: np.ndarray) -> tuple[str, ...]:
    """A sentence for each objective or constraint that has been NaN or infinite."""
    names = (name for name, count in zip(layout.value_names, failures[1:], strict=True) if count)
    return tuple(f"{name} was NaN or infinite for some solutions." for name in names)


def remark_on_total(failures: int, evaluations: int) -> str:
    """The sentence that tells how many evaluations of a whole run have failed."""
    return f"Left out for NaN or infinity: {failures:,} of {evaluations:,} evaluations."
