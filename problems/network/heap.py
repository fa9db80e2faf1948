"""The priority queue for Dijkstra's algorithm, which visits nodes strictly nearest first."""

import numpy as np

from problems.jit.arrays import Floats, Ints
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct


class NodeHeap(Struct):
    """A 4-ary min-heap of the nodes reached but not yet settled. It is reused between searches."""

    distance: Floats
    place: Ints
    """Where in the heap each queued node is."""
    heap: Ints
    key: Floats
    """The heap's distances, beside it so that sifting reads no scattered memory."""
    touched: Ints
    queued: int = 0
    reached: int = 0


def new_heap(nodes: int) -> NodeHeap:
    """An empty heap for a network of so many nodes."""
    place, heap, touched = np.zeros((3, nodes), np.int32)
    return NodeHeap(
        distance=np.full(nodes, np.inf),
        place=place,
        heap=heap,
        key=np.zeros(nodes),
        touched=touched,
    )


@inline
def _put(queue: NodeHeap, place: int, node: int, key: float) -> None:
    queue.heap[place] = node
    queue.key[place] = key
    queue.place[node] = place


@inline
def reach(queue: NodeHeap, node: int, distance: float) -> None:
    """Record a shorter path to `node`: an insert or decrease-key, in O(log n)."""
    if queue.distance[node] == np.inf:
        queue.touched[queue.reached] = node
        queue.reached += 1
        place = queue.queued
        queue.queued += 1
    else:
        place = queue.place[node]
    queue.distance[node] = distance
    while place > 0:
        parent = (place - 1) >> 2
        if queue.key[parent] <= distance:
            break
        _put(queue, place, queue.heap[parent], queue.key[parent])
        place = parent
    _put(queue, place, node, distance)


@inline
def settle(queue: NodeHeap) -> int:
    """Pop the nearest node, whose distance is now final, in O(log n)."""
    nearest = queue.heap[0]
    size = queue.queued - 1
    queue.queued = size
    node, key = queue.heap[size], queue.key[size]
    place = 0
    while 4 * place + 1 < size:
        child = 4 * place + 1
        least = queue.key[child]
        for sibling in range(child + 1, min(child + 4, size)):
            other = queue.key[sibling]
            child = sibling if other < least else child
            least = min(other, least)
        if key <= least:
            break
        _put(queue, place, queue.heap[child], least)
        place = child
    _put(queue, place, node, key)
    return nearest


@step
def restart(queue: NodeHeap, source: int) -> None:
    """Begin a search from `source`. Clearing the last one costs O(nodes that it reached)."""
    for index in range(queue.reached):
        queue.distance[queue.touched[index]] = np.inf
    queue.reached = 0
    queue.queued = 0
    reach(queue, source, 0.0)
