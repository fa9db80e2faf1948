"""Bounds on a term over all solutions, from the model alone.

They frame the hypervolume and scale the compromise distance, so they must hold for every solution
and never depend on a search. They need not be reached.
"""

from functools import cache

import numpy as np

from problems.jit.arrays import Floats
from problems.model import EVERY_TEAM, Model, Term
from problems.model.terms.extremes import extreme_sums
from problems.model.terms.kind import Range
from problems.objectives.registry import TERM_KINDS


def is_estimated(term: Term) -> bool:
    """Whether the term has no finite bounds, so that its objective's ideal may be passed."""
    return TERM_KINDS[term.kind].estimate is not None


def term_range(model: Model, term: Term, estimating: bool = False) -> Range:
    """The least and the most that a term can add to its objective, weight included.

    It is sure to hold, unless `estimating` lets an estimate stand in for infinite bounds.
    """
    if not term.weight:
        return 0.0, 0.0
    kind = TERM_KINDS[term.kind]
    bounds = kind.estimate if estimating and kind.estimate else kind.bounds
    may_be_empty = model.min_size == 0
    fewest = np.where(model.multi_role | may_be_empty, 1, model.min_size)
    most = np.diff(model.first_seat)
    sizes = int(fewest.min()), int(most.max())
    by_person = kind.contributions(model, term, *sizes) if kind.contributions else None

    @cache
    def by_size(few: int, many: int) -> Range:
        return _sum_of(by_person, few, many) if by_person else bounds(term, few, many)

    teams = range(len(most)) if term.team == EVERY_TEAM else [term.team]
    ranges = np.array([by_size(fewest[team], most[team]) for team in teams], float)
    if kind.pool_bounds:
        lows, highs = np.transpose(kind.pool_bounds(model, term, teams))
        ranges = np.column_stack([np.maximum(lows, ranges[:, 0]), np.minimum(highs, ranges[:, 1])])
    runs = ~may_be_empty[teams]
    if term.worst:
        lows, highs = np.sort(term.weight * ranges).T
        low, high = lows[runs].max() if runs.any() else lows.min(), highs.max()
        if not (runs.any() or model.place_everyone):
            low, high = min(low, 0), max(high, 0)
        return float(low + term.weight * term.constant), float(high + term.weight * term.constant)
    ranges[~runs] = np.column_stack([ranges[~runs, 0].clip(max=0), ranges[~runs, 1].clip(min=0)])
    low, high = ranges.sum(axis=0)
    if by_person and term.team == EVERY_TEAM:  # each person contributes to one team at most
        seated = model.people if model.place_everyone else fewest[runs].sum()
        overall = _sum_of(by_person, seated, most.sum())
        low, high = max(low, overall[0]), min(high, overall[1])
    low, high = sorted(term.weight * (end + term.constant) for end in (low, high))
    return float(low), float(high)


def _sum_of(contributions: tuple[Floats, Floats], fewest: int, most: int) -> Range:
    least, greatest = contributions
    return extreme_sums(least, fewest, most)[0], extreme_sums(greatest, fewest, most)[1]
