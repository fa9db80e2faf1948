"""The hypervolume that is logged: the share of a fixed box that a front dominates."""

from typing import NamedTuple

import moocore
import numpy as np

from islands.engine.island import FrontQuality
from problems.jit.arrays import Floats, Floats2

EXACT_UP_TO = 5  # objectives; beyond them the exact value would take longer than the search
MOST_OBJECTIVES = 31  # moocore accepts no more
SAMPLES = 2048


class HypervolumeBox(NamedTuple):
    """Bounds on the objectives, turned so that less is better, that depend on the problem alone."""

    ideal: Floats
    worst: Floats

    def hypervolume(self, points: Floats2) -> float:
        """The dominated share of the box, ignoring objectives whose ideal equals their worst."""
        varies = self.worst > self.ideal
        if not len(points) or not varies.any():
            return float(len(points) > 0)
        scaled = (points - self.ideal)[:, varies] / (self.worst - self.ideal)[varies]
        corner = np.ones(scaled.shape[1])
        if len(corner) == 1:
            return max(1 - float(scaled.min()), 0.0)
        if len(corner) <= EXACT_UP_TO:
            return float(moocore.hypervolume(scaled, ref=corner))
        if len(corner) > MOST_OBJECTIVES:  # a lower bound: what the best single point dominates
            return float(np.prod(np.maximum(1 - scaled, 0), axis=1).max())
        return float(moocore.hv_approx(scaled, ref=corner, nsamples=SAMPLES, method="Rphi-FWE+"))

    def quality(self, values: Floats2) -> FrontQuality:
        """Measure a front, given as objectives and violation. An infeasible one has no volume."""
        if not len(values):
            return FrontQuality(0.0, 0, np.nan, np.full(len(self.ideal), np.nan))
        violation = float(values[:, -1].min())
        volume = 0.0 if violation > 0 else self.hypervolume(values[:, :-1])
        return FrontQuality(volume, len(values), violation, values[:, :-1].min(axis=0))
