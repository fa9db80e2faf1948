"""Pareto local search, which tries every move from each new point of the archive."""

from operators.local_search.annealing import BATCH_WORK, COMPARISONS_PER_MOVE
from operators.pareto.archive import Archive, insert, is_covered, is_full
from operators.rng import Rng, below
from operators.scoring.deltas import load, score_moves
from operators.scoring.evaluation import Scorer
from operators.scoring.scalarisation import Ranking, score_of, values_after
from operators.solutions.moves import (
    BATCH,
    add_departure,
    add_from_pool,
    add_role_changes,
    focus,
    pool_of,
)
from operators.solutions.seating import NOWHERE
from problems.jit.arrays import Floats
from problems.jit.kernel import inline, kernel, step
from problems.jit.structs import Struct


class Cursor(Struct):
    """The next move to try from the scorer's solution.

    When the archive fills up, the search stops here and goes on after the archive is thinned.
    """

    unfinished: bool = False  # the scorer holds a solution that has moves left to try
    seat: int = 0
    batch: int = 0
    move: int = 0
    values: Floats  # scratch


@inline
def _fill_batch(scorer: Scorer, seat: int, batch: int) -> bool:
    """List one batch of a seat's moves: its pool comes first, then changes of role.

    Gives False if the seat has no such batch.
    """
    moves, seating = scorer.moves, scorer.seating
    first, end = pool_of(scorer.model, seat)
    start, beyond_pool = first + batch * BATCH, batch - (end - first + BATCH - 1) // BATCH
    focus(moves, seating, seat)
    if beyond_pool < 0:
        if batch == 0:
            add_departure(moves, seating)
        add_from_pool(moves, seating, start, min(start + BATCH, end))
        return True
    if moves.has_roles and beyond_pool < 2:
        add_role_changes(moves, seating, beyond_pool == 1)
        return True
    return False


@step
def _offer_batch(scorer: Scorer, ranking: Ranking, archive: Archive, cursor: Cursor) -> bool:
    """Score the batch and offer every move that improves anything. False if the archive filled."""
    moves, holder, values = scorer.moves, scorer.seating.holder, cursor.values
    score_moves(scorer)
    for move in range(cursor.move, moves.count):
        improves = False
        for target in range(len(values)):
            improves |= moves.change[target, move] < 0
        if not improves:
            continue
        if is_full(archive):
            cursor.move = move
            return False
        values_after(scorer, move, values)
        score = score_of(ranking, values)
        if not is_covered(archive, score):
            neighbour = archive.solutions[insert(archive, score, holder)]
            neighbour[moves.seat] = moves.person[move]
            if moves.other_seat[move] != NOWHERE:
                neighbour[moves.other_seat[move]] = holder[moves.seat]
    cursor.move = 0
    return True


@step
def _offer_neighbours(scorer: Scorer, ranking: Ranking, archive: Archive, cursor: Cursor) -> None:
    """Try the moves from the cursor on, until the last one or until the archive is full."""
    while cursor.seat < len(scorer.seating.holder):
        if not _fill_batch(scorer, cursor.seat, cursor.batch):
            cursor.seat, cursor.batch = cursor.seat + 1, 0
        elif _offer_batch(scorer, ranking, archive, cursor):
            cursor.batch += 1
        else:
            return
    cursor.unfinished, cursor.seat = False, 0


@kernel
def explore(
    scorer: Scorer, ranking: Ranking, archive: Archive, rng: Rng, cursor: Cursor, work: int
) -> int:
    """Offer all neighbours of unexplored points of the archive, for about `work` or until it fills.

    Gives the work done. While the cursor is `unfinished`, the caller must thin the archive and call
    again, without using the scorer in between.
    """
    done, seats = 0, len(scorer.seating.holder)
    while (cursor.unfinished or done < work) and not is_full(archive):
        scored, compared, looked = scorer.moves_scored, archive.compared, 0
        if not cursor.unfinished:
            place = below(rng, archive.count)
            while looked < archive.count and archive.explored[place]:
                place, looked = (place + 1) % archive.count, looked + 1
            if looked == archive.count:
                break
            archive.explored[place] = cursor.unfinished = True
            load(scorer, archive.solutions[place])
            done += 2 * BATCH_WORK * seats
        _offer_neighbours(scorer, ranking, archive, cursor)
        done += 2 * (scorer.moves_scored - scored)
        done += (archive.compared - compared + looked) // COMPARISONS_PER_MOVE
    return done
