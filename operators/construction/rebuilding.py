"""Ruin and recreate: empty one team, seat a random person in it, and fill the rest greedily.

In a network, the best teams are tight circles of people. No path of single moves leads from one
circle to another, but every member of a circle is a start from which greedy steps find the rest.
"""

import numpy as np

from operators.pareto.archive import Archive, insert, is_covered, is_full
from operators.rng import Rng, below
from operators.scoring.deltas import load, make_move, score_moves
from operators.scoring.evaluation import Scorer
from operators.scoring.scalarisation import Ranking, Scalarisation, scalarise_moves, score_of
from operators.solutions.moves import BATCH, add_candidate, focus, pool_of
from operators.solutions.seating import NOWHERE, copy_solution
from problems.jit.arrays import Floats, Ints
from problems.jit.kernel import inline, kernel, step
from problems.jit.structs import Struct
from problems.model import NOBODY

PENALTY = 1e6  # for a unit of violation; a typical move costs 1
LOAD_WORK = 20  # for each seat, the scored moves that take as long as loading a solution


class Rebuild(Struct):
    """The solution whose teams are rebuilt, and what makes a team good."""

    solution: Ints
    scalarisation: Scalarisation
    trial: Ints  # scratch: the solution without the team
    costs: Floats  # scratch


@inline
def _seat(scorer: Scorer, seat: int, person: int) -> None:
    focus(scorer.moves, scorer.seating, seat)
    add_candidate(scorer.moves, scorer.seating, person)
    if scorer.moves.count:
        make_move(scorer, 0)


@step
def _seat_the_best(scorer: Scorer, rebuild: Rebuild, seat: int) -> None:
    """Give the seat to the best person without a team, if it is empty or that is a gain."""
    moves, seating = scorer.moves, scorer.seating
    best, least = NOBODY, np.inf if seating.holder[seat] == NOBODY else -1e-9
    first, end = pool_of(scorer.model, seat)
    for start in range(first, end, BATCH):
        focus(moves, seating, seat)
        for person in scorer.model.pool_people[start : min(start + BATCH, end)]:
            if seating.team_of[person] == NOWHERE:
                add_candidate(moves, seating, person)
        score_moves(scorer)
        scalarise_moves(scorer, rebuild.scalarisation, PENALTY, rebuild.costs)
        for move in range(moves.count):
            if rebuild.costs[move] < least:
                best, least = moves.person[move], rebuild.costs[move]
    if best != NOBODY:
        _seat(scorer, seat, best)


@kernel
def rebuild_teams(
    scorer: Scorer, rebuild: Rebuild, ranking: Ranking, archive: Archive, rng: Rng, work: int
) -> int:
    """Rebuild random teams of the solution, one at a time, and offer each result to the archive.

    A team costs two passes through the pool of each seat. Stops after about `work`, or when the
    archive is full, and gives the work done.
    """
    model, holder, solution, done = scorer.model, scorer.seating.holder, rebuild.solution, 0
    while done < work and not is_full(archive):
        scored, root = scorer.moves_scored, below(rng, len(solution))
        first, end = (
            model.first_seat[model.seat_team[root]],
            model.first_seat[model.seat_team[root] + 1],
        )
        copy_solution(solution, rebuild.trial)
        for seat in range(first, end):
            rebuild.trial[seat] = NOBODY
        load(scorer, rebuild.trial)
        low, high = pool_of(model, root)
        person = model.pool_people[low + below(rng, high - low)]
        if solution[root] != NOBODY and scorer.seating.team_of[person] == NOWHERE:
            _seat(scorer, root, person)
        whole = True
        for turn in range(1, 2 * (end - first) + 1):
            seat = first + (root - first + turn) % (end - first)
            if solution[seat] != NOBODY:
                _seat_the_best(scorer, rebuild, seat)
                whole &= holder[seat] != NOBODY
        score = score_of(ranking, scorer.values)
        if whole and not is_covered(archive, score):
            insert(archive, score, holder)
        done += scorer.moves_scored - scored + LOAD_WORK * len(solution)
    return done
