"""Growing teams greedily from a root, for the graph-based search."""

import numpy as np

from operators.scoring.deltas import load, make_move, score_moves
from operators.scoring.evaluation import Scorer
from operators.scoring.scalarisation import Scalarisation, scalarise_moves
from operators.solutions.moves import BATCH, add_from_pool, focus, pool_of
from operators.solutions.seating import NOWHERE, copy_solution
from problems.jit.arrays import Floats, Ints
from problems.jit.kernel import kernel
from problems.model import NOBODY


@kernel
def grow(
    scorer: Scorer, scalarisation: Scalarisation, solution: Ints, order: Ints, costs: Floats
) -> None:
    """Give each free seat, in `order`, to the free person who adds least to the scalarisation.

    A seat costs one scored move for each person in its pool, and stays free if nobody is left for
    it. `costs` is scratch.
    """
    moves, seating = scorer.moves, scorer.seating
    load(scorer, solution)
    for seat in order:
        if seating.holder[seat] != NOBODY:
            continue
        first, end = pool_of(scorer.model, seat)
        best_start, best_move, least = -1, 0, np.inf
        for start in range(first, end, BATCH):
            focus(moves, seating, seat)
            add_from_pool(moves, seating, start, min(start + BATCH, end))
            score_moves(scorer)
            scalarise_moves(scorer, scalarisation, 1.0, costs)
            for move in range(moves.count):
                if moves.other_team[move] == NOWHERE and costs[move] < least:
                    best_start, best_move, least = start, move, costs[move]
        if best_start >= 0:
            focus(moves, seating, seat)
            add_from_pool(moves, seating, best_start, min(best_start + BATCH, end))
            make_move(scorer, best_move)
    copy_solution(seating.holder, solution)
