"""Dijkstra's algorithm with bands of distance in place of a heap (delta-stepping).

Within a band, nodes are taken as they come, and again if a shorter path to them turns up. As the
next ones are then known, their ties can be fetched from memory ahead of time.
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

_BANDS = 24
_AHEAD = 6
_IDLE, _FAR, _NEAR = range(3)


class Targets(Struct, frozen=True):
    """The nodes of interest, in the order of their searches. Each looks for the later ones only."""

    node: Longs
    row: Longs
    """Its row in the table of distances."""
    last: Longs
    """The last target of its connected part."""
    radius: Floats
    """A distance within which the later ones of that part all lie."""


class Wave(Struct):
    """The state of one search."""

    distance: Floats
    state: Ints
    near: Ints
    """The nodes to visit in this band: a ring whose length is a power of two."""
    far: Ints
    """The nodes reached beyond this band, `waiting` in number."""
    waiting: int = 0


def new_wave(nodes: int) -> Wave:
    """Room for one search at a time."""
    state, far = np.zeros((2, nodes), np.int32)
    near = np.zeros(1 << nodes.bit_length(), np.int32)
    return Wave(distance=np.zeros(nodes), state=state, near=near, far=far)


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
def _open_band(wave: Wave, edge: float) -> int:
    """Move the waiting nodes up to the distance `edge` into the ring, and count them."""
    near = far = 0
    for index in range(wave.waiting):
        node = wave.far[index]
        if wave.state[node] != _FAR:
            continue
        if wave.distance[node] <= edge:
            wave.near[near], wave.state[node] = node, _NEAR
            near += 1
        else:
            wave.far[far] = node
            far += 1
    wave.waiting = far
    return near


@inline
def _settle_band(graph: Neighbours, wave: Wave, edge: float, radius: float) -> None:
    """Make every distance up to `edge` final. No path longer than `radius` is followed."""
    head, tail, ring = 0, _open_band(wave, edge), len(wave.near) - 1
    while head < tail:
        soon = graph.start[wave.near[(head + _AHEAD) & ring]]
        _prefetch(graph.node, soon)
        _prefetch(graph.weight, soon)
        _prefetch(graph.weight, soon + 8)
        _prefetch(graph.start, wave.near[(head + 2 * _AHEAD) & ring])
        node = wave.near[head & ring]
        head += 1
        wave.state[node] = _IDLE
        distance = wave.distance[node]
        for tie in range(graph.start[node], graph.start[node + 1]):
            further, other = distance + graph.weight[tie], graph.node[tie]
            if further > radius:
                break
            if further >= wave.distance[other]:
                continue
            wave.distance[other] = further
            if further <= edge and wave.state[other] != _NEAR:
                wave.near[tail & ring], wave.state[other] = other, _NEAR
                tail += 1
            elif wave.state[other] == _IDLE:
                wave.far[wave.waiting], wave.state[other] = other, _FAR
                wave.waiting += 1


@kernel
def search(graph: Neighbours, targets: Targets, wave: Wave, turn: int, found: Floats2) -> None:
    """Put into `found` the distances between one target and the later ones of its part."""
    for node in range(len(wave.distance)):
        wave.distance[node], wave.state[node] = np.inf, _IDLE
    source, missing, radius = targets.node[turn], targets.last[turn], targets.radius[turn]
    wave.distance[source], wave.state[source], wave.far[0] = 0.0, _FAR, source
    wave.waiting = 1
    for band in range(1, _BANDS + 1):
        edge = radius * (band / _BANDS)
        _settle_band(graph, wave, edge, radius)
        while missing > turn and wave.distance[targets.node[missing]] <= edge:
            missing -= 1
        if missing == turn:
            break
    for other in range(turn, targets.last[turn] + 1):
        found[targets.row[turn], targets.row[other]] = wave.distance[targets.node[other]]
        found[targets.row[other], targets.row[turn]] = wave.distance[targets.node[other]]
