"""Distances by one search from each node of interest."""

from concurrent.futures import ThreadPoolExecutor
from threading import local
from typing import NamedTuple

import numpy as np

from problems.cores import local_cores
from problems.jit.arrays import Floats, Floats2, Ints, Longs
from problems.network.bands import Targets, new_wave, search
from problems.network.graph import Ties

_MOST_THREADS = 8


class Parts(NamedTuple):
    """For each node: which connected part it is in, and how far from that part's best-tied node."""

    part: Ints
    depth: Floats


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
    targets = _targets(parts, among)
    found = np.full((len(among), len(among)), np.inf)
    own = local()

    def run(turn: int) -> None:
        if not hasattr(own, "wave"):
            own.wave = new_wave(ties.nodes)
        search(graph, targets, own.wave, turn, found)

    search.compile()  # type: ignore[attr-defined]
    with ThreadPoolExecutor(min(local_cores(), _MOST_THREADS)) as threads:
        list(threads.map(run, range(len(among))))
    return found


def _targets(parts: Parts, among: Longs) -> Targets:
    rows = np.lexsort((-parts.depth[among], parts.part[among]))
    part, depth = parts.part[among[rows]], parts.depth[among[rows]]
    last = np.searchsorted(part, part, side="right") - 1
    # A path by way of the centre always exists. The margin covers sums that are not exact.
    radius = (depth + np.roll(depth, -1)) * (1 + 1e-9)
    return Targets(node=among[rows], row=rows, last=last, radius=radius)
