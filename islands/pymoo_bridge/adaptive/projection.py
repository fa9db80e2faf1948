"""Moves offspring onto the constraints, by a linear model of those around each parent.

An optimum mostly lies on some constraints, where few random steps are feasible, and with an
equality almost none. The model is fitted to solutions that have been evaluated already.

Products use `einsum`, and the systems are small, so that no result depends on BLAS's threads.
"""

import numpy as np
from scipy.spatial.distance import cdist

from islands.pymoo_bridge.adaptive.space import SearchSpace
from islands.pymoo_bridge.variables.row_layout import RowLayout
from problems.jit.arrays import Floats2

MOST_EQUATIONS = 64  # in one system: constraints, or solutions that a model is fitted to
ROUNDS = 3  # Each adds the constraints and the bounds that the last one broke.
MARGIN = 0.02  # A child aims inside an inequality by up to this share of its step,
OVERSHOOT = 0.1  # and by up to this share of the way back.
_LARGEST = 1e50  # A constraint's value is cut to this, so that its square cannot overflow.


def applies(space: SearchSpace, layout: RowLayout) -> bool:
    """Whether there are constraints, not too many, and variables that can move along a line."""
    constraints = layout.inequalities + layout.equalities
    return 0 < constraints <= MOST_EQUATIONS and not space.unordered[space.free].all()


def projected(
    children: Floats2,
    parents: Floats2,
    known: Floats2,
    space: SearchSpace,
    layout: RowLayout,
    random: np.random.Generator,
) -> Floats2:
    """The nearest variables to each child's at which the model says that all constraints hold.

    `parents` and `known` are whole rows, with their values.
    """
    first = space.variables + layout.objectives
    origins, places = space.scaled(parents), space.scaled(children)
    values, known_values = (rows[:, first:].clip(-_LARGEST, _LARGEST) for rows in (parents, known))
    slopes = _slopes(origins, values, space.scaled(known), known_values)
    is_equality = np.arange(values.shape[1]) >= layout.inequalities
    steps = np.linalg.norm(places - origins, axis=1, keepdims=True)
    margins = random.random(steps.shape) * ~is_equality
    active = np.broadcast_to(is_equality, values.shape)
    movable = np.broadcast_to(~space.unordered & (space.width > 0), places.shape)
    for _ in range(ROUNDS):
        expected = values + np.einsum("pcv,pv->pc", slopes, places - origins)
        active = active | (expected > 0)
        normals = slopes * active[:, :, None] * movable[:, None]
        lengths = np.linalg.norm(normals, axis=2)
        lengths[lengths < 1e-100] = np.inf  # Such a constraint is left alone.
        distances = expected / lengths
        distances += margins * (MARGIN * steps * active + OVERSHOOT * np.maximum(distances, 0))
        moved = (
            places - _least_norm(normals / lengths[:, :, None], distances[:, :, None], 1e-8)[:, 0]
        )
        places = moved.clip(0, 1)
        movable = movable & (places == moved)
    return space.low + places * space.width


def _slopes(origins: Floats2, values: Floats2, places: Floats2, known: Floats2) -> np.ndarray:
    """Each constraint's gradient at each origin, fitted to the nearest of the other places."""
    distances = cdist(origins, places)
    distances[distances < 1e-12] = np.inf  # The origin itself tells nothing, and gets no weight.
    count = min(2 * origins.shape[1] + 4, MOST_EQUATIONS)
    nearest = distances.argsort(axis=1, kind="stable")[:, :count]
    weights = 1 / np.take_along_axis(distances, nearest, axis=1)[:, :, None]
    directions = (places[nearest] - origins[:, None]) * weights
    return _least_norm(directions, (known[nearest] - values[:, None]) * weights, 1e-6)


def _least_norm(matrices: np.ndarray, targets: np.ndarray, ridge: float) -> np.ndarray:
    """For each matrix and each column of its targets, the shortest x with matrix @ x near that."""
    grams = np.einsum("pav,pbv->pab", matrices, matrices) + ridge * np.eye(matrices.shape[1])
    return np.asarray(np.einsum("pac,pav->pcv", np.linalg.solve(grams, targets), matrices))
