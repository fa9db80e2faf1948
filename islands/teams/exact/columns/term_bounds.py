"""What pricing knows of a term beyond its measure. Each fact only makes it faster."""

import numpy as np

from problems import model as kinds
from problems.model import Model, Term
from problems.objectives.registry import TERM_KINDS

BY_MEMBER, BY_PAIR = (kinds.TOTAL, kinds.PLACES), (kinds.PAIRS, kinds.LINKS)
SUMS = (*BY_MEMBER, *BY_PAIR, kinds.SEATS)  # the kinds that the scores of choices cover


def only_rises(model: Model, term: Term) -> bool:
    """Whether a team's measure is never below that of some of its members, whatever their seats."""
    if term.kind in (kinds.RANGE, kinds.REPEATS, kinds.ALIKE, kinds.OVERLAP, kinds.DIAMETER):
        return True
    if term.kind == kinds.LIMITS:
        return bool(term.low <= 0 and term.numbers.min() >= 0)
    return term.kind in (*BY_MEMBER, *BY_PAIR) and is_never_negative(model, term)


def is_never_negative(model: Model, term: Term) -> bool:
    """Whether no team can measure less than 0."""
    if term.kind == kinds.PLACES:
        listed = np.repeat(term.numbers[:-1], np.diff(term.starts)) + term.amounts
        return bool(term.numbers.min() >= 0 and listed.min(initial=0) >= 0)
    if term.kind in SUMS:
        return all(each.min(initial=0) >= 0 for each in (term.numbers, term.amounts, term.table))
    most = int(np.diff(model.first_seat).max())
    return term.kind == kinds.LIMITS or TERM_KINDS[term.kind].bounds(term, 1, most)[0] >= 0


def measure_range(model: Model, term: Term, team: int, size: int) -> tuple[float, float]:
    """The least and the most that a term outside `SUMS` can measure in a team of this size."""
    if term.team not in (kinds.EVERY_TEAM, team):
        return 0.0, 0.0
    if term.kind == kinds.LIMITS:
        return 0.0, float(abs(term.numbers).sum() + max(term.low, -term.high, 0))
    low, high = TERM_KINDS[term.kind].bounds(term, 1 if model.multi_role[team] else size, size)
    return float(low), float(high)
