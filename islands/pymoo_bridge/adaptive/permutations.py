"""The operators for orderings.

Inversion suits a tour, moving suits a schedule, and swapping suits an assignment. The credit that
they earn finds out which this problem is.
"""

import numpy as np

from islands.pymoo_bridge.adaptive.selection import MatingPlan
from islands.pymoo_bridge.adaptive.space import SearchSpace
from problems.jit.arrays import Floats, Floats2

# Each of these changes the part of `order` from `start` up to `end`, which has two items or more.


def _invert(order: Floats, start: int, end: int, mate: Floats, chance: float) -> None:
    order[start:end] = order[start:end][::-1]


def _swap(order: Floats, start: int, end: int, mate: Floats, chance: float) -> None:
    order[start], order[end - 1] = order[end - 1], order[start]


def _move_one(order: Floats, start: int, end: int, mate: Floats, chance: float) -> None:
    order[start:end] = np.roll(order[start:end], 1 if chance < 0.5 else -1)


def _move_block(order: Floats, start: int, end: int, mate: Floats, chance: float) -> None:
    order[start:end] = np.roll(order[start:end], 1 + int(chance * (end - start - 1)))


def _cross(order: Floats, start: int, end: int, mate: Floats, chance: float) -> None:
    """Put the part's items in the order that they have in the mate."""
    part = order[start:end]
    order[start:end] = part[mate.argsort()[part.astype(int)].argsort()]


# The order is that of the credit in a checkpoint.
OPERATORS = (_invert, _swap, _move_one, _move_block, _cross)
_MUTATIONS = OPERATORS.index(_cross)


class PermutationVariation:
    """Makes children, and knows the usual share of each operator."""

    projects = False
    usual_shares = np.array([3, 2, 2, 1, 2]) / 10

    def __init__(self, space: SearchSpace) -> None:
        self.items = space.variables

    def children(self, plan: MatingPlan, random: np.random.Generator) -> Floats2:
        """A child of each of the plan's operators."""
        members = plan.population.solutions[:, : self.items]
        mates = members[random.integers(len(members), size=len(plan.operators))]
        return self._changed(members[plan.mates.parents], mates, plan.operators, random)

    def mutated(self, rows: Floats2, random: np.random.Generator) -> Floats2:
        """The rows, each changed once by an operator that needs no mate."""
        return self._changed(rows, rows, random.integers(_MUTATIONS, size=len(rows)), random)

    def _changed(
        self, parents: Floats2, mates: Floats2, operators: np.ndarray, random: np.random.Generator
    ) -> Floats2:
        children, count = parents.copy(), len(parents)
        first = random.integers(self.items, size=count)
        second = (first + random.integers(1, self.items, size=count)) % self.items
        starts, ends = np.minimum(first, second), np.maximum(first, second) + 1
        for row, chance in enumerate(random.random(count)):
            OPERATORS[operators[row]](children[row], starts[row], ends[row], mates[row], chance)
        return children
