"""Constrained non-dominated sorting and crowding distance, as in NSGA-II (Deb et al. 2002)."""

import numpy as np

from problems.arrays import Flags, Floats, Floats2, Ints, Ints2
from problems.kernel import inline, kernel, step
from problems.structs import Struct


class Ranking(Struct):
    """Where each row of `scores` stands."""

    scores: Floats2  # by row: the objectives, then the violation
    rank: Ints  # 0 for the first front
    crowding: Floats
    repeated: Flags  # an earlier row has the same scores
    newest: Ints  # scratch, by front: the row that was last put into it
    previous: Ints  # scratch, by row: the one put into its front before it


@inline
def _at_most(scores: Floats2, row: int, other: int) -> bool:
    at_most = True
    for column in range(scores.shape[1]):
        at_most &= scores[row, column] <= scores[other, column]
    return at_most


@step
def _front_dominates(ranking: Ranking, front: int, row: int) -> bool:
    scores, member = ranking.scores, ranking.newest[front]
    if scores[member, -1] < scores[row, -1]:
        return True
    while member >= 0 and not _at_most(scores, member, row):
        member = ranking.previous[member]
    return member >= 0


@step
def _sort_into_fronts(ranking: Ranking, order: Ints) -> None:
    """In lexicographic order a row can be dominated only by earlier ones, so bisect the fronts."""
    fronts, last = 0, -1
    for row in order:
        if last >= 0 and _at_most(ranking.scores, row, last):
            ranking.rank[row], ranking.repeated[row] = ranking.rank[last], True
            continue
        low, high = 0, fronts
        while low < high:
            middle = (low + high) // 2
            low, high = (
                (middle + 1, high) if _front_dominates(ranking, middle, row) else (low, middle)
            )
        ranking.previous[row] = ranking.newest[low] if low < fronts else -1
        ranking.rank[row], ranking.newest[low] = low, row
        fronts, last = max(fronts, low + 1), row


@step
def _add_crowding(ranking: Ranking, objective: int, order: Ints) -> None:
    """Walk all fronts at once, in the order of one objective."""
    scores, newest, previous = ranking.scores, ranking.newest, ranking.previous
    for front in range(len(newest)):
        newest[front] = -1
    for row in order:
        if not ranking.repeated[row]:
            previous[row], newest[ranking.rank[row]] = newest[ranking.rank[row]], row
    for highest in newest:
        if highest < 0:
            break
        lowest = highest
        while previous[lowest] >= 0:
            lowest = previous[lowest]
        span = scores[highest, objective] - scores[lowest, objective]
        above, row = highest, previous[highest]
        while span > 0 and row != lowest:
            gap = scores[above, objective] - scores[previous[row], objective]
            ranking.crowding[row] += gap / span
            above, row = row, previous[row]
        if span > 0 or highest == lowest:
            ranking.crowding[highest] = ranking.crowding[lowest] = np.inf


@kernel
def _rank(ranking: Ranking, lexicographic: Ints, by_objective: Ints2) -> None:
    _sort_into_fronts(ranking, lexicographic)
    for objective in range(len(by_objective)):
        _add_crowding(ranking, objective, by_objective[objective])


def rank(scores: Floats2) -> Ranking:
    """Sort rows into fronts. A smaller violation dominates a larger one, whatever the objectives."""
    rows = len(scores)
    ranking = Ranking(
        scores=scores,
        rank=np.zeros(rows, np.int32),
        crowding=np.zeros(rows),
        repeated=np.zeros(rows, bool),
        newest=np.zeros(rows, np.int32),
        previous=np.zeros(rows, np.int32),
    )
    columns = ranking.scores.T
    lexicographic = np.lexsort((*columns[-2::-1], columns[-1])).astype(np.int32)
    by_objective = np.argsort(columns[:-1], kind="stable").astype(np.int32, order="C")
    _rank(ranking, lexicographic, by_objective)
    return ranking


def best_first(scores: Floats2) -> Ints:
    """Rows by front, then by falling crowding distance, with repeated scores last."""
    ranking = rank(scores)
    return np.lexsort((-ranking.crowding, ranking.rank, ranking.repeated)).astype(np.int32)
