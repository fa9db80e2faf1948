"""Distances by one search from each node of interest."""

import os
from concurrent.futures import ThreadPoolExecutor
from threading import local
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Floats2, Ints, Longs
from problems.kernel import kernel
from problems.network.frontier import Frontier, new_frontier, reach, restart, settle
from problems.network.graph import Neighbours, Ties
from problems.structs import Struct

_SOURCES_A_CALL = 16
_MOST_THREADS = 8


class Parts(NamedTuple):
    """For each node: which connected part it is in, and how far from that part's best-tied node."""

    part: Ints
    depth: Floats


class Targets(Struct, frozen=True):
    """The nodes of interest, in the order of their searches. Each looks for the later ones only."""

    node: Longs
    turn: Ints
    """For every node of the network, its place in that order, or -1."""
    later: Longs
    """How many later targets share this one's part."""
    radius: Floats
    """A distance within which they all lie."""


def find_parts(ties: Ties) -> Parts:
    """The connected parts of a network, at the cost of one search."""
    from scipy.sparse.csgraph import connected_components, dijkstra

    matrix = ties.matrix()
    _, part = connected_components(matrix, directed=False)
    by_degree = np.argsort(-ties.degrees(), kind="stable")
    centres = by_degree[np.unique(part[by_degree], return_index=True)[1]]
    return Parts(part, dijkstra(matrix, directed=False, indices=centres, min_only=True))


def by_scipy(ties: Ties, among: Longs) -> Floats2:
    """Full searches by SciPy, which need no compilation."""
    from scipy.sparse.csgraph import dijkstra

    matrix = ties.matrix()
    found = np.empty((len(among), len(among)))
    for start in range(0, len(among), 64):
        rows = slice(start, start + 64)
        found[rows] = dijkstra(matrix, directed=False, indices=among[rows])[:, among]
    return np.minimum(found, found.T)


def by_dijkstra(ties: Ties, among: Longs) -> Floats2:
    """Compiled searches on all cores, each cut off as soon as it has found its targets.

    Outlying nodes go first, so that the many later searches need not reach that far. As in A*,
    each node stands as high as it is far from the nearest target. That leaves the distances between
    targets as they are, and keeps the searches out of regions that hold none.
    """
    from scipy.sparse.csgraph import dijkstra

    height = dijkstra(ties.matrix(), directed=False, indices=among, min_only=True)
    graph, parts = ties.neighbours(np.nan_to_num(height, posinf=0.0)), find_parts(ties)
    order = np.lexsort((-parts.depth[among], parts.part[among]))
    targets = _targets(parts, among[order])
    found = np.full((len(among), len(among)), np.inf)
    own = local()

    def run(first: int) -> None:
        if not hasattr(own, "frontier"):
            own.frontier = new_frontier(ties.nodes)
        last = min(first + _SOURCES_A_CALL, len(among))
        search(graph, targets, own.frontier, first, last, order, found)

    search.compile()  # type: ignore[attr-defined]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with ThreadPoolExecutor(min(cores or 1, _MOST_THREADS)) as threads:
        list(threads.map(run, range(0, len(among), _SOURCES_A_CALL)))
    return found


def _targets(parts: Parts, nodes: Longs) -> Targets:
    turns = np.arange(len(nodes))
    turn = np.full(len(parts.part), -1)
    turn[nodes] = turns
    part, depth = parts.part[nodes], parts.depth[nodes]
    later = np.searchsorted(part, part, side="right") - 1 - turns
    # A path by way of the centre always exists. The margin covers sums that are not exact.
    radius = (depth + np.roll(depth, -1)) * (1 + 1e-9)
    return Targets(node=nodes, turn=turn, later=later, radius=radius)


@kernel
def search(
    graph: Neighbours,
    targets: Targets,
    frontier: Frontier,
    first: int,
    last: int,
    row: Longs,
    found: Floats2,
) -> None:
    """Search from the targets `first` to `last`. `row` gives each target's row in `found`."""
    for turn in range(first, last):
        restart(frontier, targets.node[turn])
        missing, radius = targets.later[turn] + 1, targets.radius[turn]
        while missing > 0 and frontier.queued > 0:
            node = settle(frontier)
            distance = frontier.distance[node]
            if targets.turn[node] >= turn:
                found[row[turn], row[targets.turn[node]]] = distance
                found[row[targets.turn[node]], row[turn]] = distance
                missing -= 1
            for tie in range(graph.start[node], graph.start[node + 1]):
                further = distance + graph.weight[tie]
                if further > radius:
                    break
                if further < frontier.distance[graph.node[tie]]:
                    reach(frontier, graph.node[tie], further)
