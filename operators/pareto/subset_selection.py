"""Choosing the points of a front that keep the most of its hypervolume.

The hypervolume is in proportion to the mean, over rays from the worst corner, of how far the front
reaches along the ray, to the power of the number of objectives. On a fixed sample of rays, each
point's share of it is cheap to keep up to date, and the point with the least share goes first.
"""

from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from operators.pareto.thinning import scaled_to_unit, thinned_rows
from problems.jit.arrays import ArrayLayout, Floats, Floats2, Ints
from problems.jit.kernel import kernel, step
from problems.jit.structs import Struct

RAYS = 8192
CORNER = 1.1  # where rays start, with the front running from 0 to 1 in each objective
# The rays tell points apart only up to this many of them, and of objectives. With two objectives,
# plain thinning loses next to nothing.
MOST_POINTS, OBJECTIVES = 1500, range(3, 7)

Singles = Annotated[NDArray[Any], ArrayLayout("float32", 1)]
Singles2 = Annotated[NDArray[Any], ArrayLayout("float32", 2)]


class _Selection(Struct):
    room: Singles2  # by objective and point: its distance from the corner; 0 once it has gone
    slowness: Singles2  # by ray and objective: the length of the ray for a unit of the objective
    best: Ints  # by ray: the point that reaches furthest along it
    second: Ints
    lead: Floats  # by ray: what it adds to the share of its best point
    share: Floats  # by point; infinite if it must stay or has gone
    reach: Singles  # scratch, by point


@step
def _follow_ray(state: _Selection, ray: int) -> None:
    """Find the two points that reach furthest along the ray, in O(objectives × points)."""
    reach, objectives = state.reach, len(state.room)
    for point in range(len(reach)):
        reach[point] = np.inf
    for objective in range(objectives):
        room, slowness = state.room[objective], state.slowness[ray, objective]
        for point in range(len(reach)):
            reach[point] = min(reach[point], room[point] * slowness)
    best = second = 0
    furthest = next_furthest = np.float32(0)
    for start in range(0, len(reach), 64):
        block, further = reach[start : start + 64], 0
        for point in range(len(block)):  # vectorises, unlike the search for the greatest
            further += block[point] > next_furthest
        for point in range(len(block) if further else 0):
            if block[point] > furthest:
                second, next_furthest, best, furthest = best, furthest, start + point, block[point]
            elif block[point] > next_furthest:
                second, next_furthest = start + point, block[point]
    state.best[ray], state.second[ray] = best, second
    state.lead[ray] = float(furthest) ** objectives - float(next_furthest) ** objectives
    state.share[best] += state.lead[ray]


@kernel
def _remove_least(state: _Selection, surplus: int) -> None:
    """Remove `surplus` points, each time the one with the least share."""
    share, best, second = state.share, state.best, state.second
    for ray in range(len(best)):
        _follow_ray(state, ray)
    for _ in range(surplus):
        weakest, least = 0, np.inf
        for point in range(len(share)):
            if share[point] < least:
                weakest, least = point, share[point]
        state.room[0, weakest], share[weakest] = 0, np.inf
        for start in range(0, len(best), 64):
            touched = 0
            for ray in range(start, start + 64):
                touched += (best[np.uint32(ray)] == weakest) | (second[np.uint32(ray)] == weakest)
            for ray in range(start, start + 64 if touched else start):
                if weakest in (best[ray], second[ray]):
                    share[best[ray]] -= state.lead[ray]
                    _follow_ray(state, ray)


@cache
def _slowness(objectives: int) -> Singles2:
    """Rays spread evenly over the directions, by the additive recurrence of Roberts."""
    from scipy.special import ndtri

    root = 2.0
    for _ in range(30):
        root = (1 + root) ** (1 / (objectives + 1))
    even = np.arange(1, RAYS + 1)[:, None] / root ** np.arange(1, objectives + 1) % 1
    rays = ndtri(0.5 + even / 2)
    return (np.linalg.norm(rays, axis=1, keepdims=True) / rays).astype(np.float32)


def selected_rows(points: Floats2, size: int, first: Sequence[int] = ()) -> Ints:
    """As `thinned_rows`, but keeping more hypervolume, in O(RAYS × objectives × points)."""
    count, objectives = points.shape
    suits = objectives in OBJECTIVES and objectives + len(first) < size <= MOST_POINTS
    if count <= size or not suits:
        return thinned_rows(points, size, first)
    state = _Selection(
        room=(CORNER - scaled_to_unit(points)).T,
        slowness=_slowness(objectives),
        best=np.zeros(RAYS),
        second=np.zeros(RAYS),
        lead=np.zeros(RAYS),
        share=np.zeros(count),
        reach=np.zeros(count),
    )
    state.share[[*first, *points.argmin(axis=0)]] = np.inf
    _remove_least(state, count - size)
    return np.flatnonzero(state.room[0]).astype(np.int32)
