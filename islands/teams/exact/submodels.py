"""Models that ask a narrower question: one weighted sum, perhaps with another value capped."""

from collections.abc import Sequence

import numpy as np

from problems.model import Model, Term, limit_on
from problems.objectives.bounds import is_estimated, term_range


def weighted(model: Model, weights: Sequence[float]) -> Model:
    """The model whose one objective is a weighted sum of this one's."""
    terms = [
        term.replace(target=1)
        if term.target == model.objectives
        else term.replace(target=0, weight=term.weight * weights[term.target])
        for term in model.terms
        if term.target == model.objectives or weights[term.target]
    ]
    return model.replace(terms=terms, objectives=1)


def with_cap(model: Model, terms: Sequence[Term], most: float, tolerance: float) -> Model:
    """The model with a further rule: these terms add up to at most `most`.

    The rule is weighted so that it notices far less than `tolerance`.
    """
    limit = limit_on(np.zeros(len(model.min_size), int), -np.inf, [most], 1e-8 / tolerance)
    rule = [term.replace(target=model.objectives, limit=limit) for term in terms]
    return model.replace(terms=[*model.terms, *rule])


def least_value(model: Model) -> float:
    """A bound on the first objective from each term's own range."""
    terms = [term for term in model.terms if term.target == 0]
    return sum(-np.inf if is_estimated(term) else term_range(model, term)[0] for term in terms)
