"""A 2-hop cover of a weighted network, built as pruned landmark labels (Akiba et al. 2013).

Each node has a label: some hubs, and its distance to each. Any two connected nodes share a hub that
lies on a shortest path between them, so their distance is the least sum over the shared hubs.
"""

import numpy as np

from problems.jit.arrays import Floats, Floats2, Ints, Longs
from problems.jit.kernel import inline, kernel
from problems.jit.structs import Struct
from problems.network.frontier import Frontier, new_frontier, reach, restart, settle
from problems.network.graph import Neighbours

MOST_SLOTS = 2**26
"""Room for labels while they grow, at 12 bytes a slot."""
_WORK_A_CALL = 10**8
_SETTLING = 60
"""What a node's turn through the queue costs, in the unit of work: one tie or one hub looked at."""


class Labels(Struct):
    """The label of node `i` is the `count[i]` hubs and distances from `start[i]` on."""

    start: Longs
    count: Ints
    hub: Ints
    distance: Floats


class Building(Struct):
    """How far a build has come."""

    roots: Longs
    to_hub: Floats
    """The current root's label, spread out by hub."""
    done: int = 0
    slots: int = 0
    work: int = 0
    full: bool = False


def search_work(nodes: int, ties: int) -> int:
    """The work of one full search, in the unit of `build_labels`."""
    return _SETTLING * nodes + 2 * ties


def build_labels(graph: Neighbours, budget: int) -> Labels | None:
    """The labels, or None if they need more work than `budget` or more room than `MOST_SLOTS`.

    They stay short where a few well-tied people lie on most paths, and blow up where none do.
    """
    nodes = len(graph.start) - 1
    # Equal degrees are shuffled: taken in order, a chain's labels would grow as its square.
    shuffled = np.random.default_rng(0).permutation(nodes)
    roots = shuffled[np.argsort(-np.diff(graph.start)[shuffled], kind="stable")]
    slots = min(MOST_SLOTS, 4 * nodes * nodes)
    labels = Labels(
        start=np.zeros(nodes, np.int64),
        count=np.zeros(nodes, np.int32),
        hub=np.empty(slots, np.int32),
        distance=np.empty(slots),
    )
    building, frontier = Building(roots=roots, to_hub=np.full(nodes, np.inf)), new_frontier(nodes)
    while building.done < nodes:
        if building.work >= budget or building.full:
            return None
        grow(graph, labels, building, frontier, min(budget, building.work + _WORK_A_CALL))
    return None if building.full else _packed(labels)


def _packed(labels: Labels) -> Labels:
    start = np.cumsum(labels.count, dtype=np.int64) - labels.count
    used = np.repeat(labels.start - start, labels.count)
    used += np.arange(len(used))
    return labels.replace(start=start, hub=labels.hub[used], distance=labels.distance[used])


def by_labels(labels: Labels, among: Longs) -> Floats2:
    """The distances among these nodes; infinite where they share no hub."""
    found = np.empty((len(among), len(among)))
    to_hub = np.full(len(labels.count), np.inf)
    for first in range(0, len(among), 256):
        look_up(labels, among, first, min(first + 256, len(among)), to_hub, found)
    return found


@inline
def _spread(labels: Labels, node: int, to_hub: Floats) -> None:
    for slot in range(labels.start[node], labels.start[node] + labels.count[node]):
        to_hub[labels.hub[slot]] = labels.distance[slot]


@inline
def _clear(labels: Labels, node: int, to_hub: Floats) -> None:
    for slot in range(labels.start[node], labels.start[node] + labels.count[node]):
        to_hub[labels.hub[slot]] = np.inf


@inline
def _covered(labels: Labels, building: Building, node: int, distance: float) -> bool:
    """Whether an earlier hub already gives a path this short from the root to `node`."""
    start = labels.start[node]
    for slot in range(start, start + labels.count[node]):
        if building.to_hub[labels.hub[slot]] + labels.distance[slot] <= distance:
            building.work += slot - start
            return True
    building.work += labels.count[node]
    return False


@inline
def _append(labels: Labels, building: Building, node: int, distance: float) -> None:
    """Add the root to a label. At each power of two the label moves to twice the room."""
    count = labels.count[node]
    if count & (count - 1) == 0:
        old, new, room = labels.start[node], building.slots, max(2 * count, 1)
        if new + room > len(labels.hub):
            building.full = True
            return
        for offset in range(count):
            labels.hub[new + offset] = labels.hub[old + offset]
            labels.distance[new + offset] = labels.distance[old + offset]
        labels.start[node] = new
        building.slots += room
    labels.hub[labels.start[node] + count] = building.done
    labels.distance[labels.start[node] + count] = distance
    labels.count[node] += 1


@kernel
def grow(
    graph: Neighbours, labels: Labels, building: Building, frontier: Frontier, until: int
) -> None:
    """Search from one root after another, never past a covered node, until this much work."""
    while building.done < len(building.roots) and building.work < until and not building.full:
        root = building.roots[building.done]
        _spread(labels, root, building.to_hub)
        restart(frontier, root)
        while frontier.queued > 0:
            node = settle(frontier)
            distance = frontier.distance[node]
            building.work += _SETTLING
            if _covered(labels, building, node, distance):
                continue
            _append(labels, building, node, distance)
            building.work += graph.start[node + 1] - graph.start[node]
            for tie in range(graph.start[node], graph.start[node + 1]):
                if distance + graph.weight[tie] < frontier.distance[graph.node[tie]]:
                    reach(frontier, graph.node[tie], distance + graph.weight[tie])
        _clear(labels, root, building.to_hub)
        building.done += 1


@kernel
def look_up(
    labels: Labels, among: Longs, first: int, last: int, to_hub: Floats, found: Floats2
) -> None:
    """Fill the rows `first` to `last` of `found` up to the diagonal, and their mirror image."""
    for row in range(first, last):
        _spread(labels, among[row], to_hub)
        for column in range(row + 1):
            start, least = labels.start[among[column]], np.inf
            for slot in range(start, start + labels.count[among[column]]):
                least = min(least, to_hub[labels.hub[slot]] + labels.distance[slot])
            found[row, column] = least
            found[column, row] = least
        _clear(labels, among[row], to_hub)
