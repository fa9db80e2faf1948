"""Which solutions of a front the page offers first, and which it keeps when not all fit."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from tracking.records import Outcome

ALTERNATIVES = 5
# How far apart two solutions are when they count as clearly different: a share of the front's
# range, on the objective on which they differ most.
CLEARLY_APART = 0.15


def compared_objectives(outcome: Outcome) -> list[str]:
    """The objectives that have a weight, or all objectives if fewer than two have one."""
    names = [name for name in outcome.maximise if name in outcome.weights]
    return names if len(names) > 1 else list(outcome.maximise)


def alternatives(outcome: Outcome, recommended: int) -> dict[int, str]:
    """Labels for the solutions to offer beside the recommended one, by row of the front.

    First come the best on single objectives, and then those least like any offered so far.
    """
    names, gaps = compared_objectives(outcome), _gaps(outcome)
    violation = outcome.front["violation"].to_numpy()
    rows = np.flatnonzero(~(violation > violation[recommended]))
    chosen: dict[int, str] = {}
    for column, name in enumerate(names):
        row = int(rows[np.lexsort((gaps[rows].sum(axis=1), gaps[rows, column]))[0]])
        apart = np.abs(gaps[[recommended, *chosen]] - gaps[row]).max(axis=1).min()
        if apart >= CLEARLY_APART and len(chosen) < ALTERNATIVES:
            chosen[row] = f"Best {name}"
    others = _farthest_first(gaps, rows, [recommended, *chosen])
    for row, apart in islice(others, ALTERNATIVES - len(chosen)):
        if apart >= CLEARLY_APART:
            chosen[row] = f"Better {names[int(np.argmax(gaps[recommended] - gaps[row]))]}"
    return chosen


def spread(outcome: Outcome, first: list[int], count: int) -> list[int]:
    """`count` rows in order: those in `first`, and others evenly over the front."""
    rows = np.arange(len(outcome.front))
    if count >= len(rows):
        return list(range(len(rows)))
    others = islice(_farthest_first(_gaps(outcome), rows, first), max(0, count - len(first)))
    return sorted({*first, *(row for row, _ in others)})


def _gaps(outcome: Outcome) -> NDArray[np.float64]:
    """By solution and objective: 0 for the front's best value, 1 for its worst."""
    names = compared_objectives(outcome)
    signs = [-1.0 if outcome.maximise[name] else 1.0 for name in names]
    costs = (outcome.front[names] * signs).replace([np.inf, -np.inf], np.nan)
    gaps = (costs - costs.min()) / (costs.max() - costs.min())
    return np.asarray(gaps.fillna(0.0), dtype=np.float64)


def _farthest_first(
    gaps: NDArray[np.float64], rows: NDArray[np.intp], taken: list[int]
) -> Iterator[tuple[int, float]]:
    """Farthest-point sampling: yields the row farthest from all taken, and its distance."""
    columns = np.ascontiguousarray(gaps[rows].T)
    apart = np.full(len(rows), np.inf)
    while True:
        for row in taken:
            np.minimum(apart, np.abs(columns - gaps[row, :, None]).max(0, initial=0), out=apart)
            apart[rows == row] = -1.0
        farthest = int(np.argmax(apart))
        if apart[farthest] < 0:
            return
        taken = [int(rows[farthest])]
        yield taken[0], float(apart[farthest])
