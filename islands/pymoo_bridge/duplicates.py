"""Duplicate elimination by hashing, in linear time where pymoo's default takes quadratic time."""

from typing import Any

import numpy as np
from pymoo.core.duplicate import DuplicateElimination


class Duplicates(DuplicateElimination):
    """Takes a function from a population to rows of numbers, and drops repeated rows."""

    def _do(self, pop: Any, other: Any, is_duplicate: np.ndarray) -> np.ndarray:
        seen = set() if other is None else {row.tobytes() for row in self.func(other)}
        for number, row in enumerate(self.func(pop)):
            is_duplicate[number] = row.tobytes() in seen
            if other is None:
                seen.add(row.tobytes())
        return is_duplicate
