"""The archive: every non-dominated solution met, each point once.

A score is what solutions are compared on: some numbers to minimise, then the violation. The archive
holds only scores of the least violation seen, so one feasible score drives out all infeasible ones.
A point covers a score if it is at least as good in everything (weak dominance).
"""

import numpy as np

from operators.solutions.seating import copy_solution
from problems.jit.arrays import Flags, Floats, Floats2, Ints, Ints2
from problems.jit.kernel import inline, kernel, step
from problems.jit.structs import Struct

BLOCK = 64  # points compared at once, with vector instructions
RECENT = 4  # how many points that lately covered a score are remembered


class Archive(Struct):
    """Non-dominated points and their solutions, unordered in the first `count` places."""

    slack: float  # numbers that differ by less than this share are equal
    count: int = 0
    violation: float = np.inf
    points: Floats2  # by objective and place
    solutions: Ints2
    fresh: Flags  # by place: the point was added since the caller last cleared this flag
    explored: Flags  # by place: all the point's neighbours have been offered
    recent: Ints  # the places of the points that last covered a score, which are checked first
    compared: int = 0  # how many points have been compared, as a measure of work
    bound: Floats  # scratch: the score being compared, shifted by the slack
    excess: Floats  # scratch: how far each point of a block is on the wrong side of `bound`


def empty_archive(objectives: int, seats: int, room: int, slack: float) -> Archive:
    """An archive that can hold `room` points."""
    return Archive(
        slack=slack,
        points=np.zeros((objectives, room)),
        solutions=np.zeros((room, seats), np.int32),
        fresh=np.zeros(room, bool),
        explored=np.zeros(room, bool),
        recent=np.zeros(RECENT),
        bound=np.zeros(objectives),
        excess=np.zeros(BLOCK),
    )


def scores_of(archive: Archive) -> Floats2:
    """A copy of the archive's scores, by point."""
    points = archive.points[:, : archive.count].T
    return np.column_stack([points, np.full(archive.count, archive.violation)])


def refill(archive: Archive, solutions: Ints2, scores: Floats2) -> None:
    """Replace the contents with points that are known to be a front, none fresh or explored."""
    count = archive.count = len(scores)
    archive.violation = scores[:, -1].max() if count else np.inf
    archive.points[:, :count], archive.solutions[:count] = scores[:, :-1].T, solutions
    archive.fresh[:count] = archive.explored[:count] = False
    archive.recent[:] = 0


@inline
def is_full(archive: Archive) -> bool:
    """Whether a further point would be lost. Kernels then return, for the archive to be thinned."""
    return archive.count == len(archive.solutions)


@inline
def _margin(archive: Archive, number: float) -> float:
    return archive.slack * (abs(number) + 0.1)


@inline
def _count_beyond(archive: Archive, start: int, stop: int, side: float) -> int:
    """How many points in a block are at most (side 1) or at least (-1) `bound` in everything."""
    excess, size = archive.excess, stop - start
    for place in range(size):
        excess[place] = 0.0
    for objective in range(len(archive.bound)):
        column, bound = archive.points[objective, start:stop], archive.bound[objective]
        for place in range(size):
            gap = side * (column[place] - bound)
            excess[place] += gap if gap > 0 else 0.0
    found = 0
    for place in range(size):
        found += excess[place] == 0
    archive.compared += size
    return found


@step
def is_covered(archive: Archive, score: Floats) -> bool:
    """Whether the archive holds a point that is at least as good, by a scan in O(points)."""
    if score[-1] != archive.violation:
        gap = score[-1] - archive.violation
        if abs(gap) > _margin(archive, score[-1]):
            return gap > 0
    bound, recent = archive.bound, archive.recent
    for objective in range(len(bound)):
        bound[objective] = score[objective] + _margin(archive, score[objective])
    for place in recent:
        covers = place < archive.count
        for objective in range(len(bound)):
            covers &= archive.points[objective, place] <= bound[objective]
        if covers:
            return True
    for start in range(0, archive.count, BLOCK):
        if _count_beyond(archive, start, min(start + BLOCK, archive.count), 1.0):
            place = 0
            while archive.excess[place]:
                place += 1
            for older in range(RECENT - 1, 0, -1):
                recent[older] = recent[older - 1]
            recent[0] = start + place
            return True
    return False


@step
def _remove(archive: Archive, place: int) -> None:
    last = archive.count = archive.count - 1
    for objective in range(len(archive.bound)):
        archive.points[objective, place] = archive.points[objective, last]
    copy_solution(archive.solutions[last], archive.solutions[place])
    archive.fresh[place], archive.explored[place] = archive.fresh[last], archive.explored[last]


@step
def insert(archive: Archive, score: Floats, solution: Ints) -> int:
    """Add a point that is not covered, drop those it covers, and return its place. O(points)."""
    if score[-1] < archive.violation - _margin(archive, score[-1]):
        archive.count, archive.violation = 0, score[-1]
    for objective in range(len(archive.bound)):
        archive.bound[objective] = score[objective] - _margin(archive, score[objective])
    for stop in range(archive.count, 0, -BLOCK):
        start = max(stop - BLOCK, 0)
        if _count_beyond(archive, start, stop, -1.0):
            for place in range(stop - 1, start - 1, -1):
                if archive.excess[place - start] == 0:
                    _remove(archive, place)
    place = archive.count
    archive.count += 1
    for objective in range(len(archive.bound)):
        archive.points[objective, place] = score[objective]
    copy_solution(solution, archive.solutions[place])
    archive.fresh[place], archive.explored[place] = True, False
    return place


@kernel
def offer_rows(archive: Archive, solutions: Ints2, scores: Floats2, start: int, fresh: bool) -> int:
    """Offer rows from `start` on until the archive is full, and return the first row not offered.

    Each row costs a linear scan of the archive. Rows that are not `fresh` were found by another
    island, which explores them, so they are marked as explored here.
    """
    for row in range(start, len(scores)):
        if is_full(archive):
            return row
        if not is_covered(archive, scores[row]):
            place = insert(archive, scores[row], solutions[row])
            archive.fresh[place], archive.explored[place] = fresh, not fresh
    return len(scores)


def front_rows(scores: Floats2, known: int, slack: float) -> Ints:
    """The rows that make the front, ascending. The first `known` rows are a front already."""
    rows = np.arange(len(scores), dtype=np.int32)[:, None]
    archive = empty_archive(scores.shape[1] - 1, 1, len(scores) + 1, slack)
    refill(archive, rows[:known], scores[:known])
    offer_rows(archive, rows, np.require(scores, float, ["C", "W"]), known, True)
    return np.sort(archive.solutions[: archive.count, 0])
