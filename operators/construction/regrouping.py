"""A search by steps that open, close or exchange whole teams.

Moves of one person do this badly. An optional team passes through sizes at which it may not run,
and friends who change project one by one are parted on the way. So a step here makes all of its
moves, each the best of its kind, improves the seats that they touched, and only then is judged.
"""

import numpy as np

from operators.pareto.archive import Archive, insert, is_covered, is_full
from operators.rng import Rng, below, uniform
from operators.scoring.deltas import load, make_move, score_moves
from operators.scoring.evaluation import Scorer
from operators.scoring.scalarisation import Ranking, Scalarisation, scalarise_moves, score_of
from operators.solutions.moves import (
    BATCH,
    add_any_move,
    add_candidate,
    add_departure,
    add_stretch,
    add_vacancy,
    focus,
)
from operators.solutions.proposing import wished_team
from operators.solutions.seating import NOWHERE, copy_solution, free_seat
from problems.jit.arrays import Floats, Ints, Ints2
from problems.jit.kernel import inline, kernel, step
from problems.jit.structs import Struct
from problems.model import NOBODY

GAIN = 1e-6  # a move that saves less is not an improvement
MOVE_WORK = 40  # the scored moves that take as long as choosing and making one
SEAT, HOLDER, OTHER_SEAT = range(3)  # the columns of the journal


class Regrouping(Struct):
    """A walk from solution to solution, and the step that it is trying."""

    solution: Ints
    scalarisation: Scalarisation
    temperature: float
    penalty: float  # for a unit of violation
    least: Ints  # by team, as `least_running` gives it
    journal: Ints2  # by move of the step: how to undo it. A step ends when this is full.
    costs: Floats  # scratch
    made: int = 0  # moves of the step so far
    cost: float = 0.0  # of the step so far
    work: int = 0


@step
def _make_best(scorer: Scorer, walk: Regrouping, below_cost: float) -> bool:
    """Make the batch's cheapest move, if it costs less than `below_cost`."""
    moves, best = scorer.moves, -1
    if not moves.count or walk.made == len(walk.journal):
        return False
    score_moves(scorer)
    scalarise_moves(scorer, walk.scalarisation, walk.penalty, walk.costs)
    walk.work += moves.count + 8
    for move in range(moves.count):
        if walk.costs[move] < below_cost:
            best, below_cost = move, walk.costs[move]
    if best < 0:
        return False
    entry = walk.journal[walk.made]
    entry[SEAT], entry[HOLDER] = moves.seat, scorer.seating.holder[moves.seat]
    entry[OTHER_SEAT] = moves.other_seat[best]
    walk.made, walk.cost, walk.work = walk.made + 1, walk.cost + below_cost, walk.work + MOVE_WORK
    make_move(scorer, best)
    return True


@step
def _add_vacancies(scorer: Scorer, rng: Rng) -> None:
    """Add the moves that take the holder to a free seat, in up to `BATCH` teams, or out."""
    teams = len(scorer.model.min_size)
    start = below(rng, teams)
    add_departure(scorer.moves, scorer.seating)
    for team in range(start, start + min(teams, BATCH - 2)):
        add_vacancy(scorer.moves, scorer.seating, team % teams)


@step
def _drain(scorer: Scorer, walk: Regrouping, rng: Rng, team: int) -> None:
    """Send each member to the free seat that suits them best."""
    for seat in range(scorer.model.first_seat[team], scorer.model.first_seat[team + 1]):
        focus(scorer.moves, scorer.seating, seat)
        _add_vacancies(scorer, rng)
        _make_best(scorer, walk, np.inf)


@step
def _fill(scorer: Scorer, walk: Regrouping, rng: Rng, team: int) -> None:
    """Bring in the people who suit the team best, until it is large enough to run."""
    seating = scorer.seating
    for seat in range(scorer.model.first_seat[team], scorer.model.first_seat[team + 1]):
        if seating.holder[seat] == NOBODY and seating.filled[team] < walk.least[team]:
            focus(scorer.moves, seating, seat)
            add_stretch(scorer.moves, seating, rng, BATCH)
            _make_best(scorer, walk, np.inf)


@step
def _exchange(scorer: Scorer, walk: Regrouping, one: int, other: int) -> None:
    """Let the two teams trade members, seat for seat, as far as their sizes allow."""
    seating, first_seat = scorer.seating, scorer.model.first_seat
    seat, end = first_seat[one], first_seat[one + 1]
    for theirs in range(first_seat[other], first_seat[other + 1]):
        person = seating.holder[theirs]
        if person != NOBODY:
            while seat < end and seating.holder[seat] == NOBODY:
                seat += 1
            target = seat if seat < end else free_seat(seating, one, person)
            if target != NOWHERE:
                focus(scorer.moves, seating, target)
                add_candidate(scorer.moves, seating, person)
                _make_best(scorer, walk, np.inf)
            seat += 1
    for rest in range(seat, end):
        focus(scorer.moves, seating, rest)
        add_vacancy(scorer.moves, seating, other)
        _make_best(scorer, walk, np.inf)


@step
def _begin_step(scorer: Scorer, walk: Regrouping, rng: Rng) -> None:
    """Exchange two teams, or close one, or open one, or both. Half of the time a wish picks it."""
    seating, way = scorer.seating, below(rng, 8)
    person = below(rng, scorer.model.people)
    running, other = seating.team_of[person], below(rng, len(walk.least))
    if below(rng, 2):
        other = wished_team(scorer.moves, seating, rng, person, other)
    if running == NOWHERE or running == other:
        _fill(scorer, walk, rng, other)
    elif way < 3 or (way < 6 and seating.filled[other]):
        _exchange(scorer, walk, running, other)
    elif way < 6:
        _fill(scorer, walk, rng, other)
        if way == 3:
            _drain(scorer, walk, rng, running)
    else:
        _drain(scorer, walk, rng, running)


@inline
def _touched(walk: Regrouping, turn: int) -> int:
    """The seats of the step's moves, two turns for each. It may be `NOWHERE`."""
    return walk.journal[turn // 2, OTHER_SEAT if turn % 2 else SEAT]


@step
def _mend_and_improve(scorer: Scorer, walk: Regrouping, rng: Rng) -> None:
    """Fill or drain the teams that the step left too small, then improve each seat it touched."""
    seating, turn = scorer.seating, 0
    while turn < 2 * walk.made and 2 * walk.made < len(walk.journal):
        seat, turn = _touched(walk, turn), turn + 1
        team = scorer.model.seat_team[seat]
        if seat != NOWHERE and 0 < seating.filled[team] < walk.least[team]:
            if below(rng, walk.least[team]) < seating.filled[team]:
                _fill(scorer, walk, rng, team)
            else:
                _drain(scorer, walk, rng, team)
    turn = 0
    while turn < 2 * walk.made < 2 * len(walk.journal):
        seat, turn = _touched(walk, turn), turn + 1
        if seat == NOWHERE:
            continue
        team = scorer.model.seat_team[seat]
        if seating.filled[team] or walk.least[team] == 1:
            focus(scorer.moves, seating, seat)
            _add_vacancies(scorer, rng)
            add_stretch(scorer.moves, seating, rng, BATCH)
            _make_best(scorer, walk, -GAIN)


@step
def _undo(scorer: Scorer, walk: Regrouping) -> None:
    for move in range(walk.made - 1, -1, -1):
        entry = walk.journal[move]
        focus(scorer.moves, scorer.seating, entry[SEAT])
        add_any_move(scorer.moves, scorer.seating, entry[HOLDER], entry[OTHER_SEAT])
        make_move(scorer, 0)
    walk.work += walk.made * MOVE_WORK


@kernel
def regroup(
    scorer: Scorer, walk: Regrouping, ranking: Ranking, archive: Archive, rng: Rng, work: int
) -> int:
    """Take steps from the solution, offer each result to the archive, and accept it by Metropolis.

    A move of a step costs up to two batches. Stops after about `work`, or when the archive is
    full, and gives the work done.
    """
    load(scorer, walk.solution)
    walk.work = 0
    while walk.work < work and not is_full(archive):
        walk.made, walk.cost, walk.work = 0, 0.0, walk.work + MOVE_WORK
        _begin_step(scorer, walk, rng)
        _mend_and_improve(scorer, walk, rng)
        score = score_of(ranking, scorer.values)
        if not is_covered(archive, score):
            insert(archive, score, scorer.seating.holder)
        if walk.cost > GAIN - walk.temperature * np.log(1 - uniform(rng)):
            _undo(scorer, walk)
    copy_solution(scorer.seating.holder, walk.solution)
    return walk.work
