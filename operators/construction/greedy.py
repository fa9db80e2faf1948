"""Filling seats greedily, each with the best person who is free."""

import numpy as np

from operators.scoring.deltas import load, make_move, score_moves
from operators.scoring.evaluation import Scorer
from operators.scoring.scalarisation import Scalarisation, scalarise_moves
from operators.solutions.moves import BATCH, add_candidate, add_from_pool, focus, pool_of
from operators.solutions.seating import NOWHERE, copy_solution
from problems.jit.arrays import Floats, Ints
from problems.jit.kernel import inline, kernel, step
from problems.model import NOBODY


@inline
def give_seat(scorer: Scorer, seat: int, person: int) -> None:
    """Give the seat to a person who has no team."""
    focus(scorer.moves, scorer.seating, seat)
    add_candidate(scorer.moves, scorer.seating, person)
    if scorer.moves.count:
        make_move(scorer, 0)


@step
def seat_the_best(
    scorer: Scorer, scalarisation: Scalarisation, penalty: float, seat: int, costs: Floats
) -> None:
    """Give the seat to the best person without a team, if it is empty or if that is a gain.

    It costs one scored move for each person in the pool. `costs` is scratch.
    """
    moves, seating = scorer.moves, scorer.seating
    best, least = NOBODY, np.inf if seating.holder[seat] == NOBODY else -1e-9
    first, end = pool_of(scorer.model, seat)
    for start in range(first, end, BATCH):
        focus(moves, seating, seat)
        add_from_pool(moves, seating, start, min(start + BATCH, end))
        score_moves(scorer)
        scalarise_moves(scorer, scalarisation, penalty, costs)
        for move in range(moves.count):
            if moves.other_team[move] == NOWHERE and costs[move] < least:
                best, least = moves.person[move], costs[move]
    if best != NOBODY:
        give_seat(scorer, seat, best)


@kernel
def grow(
    scorer: Scorer, scalarisation: Scalarisation, solution: Ints, order: Ints, costs: Floats
) -> None:
    """Give each free seat, in `order`, to the free person who adds least to the scalarisation.

    A seat stays free if nobody is left for it. `costs` is scratch.
    """
    load(scorer, solution)
    for seat in order:
        if scorer.seating.holder[seat] == NOBODY:
            seat_the_best(scorer, scalarisation, 1.0, seat, costs)
    copy_solution(scorer.seating.holder, solution)
