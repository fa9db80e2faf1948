"""A 2-hop cover of a weighted network, built as pruned landmark labels (Akiba et al. 2013).

Each node has a label: some hubs, and its distance to each. Any two connected nodes share a hub that
lies on a shortest path between them, so their distance is the least sum over the shared hubs.
"""

import numpy as np

from problems.jit.arrays import Floats, Floats2, Ints, Longs
from problems.jit.kernel import inline, kernel
from problems.jit.structs import Struct
from problems.network.graph import Neighbours
from problems.network.heap import NodeHeap, new_heap, reach, restart, settle

MOST_SLOTS = 2**26
"""The most entries that all labels may take while they grow, at 12 bytes each."""
_WORK_A_CALL = 10**8
_SETTLING = 60
"""What a node's turn through the queue costs, in the unit of work: one tie or one hub looked at."""


class Labels(Struct):
    """The label of node `i` is the `count[i]` hubs and distances from `start[i]` on."""

    start: Longs
    count: Ints
    hub: Ints
    distance: Floats


class BuildState(Struct):
    """The progress of building labels, kept between calls of the kernel."""

    roots: Longs
    to_hub: Floats
    """The current root's distance to each hub, or infinity if the hub is not in its label."""
    done: int = 0
    slots: int = 0
    work: int = 0
    full: bool = False


def search_work(nodes: int, ties: int) -> int:
    """The work of one full search, counted in ties and hubs looked at."""
    return _SETTLING * nodes + 2 * ties


def build_labels(graph: Neighbours, budget: int) -> Labels | None:
    """Build the labels, or return None if they exceed `budget` in work or `MOST_SLOTS` in size.

    Labels stay short if a few people of high degree lie on most paths, and grow very long
    otherwise.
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
    build, queue = BuildState(roots=roots, to_hub=np.full(nodes, np.inf)), new_heap(nodes)
    while build.done < nodes:
        if build.work >= budget or build.full:
            return None
        grow(graph, labels, build, queue, min(budget, build.work + _WORK_A_CALL))
    return None if build.full else _packed(labels)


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
def _scatter(labels: Labels, node: int, to_hub: Floats) -> None:
    for slot in range(labels.start[node], labels.start[node] + labels.count[node]):
        to_hub[labels.hub[slot]] = labels.distance[slot]


@inline
def _clear(labels: Labels, node: int, to_hub: Floats) -> None:
    for slot in range(labels.start[node], labels.start[node] + labels.count[node]):
        to_hub[labels.hub[slot]] = np.inf


@inline
def _covered(labels: Labels, build: BuildState, node: int, distance: float) -> bool:
    """Whether an earlier hub already gives a path this short from the root to `node`."""
    start = labels.start[node]
    for slot in range(start, start + labels.count[node]):
        if build.to_hub[labels.hub[slot]] + labels.distance[slot] <= distance:
            build.work += slot - start
            return True
    build.work += labels.count[node]
    return False


@inline
def _append(labels: Labels, build: BuildState, node: int, distance: float) -> None:
    """Add the root to a node's label. A full label is first moved to a block twice its size."""
    count = labels.count[node]
    if count & (count - 1) == 0:
        old, new, room = labels.start[node], build.slots, max(2 * count, 1)
        if new + room > len(labels.hub):
            build.full = True
            return
        for offset in range(count):
            labels.hub[new + offset] = labels.hub[old + offset]
            labels.distance[new + offset] = labels.distance[old + offset]
        labels.start[node] = new
        build.slots += room
    labels.hub[labels.start[node] + count] = build.done
    labels.distance[labels.start[node] + count] = distance
    labels.count[node] += 1


@kernel
def grow(graph: Neighbours, labels: Labels, build: BuildState, queue: NodeHeap, until: int) -> None:
    """Add hubs by a pruned Dijkstra search from each root in turn, until the work reaches `until`.

    A search does not go past a node that earlier hubs already cover. Each node that it settles
    costs a heap operation, a scan of its label and, unless it is covered, a scan of its ties.
    """
    while build.done < len(build.roots) and build.work < until and not build.full:
        root = build.roots[build.done]
        _scatter(labels, root, build.to_hub)
        restart(queue, root)
        while queue.queued > 0:
            node = settle(queue)
            distance = queue.distance[node]
            build.work += _SETTLING
            if _covered(labels, build, node, distance):
                continue
            _append(labels, build, node, distance)
            build.work += graph.start[node + 1] - graph.start[node]
            for tie in range(graph.start[node], graph.start[node + 1]):
                if distance + graph.weight[tie] < queue.distance[graph.node[tie]]:
                    reach(queue, graph.node[tie], distance + graph.weight[tie])
        _clear(labels, root, build.to_hub)
        build.done += 1


@kernel
def look_up(
    labels: Labels, among: Longs, first: int, last: int, to_hub: Floats, found: Floats2
) -> None:
    """Fill the rows `first` to `last` of `found` up to the diagonal, and their mirror image.

    A row's label is scattered into `to_hub`, so each distance costs one scan of the other label.
    """
    for row in range(first, last):
        _scatter(labels, among[row], to_hub)
        for column in range(row + 1):
            start, least = labels.start[among[column]], np.inf
            for slot in range(start, start + labels.count[among[column]]):
                least = min(least, to_hub[labels.hub[slot]] + labels.distance[slot])
            found[row, column] = least
            found[column, row] = least
        _clear(labels, among[row], to_hub)
