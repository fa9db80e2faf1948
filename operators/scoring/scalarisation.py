"""Turning a solution's values into one number to minimise, or into a score for the archive."""

import numpy as np

from operators.scoring.evaluation import ROUNDING, Scorer
from problems.jit.arrays import Floats
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct


class Scalarisation(Struct):
    """One number to minimise: Σ linear × x + square × x², with x an objective less `origin`."""

    origin: Floats
    linear: Floats
    square: Floats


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
    for objective in range(objectives):
        square, change = scalarisation.square[objective], moves.change[objective]
        slope = scalarisation.linear[objective] + 2 * square * (
            scorer.values[objective] - scalarisation.origin[objective]
        )
        for move in range(count):
            costs[move] += change[move] * (slope + square * change[move])
        for move in range(count if scorer.eased else 0):
            costs[move] += slope * moves.easing[objective, move]
