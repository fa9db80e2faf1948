"""Ranks an island's population for mating, and chooses its survivors.

Scores are the objectives and then the violation. A smaller violation always ranks first.
"""

from typing import NamedTuple

import moocore
import numpy as np
from scipy.spatial.distance import cdist

from islands.engine.island import Population
from islands.pymoo_bridge.adaptive.roles import IslandRole
from islands.pymoo_bridge.adaptive.space import SearchSpace
from operators.pareto.sorting import best_first
from operators.pareto.thinning import thinned_rows
from problems.jit.arrays import Floats, Floats2

BEYOND_IDEAL = 0.05  # Directions start this far beyond the ideal, so the front's ends get more.
PARENTS = 0.05  # a parent's mean rank, as a share of the population
_LARGEST, _SMALLEST_EXTENT = 1e150, 1e-100  # Within these, scaling cannot overflow.


class ObjectiveScale(NamedTuple):
    """Maps the extent of a population's front to the range from 0 to 1."""

    ideal: Floats
    extent: Floats

    @staticmethod
    def of(scores: Floats2) -> "ObjectiveScale":
        """The scale of the feasible front, or of everyone if that front has too few points."""
        points = _bounded(scores)
        feasible = points[scores[:, -1] == 0]
        if 1 < points.shape[1] < len(feasible):
            front = feasible[moocore.is_nondominated(feasible)]
            points = front if len(front) > points.shape[1] else points
        ideal = points.min(axis=0)
        extent = points.max(axis=0) - ideal
        return ObjectiveScale(ideal, np.where(extent > _SMALLEST_EXTENT, extent, 1))

    def scaled(self, scores: Floats2) -> Floats2:
        """The scaled objectives, without the violation."""
        return (_bounded(scores) - self.ideal) / self.extent


def _bounded(scores: Floats2) -> Floats2:
    return np.minimum(np.maximum(scores[:, :-1], -_LARGEST), _LARGEST)


class Mates(NamedTuple):
    """For each child, rows of the population to breed it from."""

    ranking: np.ndarray  # by child: all the rows, the best for its direction first
    parents: np.ndarray


class MatingPlan(NamedTuple):
    """All that the children of one generation are made from."""

    population: Population
    recent: Floats2  # the rows that the island evaluated last
    near_misses: Floats2  # those of them that are worth making feasible, the best first
    mates: Mates
    operators: np.ndarray  # by child
    to_bounds: float  # see `Breadth`


def choose_mates(
    points: Floats2,
    violations: Floats,
    count: int,
    region: tuple[float, float],
    random: np.random.Generator,
) -> Mates:
    """Give each child a direction in the region, and rank by Chebyshev distance along that."""
    size, objectives = points.shape
    if objectives == 1:
        ranking = np.broadcast_to(np.lexsort((points[:, 0], violations)), (count, size))
    else:
        directions = _directions(count, objectives, region, random)
        costs = ((points.T + BEYOND_IDEAL)[:, None] / directions[:, :, None]).max(axis=0)
        ranking = np.lexsort((costs, np.broadcast_to(violations, costs.shape)))
    ranks = random.exponential(max(PARENTS * size, 1), count).astype(int)
    return Mates(ranking, ranking[np.arange(count), np.minimum(ranks, size - 1)])


def _directions(
    count: int, objectives: int, region: tuple[float, float], random: np.random.Generator
) -> Floats2:
    """Points spread evenly over a slice of the unit simplex, by objective and point."""
    start, end = region
    shares = start + (end - start) * (np.arange(count) + random.random(count)) / count
    rest = np.maximum(1 - shares, 0) ** (1 / (objectives - 1))
    directions = random.exponential(size=(objectives, count))
    directions *= rest / directions[1:].sum(axis=0)
    directions[0] = 1 - rest
    return directions + 1e-6


def survivors(
    everyone: Population, scale: ObjectiveScale, role: IslandRole, space: SearchSpace
) -> np.ndarray:
    """The rows that the island keeps. Of two that score alike, the earlier is preferred."""
    scores = everyone.scores
    feasible = np.flatnonzero(scores[:, -1] == 0)
    if scores.shape[1] == 2 or not len(feasible):
        # The slice bounds the work for a very large population.
        order = np.lexsort(scores.T)[: 8 * role.kept]
        places = space.scaled(everyone.solutions[order])
        near = cdist(places, places, "sqeuclidean") <= role.breadth.spacing**2 * space.variables
        crowded = near.argmax(axis=1) < np.arange(len(order))
        return order[np.argsort(crowded, kind="stable")[: role.kept]]
    points = scale.scaled(scores)
    points += role.breadth.trade_off * points.sum(axis=1, keepdims=True)
    front = feasible[moocore.is_nondominated(points[feasible])]
    if len(front) >= role.kept:
        return front[thinned_rows(points[front], role.kept)]
    return best_first(np.column_stack([points, scores[:, -1]]))[: role.kept]
