"""Thinning a front to a given size while losing as little of it as possible.

The point that goes is the one that another comes closest to dominating (the shift-based density of
Li, Yang and Liu). Unlike crowding distance, this still means something beyond two objectives.
"""

from collections.abc import Sequence

import numpy as np

from problems.jit.arrays import Floats, Floats2, Ints
from problems.jit.kernel import kernel, step
from problems.jit.structs import Struct


class _Thinning(Struct):
    points: Floats2  # by objective and point, scaled to [0, 1]; infinite once it has gone
    rival: Ints  # by point: the one that comes closest to dominating it
    lead: Floats  # by point: its squared lead over that rival; infinite if it must stay or has gone
    gaps: Floats  # scratch


@step
def _find_rival(state: _Thinning, point: int) -> None:
    """Find the point that comes closest to dominating this one, in O(objectives × points)."""
    gaps = state.gaps
    for other in range(len(gaps)):
        gaps[other] = 0.0
    for objective in range(len(state.points)):
        column = state.points[objective]
        own = column[point]
        for other in range(len(gaps)):
            gap = column[other] - own
            gaps[other] += gap * gap if gap > 0 else 0.0
    gaps[point] = np.inf
    rival, least = 0, np.inf
    for start in range(0, len(gaps), 64):
        block, closer = gaps[start : start + 64], 0
        for other in range(len(block)):  # vectorises, unlike the search for the least
            closer += block[other] < least
        for other in range(len(block) if closer else 0):
            if block[other] < least:
                rival, least = start + other, block[other]
    state.rival[point], state.lead[point] = rival, least


@kernel
def _remove_closest(state: _Thinning, surplus: int) -> None:
    """Remove `surplus` points, each time the one with the least lead over its rival.

    A lead is worked out again only when its rival has gone, so the cost is about O(objectives ×
    points²).
    """
    points, lead = state.points, state.lead
    for point in range(len(lead)):
        if lead[point] == 0:
            _find_rival(state, point)
    while surplus:
        weakest, least = 0, np.inf
        for point in range(len(lead)):
            if lead[point] < least:
                weakest, least = point, lead[point]
        if points[0, state.rival[weakest]] == np.inf:  # its rival has gone, so its lead has grown
            _find_rival(state, weakest)
        else:
            points[0, weakest] = lead[weakest] = np.inf
            surplus -= 1


def scaled_to_unit(points: Floats2) -> Floats2:
    """The points, with each objective running from 0 to 1."""
    span = np.ptp(points, axis=0)
    return (points - points.min(axis=0)) / np.where(span > 0, span, 1)


def thinned_rows(points: Floats2, size: int, first: Sequence[int] = ()) -> Ints:
    """The rows to keep of a front, ascending.

    The rows in `first` stay if there is room, and after them the best in each objective.
    """
    if len(points) <= size:
        return np.arange(len(points), dtype=np.int32)
    extremes = list(dict.fromkeys([*first, *points.argmin(axis=0)]))[:size]
    state = _Thinning(
        points=scaled_to_unit(points).T,
        rival=np.zeros(len(points)),
        lead=np.zeros(len(points)),
        gaps=np.zeros(len(points)),
    )
    state.lead[extremes] = np.inf
    _remove_closest(state, len(points) - size)
    return np.flatnonzero(np.isfinite(state.points[0])).astype(np.int32)
