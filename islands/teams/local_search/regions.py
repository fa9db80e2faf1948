"""Which part of the front an annealing chain works on, and which island takes which part.

A part of the front is named by a ray from the corner of the worst values toward the front. Evenly
spread rays share out the work as the hypervolume is shared out, which evenly spread weightings do
not: on a bent front, most of those lead to the same few points.
"""

import numpy as np

from islands.engine.priorities import Priorities
from islands.teams.workspace import Workspace
from problems.jit.arrays import Floats, Floats2, Ints, Longs
from problems.objectives.bounds import is_estimated

RAYS, WEIGHTINGS = 2048, 256  # the size of the fixed sample of each
TO_AN_END = 0.15  # the share of the rays that stand for one objective alone
CORNER = 1.1  # where rays start, with the front running from 0 to 1 in each objective
# Weights vary by about this share, so that no two chains are quite alike; more around a new point.
JITTER, JITTER_OF_NEW = 0.2, 0.4


class Regions:
    """The rays, cut into `count` regions of equal size. Neighbouring numbers lie side by side."""

    def __init__(self, workspace: Workspace, count: int) -> None:
        self.workspace, self.count, criteria = workspace, count, workspace.criteria
        if criteria < 2:
            return
        random = np.random.default_rng(0)
        rays, ends = random.dirichlet(np.ones(criteria), RAYS), int(TO_AN_END * RAYS)
        rays[:ends] = np.eye(criteria)[np.arange(ends) % criteria]
        self.rays = rays[_ordered(rays, np.arange(RAYS))]
        weightings = random.dirichlet(np.full(criteria, 0.5), WEIGHTINGS)
        self.weightings = weightings / np.linalg.norm(weightings, axis=1, keepdims=True)

    def survey(self) -> None:
        """Note the scale and shape of the loaded island's front, for the calls of `target`."""
        workspace, archive = self.workspace, self.workspace.archive
        if workspace.criteria > 1:
            points = archive.points[:, : archive.count]
            self.ideal, self.extent = points.min(axis=1), workspace.extent()
            some = (points[:, :: 1 + archive.count // 400].T - self.ideal) / self.extent
            self.least_sums = np.einsum("wc,pc->wp", self.weightings, some).min(axis=1)

    def target(self, place: float) -> tuple[Ints, Floats]:
        """For a place from 0 to 1 in the island's region: the solution there, and a direction.

        The direction holds the weights under which that solution comes closest to being the best.
        """
        workspace, archive = self.workspace, self.workspace.archive
        if workspace.criteria < 2:
            return archive.solutions[0], np.ones(workspace.criteria)
        if workspace.priorities:
            return self._preferred_target(workspace.priorities, place)
        ray = self.rays[int((workspace.island.number % self.count + place) / self.count * RAYS)]
        if ray.max() == 1:
            return workspace.best_for(ray), ray / self.extent
        room = (self.ideal + CORNER * self.extent)[:, None] - archive.points[:, : archive.count]
        return self._target_at((room / (ray * self.extent)[:, None]).min(axis=0).argmax(), JITTER)

    def new_target(self) -> tuple[Ints, Floats] | None:
        """Like `target`, for a random point that the island has found in this epoch, if it has any.

        Such a point may lead to better ones on either side of it, whoever's region they are in.
        """
        workspace, archive = self.workspace, self.workspace.archive
        if workspace.criteria < 2 or workspace.priorities:
            return None
        if not len(new := np.flatnonzero(archive.fresh[: archive.count])):
            return None
        return self._target_at(new[workspace.random.integers(len(new))], JITTER_OF_NEW)

    def _target_at(self, row: int, jitter: float) -> tuple[Ints, Floats]:
        archive = self.workspace.archive
        point = (archive.points[:, row] - self.ideal) / self.extent
        weights = self.weightings[
            ((self.weightings * point).sum(axis=1) - self.least_sums).argmin()
        ]
        varied = weights * self.workspace.random.lognormal(0, jitter, len(weights))
        return archive.solutions[row], varied / self.extent

    def _preferred_target(self, priorities: Priorities, place: float) -> tuple[Ints, Floats]:
        """The preferred solution, and a direction in one of the levels that may still gain."""
        workspace, row = self.workspace, self.workspace.preferred()
        gains = workspace.archive.points[:, row] - workspace.config.box.ideal > priorities.ties
        model = workspace.model  # An ideal that is only an estimate may be passed.
        estimated = [t for t in model.terms if t.target < model.objectives and is_estimated(t)]
        gains[[term.target for term in estimated]] = True
        levels = [list(level) for level in priorities.levels if gains[list(level)].any()]
        level = levels[int(place * len(levels))] if levels else list(priorities.levels[0])
        direction = np.zeros(workspace.criteria)
        direction[level] = workspace.random.exponential(size=len(level)) / self.extent[level]
        return workspace.archive.solutions[row], direction


def _ordered(rays: Floats2, rows: Longs) -> Longs:
    """The rows in the order of a k-d tree, in which any stretch of them lies close together."""
    # With two objectives one coordinate gives the other, so one fixed order is enough.
    widest = rays[rows, : 1 if rays.shape[1] == 2 else None].std(axis=0).argmax()
    rows = rows[np.argsort(rays[rows, widest], kind="stable")]
    if len(rows) <= 16:
        return rows
    return np.concatenate([_ordered(rays, half) for half in np.array_split(rows, 2)])
