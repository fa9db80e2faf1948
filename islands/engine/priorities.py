"""Strict priorities among objectives: a later one only decides where all earlier ones tie."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from islands.engine.compromise import Compromise
from problems.jit.arrays import Floats, Floats2, Longs
from problems.problem import Objective

TIE = 1e-12  # values that differ by less than this share of their size differ by rounding alone


class Priorities(NamedTuple):
    """The order of some objectives. Those on one level are traded against each other."""

    levels: tuple[tuple[int, ...], ...]  # positions among the objectives, most important first
    weights: Floats  # by objective, within its level
    ties: Floats  # by objective: a smaller difference is none

    @staticmethod
    def of(
        priorities: Sequence[int | None], objectives: Sequence[Objective], weights: Floats
    ) -> "Priorities | None":
        """From each objective's `priority`; those without come last. None if all rank alike."""
        ranks = np.array([priority or np.inf for priority in priorities])
        levels = tuple(tuple(np.flatnonzero(ranks == rank).tolist()) for rank in np.unique(ranks))
        sizes = np.array([max(abs(each.ideal), abs(each.worst)) for each in objectives])
        sizes[~np.isfinite(sizes)] = 0
        return Priorities(levels, weights, TIE * sizes) if len(levels) > 1 else None

    def best(self, points: Floats2) -> int:
        """The row that the priorities prefer. In `points`, less is better."""
        rows: Longs = np.arange(len(points))
        for level in map(list, self.levels):
            own, weights = points[rows][:, level], self.weights[level]
            least = own.min(axis=0)
            ties = np.maximum(self.ties[level], TIE * abs(least))
            chosen = own[own[:, 0].argmin()]
            if len(level) > 1:
                most = np.where(np.ptp(own, axis=0) > ties, own.max(axis=0), least)
                weights = weights if weights.any() else np.ones(len(level))
                chosen = own[Compromise(weights, least, most).distances(own).argmin()]
            rows = rows[(abs(own - chosen) <= ties).all(axis=1)]
        return int(rows[0])


def preferred_rows(priorities: Priorities | None, points: Floats2) -> list[int]:
    """The row that the priorities prefer, if there are any, which thinning must therefore keep."""
    return [priorities.best(points)] if priorities and len(points) else []
