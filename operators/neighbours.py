"""Searches that try every move: Pareto local search, and growing teams greedily from a root."""

import numpy as np

from operators.aim import Aim, Goal, score_of, values_after, weigh_moves
from operators.annealing import BATCH_WORK, COMPARISONS_PER_MOVE
from operators.archive import Archive, insert, is_covered, is_full
from operators.chance import Chance, below
from operators.deltas import load, make_move, score_moves
from operators.evaluation import Scorer
from operators.moves import BATCH, add_departure, add_from_pool, add_role_changes, focus, pool_of
from operators.seating import NOWHERE, copy_solution
from problems.arrays import Floats, Ints
from problems.kernel import kernel, step
from problems.model import NOBODY


@step
def _offer_moves(scorer: Scorer, goal: Goal, archive: Archive, values: Floats) -> None:
    """Score the batch, and offer every move that improves anything."""
    moves, holder = scorer.moves, scorer.seating.holder
    score_moves(scorer)
    for move in range(moves.count):
        improves = False
        for target in range(len(values)):
            improves |= moves.change[target, move] < 0
        if not improves or is_full(archive):
            continue
        values_after(scorer, move, values)
        score = score_of(goal, values)
        if not is_covered(archive, score):
            neighbour = archive.solutions[insert(archive, score, holder)]
            neighbour[moves.seat] = moves.person[move]
            if moves.other_seat[move] != NOWHERE:
                neighbour[moves.other_seat[move]] = holder[moves.seat]


@step
def _offer_neighbours(scorer: Scorer, goal: Goal, archive: Archive, values: Floats) -> None:
    moves, seating = scorer.moves, scorer.seating
    for seat in range(len(seating.holder)):
        first, end = pool_of(scorer.model, seat)
        for start in range(first, end, BATCH):
            focus(moves, seating, seat)
            if start == first:
                add_departure(moves, seating)
            add_from_pool(moves, seating, start, min(start + BATCH, end))
            _offer_moves(scorer, goal, archive, values)
        for exchange in range(2 if moves.has_roles else 0):
            focus(moves, seating, seat)
            add_role_changes(moves, seating, exchange == 1)
            _offer_moves(scorer, goal, archive, values)


@kernel
def explore(
    scorer: Scorer, goal: Goal, archive: Archive, chance: Chance, values: Floats, work: int
) -> int:
    """Offer all neighbours of unexplored points of the archive, for about `work` or until it fills.

    Gives the work done, which is 0 if nothing was left to explore. `values` is scratch.
    """
    done, seats = 0, len(scorer.seating.holder)
    while done < work and not is_full(archive):
        place, looked = below(chance, archive.count), 0
        while looked < archive.count and archive.explored[place]:
            place, looked = (place + 1) % archive.count, looked + 1
        if looked == archive.count:
            break
        archive.explored[place] = True
        scored, compared = scorer.moves_scored, archive.compared
        load(scorer, archive.solutions[place])
        _offer_neighbours(scorer, goal, archive, values)
        done += 2 * (scorer.moves_scored - scored + BATCH_WORK * seats)
        done += (archive.compared - compared + looked) // COMPARISONS_PER_MOVE
    return done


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
