"""How close two values of an objective can be, and when they count as equal."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from islands.teams.workspace import SLACK
from operators.scoring.evaluation import Scorer, evaluate
from problems import model as kinds
from problems.jit.arrays import Floats, Ints
from problems.model import Model, Term
from problems.objectives.registry import TERM_KINDS

SHARE = 1e-6  # of the finest term's unit: values that are closer count as equal
MOST_STEPS = 1e9  # a number that is more steps than this is not told from a multiple
MOST_READ = 300_000  # tables with more values are not searched for a common step


class Precision(NamedTuple):
    """Values are multiples of `step`, unless that is 0. Those within `tolerance` are equal."""

    step: float
    tolerance: float

    @property
    def least_gain(self) -> float:
        """A solution that is not this much better than another is no better."""
        return max(self.step - 3 * self.tolerance, self.tolerance / 2)

    def rounded_up(self, bound: float) -> float:
        """The least value that a solution can have, given a lower bound."""
        if self.step <= 4 * self.tolerance or not np.isfinite(bound):
            return bound
        return float(np.ceil((bound - self.tolerance) / self.step) * self.step)


def precision_of(scorer: Scorer, solution: Ints) -> Precision:
    """The precision of the first objective. Any solution shows the terms' sizes.

    The tolerance follows the finest term, so that a heavy term cannot hide a light one. It is never
    below the share at which the search itself takes two values to be equal.
    """
    model, units, size = scorer.model, [], 0.0
    evaluate(scorer, solution[None])
    for term, tally in zip(model.terms, scorer.tallies, strict=True):
        if term.target == 0 and term.weight:
            measures = abs(tally.value[:-1])
            size += abs(term.weight) * (measures.sum() + abs(term.constant))
            units.append(abs(term.weight) * _unit(model, term, measures.max()))
    step = step_of(model, [term for term in model.terms if term.target == 0])
    return Precision(step, float(max(SHARE * min(units, default=1.0), SLACK * size)))


def step_of(model: Model, terms: list[Term]) -> float:
    """A number of which the terms' weighted sum is always a multiple, or 0 if none is known."""
    steps = []
    for term in filter(lambda term: term.weight, terms):
        if (sizes := _sizes(model, term)) is None:
            return 0.0
        own = [common_step(sizes)] if len(sizes) else []
        steps += [abs(term.weight * each) for each in own + [term.constant] * bool(term.constant)]
    return common_step(np.array(steps)) if steps and all(steps) else 0.0


def _unit(model: Model, term: Term, measured: float) -> float:
    """About the least difference in the term's measure that matters."""
    if (sizes := _sizes(model, term)) is None:
        most = int(np.diff(model.first_seat).max())
        ends = abs(np.array(TERM_KINDS[term.kind].bounds(term, 1, most), float))
        return float(max(measured, min(ends[np.isfinite(ends)].max(initial=0), 1)) / 100 or 1e-3)
    if not len(sizes):  # It measures 0 in every team.
        return 1.0
    return common_step(sizes) or float(np.median(np.diff(sizes, prepend=0))) * len(sizes) ** 0.5


def _sizes(model: Model, term: Term) -> NDArray[Any] | None:
    """The distinct sizes of the term's `_parts`, without 0."""
    parts = _parts(model, term)
    return None if parts is None else np.unique(abs(np.append(parts[np.isfinite(parts)], 0)))[1:]


def common_step(numbers: NDArray[Any]) -> float:
    """The largest number of which these positive ones are all multiples, or 0 if none is found."""
    step = float(numbers.min())
    while (multiples := numbers / step).max() <= MOST_STEPS:
        between = multiples[abs(multiples - multiples.round()) > 1e-14 * multiples]
        if not len(between):
            return step
        if (parts := Fraction(between[0]).limit_denominator(10_000).denominator) == 1:
            break
        step /= parts
    return 0.0


def _parts(model: Model, term: Term) -> Floats | None:
    """Numbers of which each measure is a sum or difference, if the kind is known to have such."""
    if term.kind in (kinds.MIX, kinds.REPEATS, kinds.ALIKE, kinds.OVERLAP, kinds.RUNNING):
        return np.array([1.0, term.low])
    if term.kind in (kinds.LONE, kinds.FRIENDLESS):
        return term.by_code
    if term.kind in (kinds.TOTAL, kinds.RANGE, kinds.PLACES, kinds.LINKS):
        return np.append(term.numbers, term.amounts)
    if term.kind in (kinds.PAIRS, kinds.SEATS, kinds.DIAMETER, kinds.TREE):
        return term.table[term.table != 0] if np.count_nonzero(term.table) <= MOST_READ else None
    if term.kind == kinds.MEAN and (most := np.diff(model.first_seat).max()) <= 12:
        whole_teams = not (np.isnan(term.numbers[:-1]).any() or model.multi_role.any())
        counts = np.arange(max(model.min_size.min(), 1) if whole_teams else 1, most + 1)
        return np.append(term.numbers[:, None] / counts, term.low)
    return None
