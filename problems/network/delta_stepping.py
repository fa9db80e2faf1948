"""Shortest paths by delta-stepping: Dijkstra's algorithm with buckets of distance for a heap.

The nodes of a bucket are visited in the order they arrive, and again if a shorter path to them
turns up. The next nodes are therefore known early, and their ties can be prefetched from memory.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from problems.jit.arrays import Floats, Floats2, Ints, Longs
from problems.jit.kernel import inline, kernel
from problems.jit.structs import Struct
from problems.network.graph import Neighbours

_BUCKETS = 24
_AHEAD = 6
_IDLE, _FAR, _NEAR = range(3)


class Targets(Struct, frozen=True):
    """The nodes whose distances are wanted, in the order in which they are searched from.

    Distances are symmetric, so each search looks only for the targets that come after its source.
    """

    node: Longs
    row: Longs
    """Each target's row in the table of distances."""
    last: Longs
    """For each target, the index of the last target in its connected component."""
    radius: Floats
    """For each target, an upper bound on its distance to the later targets of its component."""


class SearchState(Struct):
    """The scratch arrays of one search, which a thread reuses for its next."""

    distance: Floats
    state: Ints
    near: Ints
    """The nodes to visit in this bucket: a ring buffer whose length is a power of two."""
    far: Ints
    """The nodes reached beyond this bucket. The first `waiting` entries are in use."""
    waiting: int = 0


def new_search_state(nodes: int) -> SearchState:
    """Allocate the scratch arrays for a network of so many nodes."""
    state, far = np.zeros((2, nodes), np.int32)
    near = np.zeros(1 << nodes.bit_length(), np.int32)
    return SearchState(distance=np.zeros(nodes), state=state, near=near, far=far)


@intrinsic
def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Tell the processor that an element will soon be read. Any index is harmless."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data = context.make_array(array)(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), ir.IntType(8).as_pointer())
        flag = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, flag(0), flag(3), flag(1)])  # to read, to keep, as data

    return types.none(array, types.int64), build


@inline
def _open_bucket(work: SearchState, limit: float) -> int:
    """Move the waiting nodes up to the distance `limit` into the ring, and count them."""
    near = far = 0
    for index in range(work.waiting):
        node = work.far[index]
        if work.state[node] != _FAR:
            continue
        if work.distance[node] <= limit:
            work.near[near], work.state[node] = node, _NEAR
            near += 1
        else:
            work.far[far] = node
            far += 1
    work.waiting = far
    return near


@inline
def _settle_bucket(graph: Neighbours, work: SearchState, limit: float, radius: float) -> None:
    """Make every distance up to `limit` final. No path longer than `radius` is followed."""
    head, tail, ring = 0, _open_bucket(work, limit), len(work.near) - 1
    while head < tail:
        soon = graph.start[work.near[(head + _AHEAD) & ring]]
        _prefetch(graph.node, soon)
        _prefetch(graph.weight, soon)
        _prefetch(graph.weight, soon + 8)
        _prefetch(graph.start, work.near[(head + 2 * _AHEAD) & ring])
        node = work.near[head & ring]
        head += 1
        work.state[node] = _IDLE
        distance = work.distance[node]
        for tie in range(graph.start[node], graph.start[node + 1]):
            further, other = distance + graph.weight[tie], graph.node[tie]
            if further > radius:
                break
            if further >= work.distance[other]:
                continue
            work.distance[other] = further
            if further <= limit and work.state[other] != _NEAR:
                work.near[tail & ring], work.state[other] = other, _NEAR
                tail += 1
            elif work.state[other] == _IDLE:
                work.far[work.waiting], work.state[other] = other, _FAR
                work.waiting += 1


@kernel
def search(
    graph: Neighbours, targets: Targets, work: SearchState, turn: int, found: Floats2
) -> None:
    """Write into `found` the distances from target `turn` to the later targets of its component.

    Uses delta-stepping, and stops at the first bucket by which all are settled. It costs O(nodes)
    to reset, plus the ties within the radius, once for each visit to their node.
    """
    for node in range(len(work.distance)):
        work.distance[node], work.state[node] = np.inf, _IDLE
    source, missing, radius = targets.node[turn], targets.last[turn], targets.radius[turn]
    work.distance[source], work.state[source], work.far[0] = 0.0, _FAR, source
    work.waiting = 1
    for bucket in range(1, _BUCKETS + 1):
        limit = radius * (bucket / _BUCKETS)
        _settle_bucket(graph, work, limit, radius)
        while missing > turn and work.distance[targets.node[missing]] <= limit:
            missing -= 1
        if missing == turn:
            break
    for other in range(turn, targets.last[turn] + 1):
        found[targets.row[turn], targets.row[other]] = work.distance[targets.node[other]]
        found[targets.row[other], targets.row[turn]] = work.distance[targets.node[other]]
