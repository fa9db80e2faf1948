"""The queue of a search that must meet its nodes strictly nearest first."""

import numpy as np

from problems.jit.arrays import Floats, Ints
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct


class Frontier(Struct):
    """A four-way heap of the nodes reached but not settled. One serves many searches."""

    distance: Floats
    place: Ints
    """Where in the heap each queued node is."""
    heap: Ints
    key: Floats
    """The heap's distances, beside it so that sifting reads no scattered memory."""
    touched: Ints
    queued: int = 0
    reached: int = 0


def new_frontier(nodes: int) -> Frontier:
    """A frontier that has reached nothing."""
    place, heap, touched = np.zeros((3, nodes), np.int32)
    return Frontier(
        distance=np.full(nodes, np.inf),
        place=place,
        heap=heap,
        key=np.zeros(nodes),
        touched=touched,
    )


@inline
def _put(frontier: Frontier, place: int, node: int, key: float) -> None:
    frontier.heap[place] = node
    frontier.key[place] = key
    frontier.place[node] = place


@inline
def reach(frontier: Frontier, node: int, distance: float) -> None:
    """Record a path to `node` that is shorter than any before it."""
    if frontier.distance[node] == np.inf:
        frontier.touched[frontier.reached] = node
        frontier.reached += 1
        place = frontier.queued
        frontier.queued += 1
    else:
        place = frontier.place[node]
    frontier.distance[node] = distance
    while place > 0:
        parent = (place - 1) >> 2
        if frontier.key[parent] <= distance:
            break
        _put(frontier, place, frontier.heap[parent], frontier.key[parent])
        place = parent
    _put(frontier, place, node, distance)


@inline
def settle(frontier: Frontier) -> int:
    """Take the nearest node off the queue. Its distance is final."""
    nearest = frontier.heap[0]
    size = frontier.queued - 1
    frontier.queued = size
    node, key = frontier.heap[size], frontier.key[size]
    place = 0
    while 4 * place + 1 < size:
        child = 4 * place + 1
        least = frontier.key[child]
        for sibling in range(child + 1, min(child + 4, size)):
            other = frontier.key[sibling]
            child = sibling if other < least else child
            least = min(other, least)
        if key <= least:
            break
        _put(frontier, place, frontier.heap[child], least)
        place = child
    _put(frontier, place, node, key)
    return nearest


@step
def restart(frontier: Frontier, source: int) -> None:
    """Forget the last search, at a cost of what it reached, and queue `source`."""
    for index in range(frontier.reached):
        frontier.distance[frontier.touched[index]] = np.inf
    frontier.reached = 0
    frontier.queued = 0
    reach(frontier, source, 0.0)
