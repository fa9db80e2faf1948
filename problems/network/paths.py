"""Shortest paths among some of a network's nodes, by whichever method suits its size.

Every method gives the same bits, so a run repeats whatever the cache holds. Weights are rounded to
a binary grid on which the sum along any shortest path is exact, in whatever order it is taken.
"""

import math
from dataclasses import replace

import numpy as np

from problems.arrays import Floats2, Longs
from problems.network.dijkstra import Parts, by_dijkstra, by_scipy, find_parts, search
from problems.network.graph import Ties
from problems.network.labels import build_labels, by_labels, grow, look_up, search_work
from problems.network.store import LabelStore

SMALL_WORK = 5 * 10**7
"""Up to this work, SciPy is done before a kernel could be loaded."""
LABEL_SHARE = 0.1
"""The share of the work of full searches that is staked on building labels instead."""
_MOST_ROUNDING = 1e-11


def shortest_paths(ties: Ties, among: Longs) -> Floats2:
    """The distances among these distinct nodes; infinite where there is no path."""
    if len(among) < 2:
        return np.zeros((len(among), len(among)))
    work = len(among) * search_work(ties.nodes, len(ties.first))
    if work <= SMALL_WORK:
        return by_scipy(ties, among)
    parts = find_parts(ties)
    rounded = on_grid(ties, parts)
    if rounded is None:
        return by_dijkstra(ties.neighbours(), parts, among)
    store, budget = LabelStore(rounded), int(LABEL_SHARE * work)
    labels, failed = store.read()
    if labels is None:
        graph = rounded.neighbours()
        if budget > 2 * failed:
            labels = build_labels(graph, budget)
            store.keep_failure(budget) if labels is None else store.keep(labels)
        if labels is None:
            return by_dijkstra(graph, find_parts(rounded), among)
    return by_labels(labels, among)


def on_grid(ties: Ties, parts: Parts) -> Ties | None:
    """The ties with weights whose sums are exact, or None if that would change them noticeably.

    No distance exceeds twice the greatest depth, and the grid's 53 bits span twice that again.
    """
    grid = math.ldexp(1.0, max(math.frexp(4 * parts.depth.max())[1] - 53, -1000))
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
        each.compile()  # type: ignore[attr-defined]
