"""A network as arrays: each tie once, and each node's neighbours for searching."""

import hashlib
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from problems.jit.arrays import Floats, Ints, Longs
from problems.jit.structs import Struct


class Neighbours(Struct, frozen=True):
    """Adjacency lists in CSR form: node `i` has the ties from `start[i]` up to `start[i + 1]`."""

    start: Longs
    node: Ints
    weight: Floats


@dataclass(frozen=True)
class Ties:
    """Undirected ties among `nodes` nodes, sorted, each once with `first` < `second`.

    A year that is not known is NaN.
    """

    nodes: int
    first: Longs
    second: Longs
    weight: Floats
    year: Floats

    @classmethod
    def merged(
        cls, nodes: int, one: NDArray, other: NDArray, weight: Floats, year: Floats
    ) -> tuple[Self, int]:
        """Ties from any list of pairs, and how many pairs were repeated with differing values.

        Loops are dropped. A repeated pair keeps its least weight and its latest year.
        """
        keys = np.minimum(one, other).astype(np.int64) * nodes + np.maximum(one, other)
        order = np.flatnonzero(one != other)
        order = order[np.argsort(keys[order], kind="stable")]
        keys, weight, year = keys[order], weight[order], year[order]
        starts = np.flatnonzero(np.diff(keys, prepend=-1))
        least, latest = np.minimum.reduceat(weight, starts), np.fmax.reduceat(year, starts)
        differing = (np.maximum.reduceat(weight, starts) > least) | (
            np.fmin.reduceat(year, starts) < latest
        )
        first, second = np.divmod(keys[starts], max(nodes, 1))
        return cls(nodes, first, second, least, latest), int(differing.sum())

    def neighbours(self, potential: Floats | None = None) -> Neighbours:
        """The adjacency lists, which hold every tie once from each end.

        Given a potential for each node, a weight gains the rise in potential along its tie, as in
        A*, and each node's ties are sorted lightest first.
        """
        tails = np.concatenate([self.first, self.second], dtype=np.int32)
        heads = np.concatenate([self.second, self.first], dtype=np.int32)
        weight = np.tile(self.weight, 2)
        if potential is None:
            order = np.argsort(tails, kind="stable")
        else:
            weight = np.maximum(weight + (potential[heads] - potential[tails]), 0.0)
            order = np.lexsort((weight, tails))
        start = np.concatenate([[0], np.cumsum(self.degrees())])
        return Neighbours(start=start, node=heads[order], weight=weight[order])

    def degrees(self) -> Longs:
        """How many ties each node has."""
        return np.bincount(np.concatenate([self.first, self.second]), minlength=self.nodes)

    def matrix(self) -> Any:
        """The upper triangle of weights, as SciPy takes it. Weights of 0 stay stored."""
        from scipy.sparse import csr_array

        return csr_array((self.weight, (self.first, self.second)), shape=(self.nodes, self.nodes))

    def digest(self) -> str:
        """A hash of the nodes, ties and weights, which are all that distances depend on."""
        digest = hashlib.sha256(str(self.nodes).encode())
        for array in (self.first, self.second, self.weight):
            digest.update(array.tobytes())
        return digest.hexdigest()[:32]
