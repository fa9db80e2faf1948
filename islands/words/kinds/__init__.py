"""The wording of each kind of objective.

A wording is a function of a `Goal`. It prepares what it needs once, and returns the function that
gives the `Verdict` on a solution. A kind that is not listed here gets `averages.any_kind`.
"""

from collections.abc import Callable

from islands.words.goals import Goal, Teller
from islands.words.kinds import averages, make_up, numbers, placing, times, wishes

WORDINGS: dict[str, Callable[[Goal], Teller]] = {
    "cohesion": wishes.cohesion,
    "friendless": wishes.friendless,
    "overlap": times.overlap,
    "mix": make_up.mix,
    "alike": make_up.alike,
    "distinct": make_up.distinct,
    "no_lone": make_up.no_lone,
    "disagreement": make_up.disagreement,
    "balance": numbers.balance,
    "narrow": numbers.narrow,
    "cost": numbers.cost,
    "depth": numbers.depth_or_breadth,
    "breadth": numbers.depth_or_breadth,
    "communication": averages.communication,
    "geography": averages.geography,
    "trust": averages.trust,
    "expertise": averages.expertise,
    "choices": placing.choices,
    "moves": placing.moves,
    "rematches": placing.rematches,
}
# These need no score of their own, so two entries of one kind and name can each be worded.
_FROM_ANSWERS = ("cohesion", "friendless", "overlap", "choices", "balance", "cost")


def teller_for(goal: Goal) -> Teller:
    """The function that words this goal for any solution."""
    own = goal.alone or goal.spec.kind in _FROM_ANSWERS
    return (WORDINGS.get(goal.spec.kind, averages.any_kind) if own else averages.any_kind)(goal)
