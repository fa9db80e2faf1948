"""Gives more of an island's offspring to the operators that have lately gained most.

This is probability matching: an operator's share follows its mean gain for an evaluation.
"""

from typing import NamedTuple

import numpy as np

from problems.jit.arrays import Floats, Floats2

FIXED_SHARE = 0.5  # of the offspring follow the usual shares, as a rare success may be a great one
MEMORY = 0.9  # the share of its credit that an operator keeps for a generation
SPREAD_WORTH = 0.05  # of filling a gap in the front, beside moving the front forward by as much


class OperatorCredit(NamedTuple):
    """For each operator, fading sums of what its children gained and of how many they were."""

    gains: Floats
    children: Floats

    def choose(self, usual: Floats, count: int, random: np.random.Generator) -> np.ndarray:
        """An operator for each of `count` children. `usual` holds shares that sum to 1."""
        earned = usual * self.gains / (self.children + 1)
        total = earned.sum()
        shares = FIXED_SHARE * usual + (1 - FIXED_SHARE) * (earned / total if total else usual)
        ends = shares.cumsum()
        pointers = (random.permutation(count) + random.random()) * (ends[-1] / count)
        return np.searchsorted(ends[:-1], pointers)

    def after(self, operators: np.ndarray, gains: Floats) -> "OperatorCredit":
        """The credit after a generation in which children of these operators gained so much."""
        count = len(self.gains)
        return OperatorCredit(
            MEMORY * self.gains + np.bincount(operators, gains, count),
            MEMORY * self.children + np.bincount(operators, minlength=count),
        )


def gains_of(
    children: Floats2, child_violations: Floats, points: Floats2, violations: Floats
) -> Floats:
    """What each child adds to a population, from 0 to 1. The objectives are scaled.

    Until a solution is feasible, that is the share by which it lowers the least violation.
    """
    if (least := violations.min()) > 0:
        return 1 - np.minimum(child_violations, least) / least
    leads = points[violations == 0].T[:, None] - children.T[:, :, None]  # objective, child, member
    gains = leads.max(axis=0).min(axis=1)  # how far it is from being dominated
    if len(leads) > 1:
        advance = np.maximum(leads.min(axis=0).max(axis=1), 0)  # how far it dominates a member
        gains = (advance + SPREAD_WORTH * gains) * (gains > 0)
    return np.minimum(np.maximum(gains, 0), 1) * (child_violations == 0)
