"""Pareto local search, which tries every move from each new point of the archive."""

from operators.aim import Goal, score_of, values_after
from operators.annealing import BATCH_WORK, COMPARISONS_PER_MOVE
from operators.archive import Archive, insert, is_covered, is_full
from operators.chance import Chance, below
from operators.deltas import load, score_moves
from operators.evaluation import Scorer
from operators.moves import BATCH, add_departure, add_from_pool, add_role_changes, focus, pool_of
from operators.seating import NOWHERE
from problems.arrays import Floats
from problems.kernel import kernel, step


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
