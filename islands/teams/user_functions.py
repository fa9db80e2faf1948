"""What a run does about a user's functions: it counts their NaNs, and keeps their values."""

from dataclasses import replace

import numpy as np

from islands.engine.packed_memory import Arrays
from operators.scoring.evaluation import Scorer, evaluate, new_scorer
from operators.scoring.user_functions import number_rules
from problems.functions.code import FunctionCode
from problems.functions.compiling import FunctionFailed
from problems.jit.arrays import Ints2
from problems.model import CUSTOM, Model, UserFunction
from problems.model.terms.calls import counts_undefined
from problems.problem import Problem

_KEYS, _VALUES = "function.{}.keys", "function.{}.values"  # in a checkpoint


def has_functions(model: Model) -> bool:
    """Whether scoring the model calls a user's code."""
    return any(term.kind == CUSTOM for term in model.terms)


def take_not_finite(scorer: Scorer) -> dict[str, int]:
    """By function, how often it gave no number since this was last asked, if it did."""
    counts: dict[str, int] = {}
    for term, tally in number_rules(scorer.model, scorer.tallies):
        calls = tally.scratch.calls
        if calls.not_finite:
            name = FunctionCode.decoded(term.function.code.tobytes()).name
            counts[name], calls.not_finite = counts.get(name, 0) + calls.not_finite, 0
    return counts


def known_values(model: Model, solutions: Ints2) -> Arrays:
    """What each function gives for the teams of these solutions, for `without_code`."""
    if not has_functions(model) or not len(solutions):
        return {}
    scorer, arrays = new_scorer(model), {}
    pairs = list(zip(model.terms, scorer.tallies, strict=True))
    of_value = {
        t.function: tally for t, tally in pairs if t.kind == CUSTOM and not counts_undefined(t)
    }
    rules = number_rules(model, scorer.tallies)
    values = np.zeros((len(rules), len(solutions), len(model.min_size)))
    keys = np.zeros(values.shape, np.int64)
    for row, solution in enumerate(solutions):
        try:
            evaluate(scorer, solution[None])
        except FunctionFailed:  # Its teams keep the key 0, that of an empty team.
            continue
        people, seats = np.unique(solution, return_index=True)
        for at, (term, tally) in enumerate(rules):
            values[at, row] = np.where(tally.value, np.nan, of_value[term.function].value)[:-1]
            np.add.at(keys[at, row], model.seat_team[seats], tally.scratch.calls.copy_salts[people])
    for at, (term, _) in enumerate(rules):
        distinct, first = np.unique(keys[at], return_index=True)
        arrays[_KEYS.format(term.function.number)] = distinct
        arrays[_VALUES.format(term.function.number)] = values[at].ravel()[first]
    return arrays


def without_code(problem: Problem, known: Arrays) -> Problem:
    """The problem with `known_values` in place of each function. Any other team has no value."""
    model, stripped = problem.model, dict[UserFunction, UserFunction]()
    for function in {term.function for term in model.terms if term.kind == CUSTOM}:
        stripped[function] = function.replace(
            code=np.zeros(0, np.uint8),
            known_keys=known.get(_KEYS.format(function.number), np.zeros(0)),
            known_values=known.get(_VALUES.format(function.number), np.zeros(0)),
        )
    terms = [
        t.replace(function=stripped[t.function]) if t.kind == CUSTOM else t for t in model.terms
    ]
    return replace(problem, model=model.replace(terms=terms)) if stripped else problem


def hide_undefined(
    scorer: Scorer, values: np.ndarray, team_scores: np.ndarray, column_of: dict[int, int]
) -> None:
    """Put NaN where the last evaluated solution has a 0 that stands for a team with no value."""
    model = scorer.model
    for rule, tally in number_rules(model, scorer.tallies):
        if (undefined := tally.value[:-1] > 0).any():
            for number, column in column_of.items():
                if model.terms[number].function is rule.function:
                    values[model.terms[number].target] = team_scores[undefined, column] = np.nan
