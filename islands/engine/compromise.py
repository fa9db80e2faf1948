"""Choosing among the solutions of a front: the compromise distance, bounds and the knee."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from problems.errors import InputError, suggestion
from problems.jit.arrays import Floats, Floats2
from problems.problem import Objective


def positions(names: Iterable[str], objectives: Sequence[Objective]) -> list[int]:
    """Where the named objectives stand. `depth` names every `depth.TEAM`."""
    found: list[int] = []
    for name in names:
        exact = [number for number, each in enumerate(objectives) if each.name == name]
        family = [n for n, each in enumerate(objectives) if each.name.startswith(f"{name}.")]
        if not exact and not family:
            known = suggestion(name, (each.name for each in objectives))
            raise InputError(f"There is no objective {name!r} to choose from. {known}")
        found += exact or family
    return sorted(set(found))


def scaled_weights(given: Mapping[str, float] | None, objectives: Sequence[Objective]) -> Floats:
    """A weight for each objective, summing to 1. One that is not named weighs 1 before scaling."""
    weights = np.ones(len(objectives))
    for name in sorted(given or {}, key=len):  # `depth.A` overrides `depth`
        weights[positions([name], objectives)] = (given or {})[name]
    if not np.isfinite(weights).all() or (weights < 0).any():
        raise InputError("A weight must be a number that is 0 or more.")
    if len(weights) and not weights.any():
        raise InputError("At least one weight must be above 0.")
    return weights / weights.sum() if len(weights) else weights


class Compromise(NamedTuple):
    """The weighted distance from the ideal, with each objective scaled by its ideal and worst."""

    weights: Floats
    ideal: Floats
    worst: Floats

    @staticmethod
    def of_front(objectives: Sequence[Objective], weights: Floats, front: Floats2) -> "Compromise":
        """Objectives that are not anchored take the front's own extremes. Signs are natural."""
        ideal, worst = [], []
        for objective, column in zip(objectives, front.T, strict=True):
            ends: Sequence[float] = (objective.ideal, objective.worst)
            if len(column) and not objective.anchored:
                ends = sorted((column.min(), column.max()), reverse=objective.maximise)
            ideal.append(ends[0])
            worst.append(ends[1])
        return Compromise(weights, np.array(ideal, float), np.array(worst, float))

    @property
    def per_unit(self) -> Floats:
        """One over each objective's extent, and 0 where its ideal is its worst."""
        extent = self.worst - self.ideal
        varies = np.abs(extent) > 1e-11 * np.abs(self.ideal)
        return np.divide(1, extent, out=np.zeros(len(extent)), where=varies)

    def scaled(self, points: Floats2) -> Floats2:
        """0 at the ideal and 1 at the worst."""
        return (points - self.ideal) * self.per_unit

    def distances(self, points: Floats2) -> Floats:
        return np.sqrt((self.scaled(points) ** 2 * self.weights).sum(axis=1))


def knee(scaled: Floats2) -> int:
    """The row at which the front bulges furthest toward the ideal.

    With each objective running from 0 to 1 over the front, that is the least sum. For two
    objectives it is the point furthest from the line between the two ends.
    """
    span = np.ptp(scaled, axis=0)
    shares = (scaled - scaled.min(axis=0)) / np.where(span > 0, span, 1)
    return int(np.lexsort(((shares**2).sum(axis=1), shares.sum(axis=1).round(12)))[0])
