"""Turning a solution's values into one number to minimise, or into a score for the archive."""

import numpy as np

from operators.scoring.evaluation import ROUNDING, Scorer
from problems.jit.arrays import Floats
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct


class Scalarisation(Struct):
    """One number to minimise: Σ linear × x + square × x², with x an objective less `origin`.

    Under priorities, the objectives that come first are held at a ceiling while later ones are
    minimised. Passing it is penalised like breaking a rule.
    """

    origin: Floats
    linear: Floats
    square: Floats
    ceiling: Floats = np.zeros(0)  # by objective, infinite for one that is not held; or empty
    per_excess: Floats = np.zeros(0)  # the violation that a unit above the ceiling counts as


@inline
def is_weighed(scalarisation: Scalarisation, objective: int) -> bool:
    """Whether the objective makes any difference."""
    if len(scalarisation.ceiling) and scalarisation.ceiling[objective] < np.inf:
        return True
    return scalarisation.linear[objective] != 0 or scalarisation.square[objective] != 0


@inline
def is_allowed(scalarisation: Scalarisation, values: Floats) -> bool:
    """Whether a solution with these values keeps every rule and every ceiling."""
    allowed = values[-1] == 0
    for objective in range(len(scalarisation.ceiling)):
        allowed &= values[objective] <= scalarisation.ceiling[objective]
    return allowed


class Ranking(Struct):
    """What solutions are compared on: all the objectives, or their compromise distance alone."""

    single: bool
    distance: Scalarisation  # the squared compromise distance
    score: Floats  # where `score_of` leaves its result


@inline
def score_of(ranking: Ranking, values: Floats) -> Floats:
    """What the archive compares a solution with these values on. The next call overwrites it."""
    if not ranking.single:
        return values
    squared = 0.0
    for objective in range(len(values) - 1):
        gap = values[objective] - ranking.distance.origin[objective]
        squared += ranking.distance.square[objective] * gap * gap
    ranking.score[0], ranking.score[1] = np.sqrt(squared), values[-1]
    return ranking.score


@inline
def values_after(scorer: Scorer, move: int, values: Floats) -> None:
    """Write the values that a scored move would give."""
    for target in range(len(values)):
        values[target] = scorer.values[target] + scorer.moves.change[target, move]
    if values[-1] < ROUNDING:
        values[-1] = 0.0


@step
def scalarise_moves(
    scorer: Scorer, scalarisation: Scalarisation, penalty: float, costs: Floats
) -> None:
    """Write to `costs` how much each scored move changes the scalarisation, in O(objectives).

    Each unit of violation that a move adds costs `penalty`.
    """
    moves, objectives = scorer.moves, scorer.model.objectives
    count, change = moves.count, moves.change[objectives]
    for move in range(count):
        costs[move] = penalty * change[move]
    for move in range(count if scorer.eased else 0):
        costs[move] += penalty * moves.easing[objectives, move]
    for objective in range(len(scalarisation.ceiling)):
        above = scorer.values[objective] - scalarisation.ceiling[objective]
        price, change = penalty * scalarisation.per_excess[objective], moves.change[objective]
        for move in range(count):
            costs[move] += price * (max(above + change[move], 0.0) - max(above, 0.0))
        for move in range(count if scorer.eased and above > 0 else 0):
            costs[move] += price * moves.easing[objective, move]
    for objective in range(objectives):
        square, change = scalarisation.square[objective], moves.change[objective]
        slope = scalarisation.linear[objective] + 2 * square * (
            scorer.values[objective] - scalarisation.origin[objective]
        )
        for move in range(count):
            costs[move] += change[move] * (slope + square * change[move])
        for move in range(count if scorer.eased else 0):
            costs[move] += slope * moves.easing[objective, move]
