"""The term that keeps an optional team either empty or at its least size.

The model gives such a team a `min_size` of 0, so that a search can open and close it one person at
a time, by way of solutions that break this rule.
"""

import numpy as np

from problems.jit.arrays import Ints
from problems.jit.kernel import step
from problems.model import RUNNING, Model, Term, is_limited
from problems.model.terms.kind import Scratch, TermKind, fixed_cost


def running(least: int) -> Term:
    """The fewest people who must join or leave for the team to have none, or at least `least`."""
    return Term(kind=RUNNING, low=least)


def least_running(model: Model) -> Ints:
    """By team, the fewest seats that the sizes and rules allow it to fill, if it fills any."""
    least = np.maximum(model.min_size, 1)
    for term in model.terms:
        if term.kind == RUNNING and term.target == model.objectives:
            bound = term.limit.groups[:-1] >= 0 if is_limited(term) else True
            least = np.maximum(least, int(term.low) * bound)
    return least.astype(np.int32)


@step
def _measure(term: Term, members: Ints, scratch: Scratch) -> float:
    return max(min(len(members), term.low - len(members)), 0.0)


KINDS = (
    TermKind(RUNNING, lambda term, fewest, most: (0, term.low // 2), _measure, fixed_cost(10)),
)
