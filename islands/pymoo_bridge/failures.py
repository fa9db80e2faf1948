"""Counting the evaluations that gave NaN or infinity, and telling the user about them."""

from collections.abc import Iterable

import numpy as np

from islands.engine.island import FAILURES as FAILURES
from islands.engine.island import Island
from islands.pymoo_bridge.variables.row_layout import RowLayout

FIRST_FAILURE = "Some evaluations give NaN or infinity. Those solutions are left out."
# An algorithm sees this in place of all the values of a solution that gave NaN or infinity. It is
# finite because infinity would spoil the algorithm's arithmetic.
NOT_FINITE_PENALTY = 1e100


def count_failures(islands: Iterable[Island]) -> int:
    """How many of these islands' evaluations have failed."""
    return sum(int(island.memory[FAILURES][0]) for island in islands if FAILURES in island.memory)


def remarks_on(layout: RowLayout, failures: np.ndarray) -> tuple[str, ...]:
    """A sentence for each objective or constraint that has been NaN or infinite."""
    names = (name for name, count in zip(layout.value_names, failures[1:], strict=True) if count)
    return tuple(f"{name} was NaN or infinite for some solutions." for name in names)


def remark_on_total(failures: int, evaluations: int) -> str:
    """The sentence that tells how many evaluations of a whole run have failed."""
    return f"Left out for NaN or infinity: {failures:,} of {evaluations:,} evaluations."
