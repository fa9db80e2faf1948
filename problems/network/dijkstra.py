"""Finds the distances among some nodes by one shortest-path search from each of them."""

from concurrent.futures import ThreadPoolExecutor
from threading import local
from typing import NamedTuple

import numpy as np

from problems.cores import local_cores
from problems.jit.arrays import Floats, Floats2, Ints, Longs
from problems.network.delta_stepping import Targets, new_search_state, search
from problems.network.graph import Ties

_MOST_THREADS = 8


class Components(NamedTuple):
    """Each node's connected component, and its distance from that component's centre.

    The centre is the node of highest degree.
    """

    component: Ints
    depth: Floats


def find_components(ties: Ties) -> Components:
    """Find the connected components of a network, at the cost of one search."""
    from scipy.sparse.csgraph import connected_components, dijkstra

    matrix = ties.matrix()
    _, component = connected_components(matrix, directed=False)
    by_degree = np.argsort(-ties.degrees(), kind="stable")
    centres = by_degree[np.unique(component[by_degree], return_index=True)[1]]
    return Components(component, dijkstra(matrix, directed=False, indices=centres, min_only=True))


def by_scipy(ties: Ties, among: Longs) -> Floats2:
    """The distances among these nodes by SciPy's full searches, which need no compilation."""
    from scipy.sparse.csgraph import dijkstra

    matrix = ties.matrix()
    found = np.empty((len(among), len(among)))
    for start in range(0, len(among), 64):
        rows = slice(start, start + 64)
        found[rows] = dijkstra(matrix, directed=False, indices=among[rows])[:, among]
    return np.minimum(found, found.T)


def by_dijkstra(ties: Ties, among: Longs) -> Floats2:
    """The distances among these nodes by compiled, parallel searches that stop at their targets.

    Outlying nodes are searched from first, so that the many later searches need not reach that far.
    As in A*, weights are adjusted by a potential: each node's distance to the nearest target. That
    leaves the distances between targets unchanged, and keeps searches out of regions that hold
    none.
    """
    from scipy.sparse.csgraph import dijkstra

    potential = dijkstra(ties.matrix(), directed=False, indices=among, min_only=True)
    graph, components = ties.neighbours(np.nan_to_num(potential, posinf=0.0)), find_components(ties)
    targets = _targets(components, among)
    found = np.full((len(among), len(among)), np.inf)
    per_thread = local()

    def run(turn: int) -> None:
        if not hasattr(per_thread, "state"):
            per_thread.state = new_search_state(ties.nodes)
        search(graph, targets, per_thread.state, turn, found)

    search.compile()  # type: ignore[attr-defined]
    with ThreadPoolExecutor(min(local_cores(), _MOST_THREADS)) as threads:
        list(threads.map(run, range(len(among))))
    return found


def _targets(components: Components, among: Longs) -> Targets:
    rows = np.lexsort((-components.depth[among], components.component[among]))
    component, depth = components.component[among[rows]], components.depth[among[rows]]
    last = np.searchsorted(component, component, side="right") - 1
    # A path by way of the centre always exists. The margin covers sums that are not exact.
    radius = (depth + np.roll(depth, -1)) * (1 + 1e-9)
    return Targets(node=among[rows], row=rows, last=last, radius=radius)
