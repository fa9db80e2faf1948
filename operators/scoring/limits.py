"""Rules about several teams together: the totals of a `Limit`, and the violation that they make.

The teams' measures stay those of each team alone. Only their totals are compared with the bounds.
"""

import numpy as np

from operators.solutions.moves import ROOM, Moves
from problems.jit.arrays import Floats
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct
from problems.model import Limit

SLACK = 1e-10  # a total may pass a bound by this share, which is rounding error


class Totals(Struct):
    """The totals of one limit in the current solution, and how each move would change them."""

    limit: Limit
    by_group: Floats
    here: Floats  # by move: the change in the group of the move's team
    there: Floats  # the change in the group of its other team
    easing: Floats  # as `Moves.easing`


def empty_totals(limit: Limit) -> Totals:
    """Room for the totals of the limit."""
    here, there, easing = np.zeros((3, ROOM if len(limit.groups) else 0))
    by_group = np.zeros(len(limit.low))
    return Totals(limit=limit, by_group=by_group, here=here, there=there, easing=easing)


@inline
def violation_of(totals: Totals, group: int, change: float) -> float:
    """The violation that the group would make if its total changed by this much."""
    limit, total = totals.limit, totals.by_group[group] + change
    outside = limit.weight * max(limit.low[group] - total, total - limit.high[group])
    return outside if outside > SLACK * (1 + limit.weight * abs(total)) else 0.0


@inline
def _added(totals: Totals, group: int, change: float) -> float:
    return violation_of(totals, group, change) - violation_of(totals, group, 0.0)


@step
def shift_total(totals: Totals, team: int, change: float) -> float:
    """Change the total of the team's group, and return the change in the violation."""
    group = totals.limit.groups[team]
    added = _added(totals, group, change)
    totals.by_group[group] += change
    return added


@step
def add_limit_changes(totals: Totals, moves: Moves) -> None:
    """Turn each move's changes to the totals into its change to the violation, and clear them."""
    limit, violation = totals.limit, len(moves.change) - 1
    group = limit.groups[moves.team]
    too_high = totals.by_group[group] > limit.high[group] and violation_of(totals, group, 0.0) > 0
    for move in range(moves.count):
        here, there = totals.here[move], totals.there[move]
        other = limit.groups[moves.other_team[move]]
        if other == group:
            moves.change[violation, move] += _added(totals, group, here + there)
        else:
            moves.change[violation, move] += _added(totals, group, here)
            moves.change[violation, move] += _added(totals, other, there)
        moves.easing[violation, move] += too_high * limit.weight * totals.easing[move]
        totals.here[move] = totals.there[move] = totals.easing[move] = 0.0
