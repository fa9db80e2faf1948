"""The term for disagreement: minus Krippendorff's alpha of the members' answers."""

import numpy as np

from problems.jit.arrays import Floats, Floats2, Ints2
from problems.model import ALPHA, INTERVAL, NOMINAL, ORDINAL, Model, Term
from problems.model.terms.kind import Range, TermKind, mean_team_size
from problems.model.terms.pair_sums import pair_table

# Up to this many people, complete answers are also laid out by pair, so that a move costs O(1).
ALPHA_PAIRS_UP_TO = 1500


def disagreement(answers: Ints2, values: Floats, level: int) -> Term:
    """Minus Krippendorff's alpha, and -1 where alpha is undefined.

    `answers[person, question]` is a position in `values`, which ascend.
    """
    padded = np.pad(answers, ((0, 1), (0, 0)), constant_values=-1)
    term = Term(kind=ALPHA, answers=padded, by_code=values, level=level)
    if level == NOMINAL and len(values) <= 16:
        codes = np.repeat(padded.T, 2, axis=0)
        ones = np.uint64(1) << (8 * (codes % 8)).astype(np.uint64)
        term = term.replace(packed=ones * (codes // 8 == np.arange(len(codes))[:, None] % 2))
    few = max(len(answers), len(values)) <= ALPHA_PAIRS_UP_TO
    if level == ORDINAL or not few or (answers < 0).any():
        return term
    apart = _squared_differences(values, level)
    observed = sum(apart[np.ix_(column, column)] for column in answers.T)
    counts = np.array([np.bincount(row, minlength=len(values)) for row in answers])
    expected = counts @ apart @ counts.T
    return term.replace(
        table=pair_table(np.asarray(observed)),
        second_table=pair_table(expected),
        numbers=np.append(np.diag(expected) / 2, 0.0),
        low=apart[apart > 0].min(initial=np.inf) / 2,  # a smaller expected sum is rounding error
    )


def _squared_differences(values: Floats, level: int) -> Floats2:
    gap = values[:, None] - values
    if level == NOMINAL:
        return 1.0 - np.eye(len(values))
    if level == INTERVAL:
        return gap**2
    both = values[:, None] + values
    return np.divide(gap, both, out=np.zeros_like(gap), where=both != 0) ** 2


def _bounds(term: Term, fewest: int, most: int) -> Range:
    """With m answers to a question, observed disagreement is under m/(m - 1) of the expected."""
    raters = 2 if (term.answers[:-1] < 0).any() else max(2, fewest)
    answers = most * term.answers.shape[1]
    return -1, (answers - 1) / answers * raters / (raters - 1) - 1 if most > 1 else -1


def _measure_cost(model: Model, term: Term) -> float:
    return term.answers.shape[1] * (25 + 2 * mean_team_size(model))


def _move_cost(model: Model, term: Term) -> float:
    """Without the tables by pair, the two changed teams are measured anew."""
    return 8 if term.table.size else 2 * _measure_cost(model, term)


KINDS = (TermKind(ALPHA, _bounds, measure_cost=_measure_cost, move_cost=_move_cost),)
