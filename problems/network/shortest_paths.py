"""Shortest paths among some of a network's nodes, by whichever method suits its size.

Every method gives the same bits, so a run repeats whatever the cache holds. Weights are rounded to
a binary grid on which the sum along any shortest path is exact, in whatever order it is taken.
"""

import math
from dataclasses import replace

import numpy as np

from problems.jit.arrays import Floats2, Longs
from problems.network.delta_stepping import search
from problems.network.dijkstra import by_dijkstra, by_scipy, find_components
from problems.network.graph import Ties
from problems.network.hub_labels import Labels, build_labels, by_labels, grow, look_up, search_work
from problems.network.label_cache import LabelStore

SMALL_WORK = 5 * 10**7
"""Up to this work, SciPy is done before a kernel could be loaded."""
LABEL_SHARE = 0.05
"""Building labels may take this share of the work of full searches before it is given up."""
_MOST_LABEL_WORK = 3 * 10**8
_MOST_ROUNDING = 1e-11


def shortest_paths(ties: Ties, among: Longs) -> Floats2:
    """The distances among these distinct nodes; infinite where there is no path."""
    if len(among) < 2:
        return np.zeros((len(among), len(among)))
    work = len(among) * search_work(ties.nodes, len(ties.first))
    if work <= SMALL_WORK:
        return by_scipy(ties, among)
    rounded = on_grid(ties)
    if rounded is None:
        return by_dijkstra(ties, among)
    labels = _labels(rounded, min(int(LABEL_SHARE * work), _MOST_LABEL_WORK))
    return by_dijkstra(rounded, among) if labels is None else by_labels(labels, among)


def _labels(ties: Ties, budget: int) -> Labels | None:
    """Labels from the cache, or newly built unless half this budget or more has failed before."""
    store = LabelStore(ties)
    labels, failed = store.read()
    if labels is None and budget > 2 * failed:
        labels = build_labels(ties.neighbours(), budget)
        if labels is None:
            store.keep_failure(budget)
        else:
            store.keep(labels)
    return labels


def on_grid(ties: Ties) -> Ties | None:
    """Round the weights so that their sums are exact; None if that would change them noticeably.

    No distance exceeds twice the greatest distance from a component's centre. The grid is chosen so
    that a float's 53 bits span twice that again.
    """
    grid = math.ldexp(1.0, max(math.frexp(4 * find_components(ties).depth.max())[1] - 53, -1000))
    weight = ties.weight.copy()
    fine = weight < grid * 2**53
    weight[fine] = np.rint(weight[fine] / grid) * grid
    change = np.abs(weight - ties.weight)
    if len(weight) and change.max() > _MOST_ROUNDING * np.median(ties.weight):
        return None
    return replace(ties, weight=weight)


def compile_kernels() -> None:
    """Compile what large networks need, or load it from the cache."""
    for each in (search, grow, look_up):
        each.compile()  # type: ignore[union-attr]
