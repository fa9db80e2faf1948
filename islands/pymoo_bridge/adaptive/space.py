"""The solutions that a problem's variables can take, as rows of floats."""

import math
from typing import Any

import numpy as np

from islands.pymoo_bridge.variables.declarations import variable_bounds
from islands.pymoo_bridge.variables.row_layout import RowLayout
from problems.jit.arrays import Floats2

_UNCOUNTABLE = 2**32


class SearchSpace:
    """The bounds and kinds of the variables, each as an array with an entry for each variable."""

    def __init__(self, problem: Any, layout: RowLayout) -> None:
        kinds = np.array([variable.kind for variable in layout.variables])
        self.variables = len(kinds)
        self.is_permutation = bool(kinds[0] == "permutation")
        self.discrete = kinds != "real"
        self.unordered = (kinds == "binary") | (kinds == "choice")
        self.low, self.high = np.array(variable_bounds(problem, layout))
        for number, variable in enumerate(layout.variables):
            counts = {"binary": 2, "choice": len(variable.options), "permutation": len(kinds)}
            if variable.kind in counts:
                self.low[number], self.high[number] = 0, counts[variable.kind] - 1
        self.width = self.high - self.low
        self.free = np.flatnonzero(self.width)  # the variables that can change
        self.unit = np.where(self.width > 0, self.width, 1)  # the width, safe to divide by
        self.size = self._size()

    def _size(self) -> float:
        """How many solutions there are, or infinity if they are too many to matter."""
        if not self.discrete[self.free].all():
            return math.inf
        counts = range(1, self.variables + 1) if self.is_permutation else self.width[self.free] + 1
        size = math.prod(map(int, counts[:33]))  # So many are enough to pass the limit.
        return size if size < _UNCOUNTABLE else math.inf

    def scaled(self, rows: Floats2) -> Floats2:
        """The variables of these rows, each from 0 to 1."""
        return (rows[:, : self.variables] - self.low) / self.unit

    def sample(self, count: int, random: np.random.Generator) -> Floats2:
        """Random solutions. Those that are not orderings form a Latin hypercube."""
        keys = random.random((2, count, self.variables))
        if self.is_permutation:
            return keys[0].argsort(axis=1).astype(float)
        return self.at((keys[0].argsort(axis=0) + keys[1]) / count)

    def at(self, shares: Floats2) -> Floats2:
        """The solutions at these shares of the ranges. Each whole number has an equal share."""
        return self.nearest(self.low + shares * (self.width + self.discrete) - self.discrete / 2)

    def nearest(self, rows: Floats2) -> Floats2:
        """The rows within the bounds, rounded where they must be, and without negative zeros."""
        rows = np.where(self.discrete, np.rint(rows), rows)
        return np.fmin(np.fmax(rows, self.low), self.high) + 0.0
