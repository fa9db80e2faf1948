"""Ruin and recreate: empty one team, seat a random person in it, and fill the rest greedily.

In a network, the best teams are tight circles of people. No path of single moves leads from one
circle to another, but every member of a circle is a start from which greedy steps find the rest.
"""

from operators.construction.greedy import give_seat, seat_the_best
from operators.pareto.archive import Archive, insert, is_covered, is_full
from operators.rng import Rng, below
from operators.scoring.deltas import load
from operators.scoring.evaluation import Scorer
from operators.scoring.scalarisation import Ranking, Scalarisation, score_of
from operators.solutions.moves import pool_of
from operators.solutions.seating import NOWHERE, copy_solution
from problems.jit.arrays import Floats, Ints
from problems.jit.kernel import kernel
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
        team = model.seat_team[root]
        first, end = model.first_seat[team], model.first_seat[team + 1]
        copy_solution(solution, rebuild.trial)
        for seat in range(first, end):
            rebuild.trial[seat] = NOBODY
        load(scorer, rebuild.trial)
        low, high = pool_of(model, root)
        person = model.pool_people[low + below(rng, high - low)]
        if solution[root] != NOBODY and scorer.seating.team_of[person] == NOWHERE:
            give_seat(scorer, root, person)
        whole = True
        for turn in range(1, 2 * (end - first) + 1):
            seat = first + (root - first + turn) % (end - first)
            if solution[seat] != NOBODY:
                seat_the_best(scorer, rebuild.scalarisation, PENALTY, seat, rebuild.costs)
                whole &= holder[seat] != NOBODY
        score = score_of(ranking, scorer.values)
        if whole and not is_covered(archive, score):
            insert(archive, score, holder)
        done += scorer.moves_scored - scored + LOAD_WORK * len(solution)
    return done
