"""Growing teams greedily from a root, for the graph-based search."""

import numpy as np

from operators.aim import Aim, weigh_moves
from operators.deltas import load, make_move, score_moves
from operators.evaluation import Scorer
from operators.moves import BATCH, add_from_pool, focus, pool_of
from operators.seating import NOWHERE, copy_solution
from problems.arrays import Floats, Ints
from problems.kernel import kernel
from problems.model import NOBODY


@kernel
def grow(scorer: Scorer, aim: Aim, solution: Ints, order: Ints, costs: Floats) -> None:
    """Give each free seat, in `order`, to the free person who adds least to the aim.

    A seat for which nobody is left stays free. `costs` is scratch.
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
            weigh_moves(scorer, aim, 1.0, costs)
            for move in range(moves.count):
                if moves.other_team[move] == NOWHERE and costs[move] < least:
                    best_start, best_move, least = start, move, costs[move]
        if best_start >= 0:
            focus(moves, seating, seat)
            add_from_pool(moves, seating, best_start, min(best_start + BATCH, end))
            make_move(scorer, best_move)
    copy_solution(seating.holder, solution)
