"""Shrinks the program before it is solved, by dropping candidates whom many others dominate.

Someone who is matched or beaten in every objective and rule by as many people as there are seats
can always give way to one of them who is free. Of thousands of candidates, this often leaves a few
hundred, and the solver's bound still holds for the whole problem.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from islands.teams.exact.linear_model import Program
from problems.jit.arrays import Flags, Floats2
from problems.model import Model

BATCH = 256
# A candidate is compared with at most this many others. The limit saves time, and at worst keeps
# choices that could have been dropped.
RIVALS = 2048


def worth_keeping(model: Model, program: Program, stop: Callable[[], bool]) -> Flags:
    """For each choice, whether to keep it. Once `stop` returns True, the rest are all kept."""
    choices, rules = program.choices, program.rules
    kept = np.ones(len(choices.person), bool)
    if model.place_everyone:
        return kept
    capped, floored = rules.matrix[np.isfinite(rules.high)], rules.matrix[np.isfinite(rules.low)]
    costs = sparse.vstack([program.gaps, capped, -floored], format="csc")
    for seat in np.unique(choices.seat[~model.multi_role[choices.team] & ~choices.runs]):
        if stop():
            break
        block = np.flatnonzero(choices.seat == seat)
        own = costs[:, block].tocsr()
        own = own[np.diff(own.indptr) > 0].toarray()
        kept[block] = _rarely_dominated(own, len(model.seat_team), stop)
    return kept


def _rarely_dominated(costs: Floats2, times: int, stop: Callable[[], bool]) -> Flags:
    """The columns that fewer than `times` earlier ones match or beat in every row."""
    spread = np.ptp(costs, axis=1, keepdims=True)
    order = np.argsort((costs / np.where(spread > 0, spread, 1)).sum(axis=0), kind="stable")
    kept, rivals = np.ones(len(order), bool), order[:0]
    for start in range(0, len(order), BATCH):
        if stop():
            break
        batch = order[start : start + BATCH]
        others = np.append(rivals, batch)
        beaten = np.tri(len(batch), len(others), len(rivals) - 1, bool)
        for row in costs:
            beaten &= row[others] <= row[batch, None]
        kept[batch] = beaten.sum(axis=1) < times
        rivals = others[kept[others]][:RIVALS]
    return kept
