"""Simulated annealing on one scalarisation, offering the solutions that it passes to the archive.

No temperature is set by hand. A chain is told what share of moves should go uphill at its start and
at its end, and steers its temperature to follow that. In the same way it steers the penalty for
broken rules, so as to be feasible about half of the time. Neither depends on a problem's units.

Once a solution has cooled, most people are held so firmly that no move of theirs would be made. A
chain looks at such seats less and less, and spends its time on the loose ones.
"""

import numpy as np

from operators.local_search.parts import WHOLE, ChainPart, claim
from operators.pareto.archive import Archive, insert, is_covered, is_full
from operators.rng import Rng, below, uniform
from operators.scoring.deltas import load, make_move, score_moves
from operators.scoring.evaluation import Scorer
from operators.scoring.scalarisation import (
    Ranking,
    Scalarisation,
    is_allowed,
    is_weighed,
    scalarise_moves,
    score_of,
)
from operators.solutions.moves import BATCH, ROOM, Moves
from operators.solutions.proposing import propose
from operators.solutions.seating import NOWHERE, copy_solution
from problems.jit.arrays import Floats, Ints
from problems.jit.kernel import inline, kernel, step
from problems.jit.structs import Struct

# A move is made if its cost over the temperature is under the next of these exponential quantiles.
# That is the Metropolis rule, without a random number and an exponential for each move.
_QUANTILES = 8191
TOLERANCES = np.resize(
    -np.log((np.random.default_rng(0).permutation(_QUANTILES) + 0.5) / _QUANTILES),
    _QUANTILES + ROOM,
)
FLAT = 1e-9  # A typical move is scaled to cost 1, so a smaller cost than this is none.
QUENCH = 0.97  # after this share of a chain, no move goes uphill
WITHIN_REACH = 3.5  # a seat is loose if some move costs less than this many temperatures
TIGHTEST = 0.025  # the least chance of being looked at
TELLING_BATCH = 8  # A batch of fewer moves says less about how loose its seat is.

# Work is counted in scored moves. Other steps count as the moves that would take as long.
EMPTY_BATCH_WORK, BATCH_WORK, MOVE_WORK, COMPARISONS_PER_MOVE = 2, 8, 30, 16


class Chain(Struct):
    """One annealing run, which can be stopped and taken up again."""

    solution: Ints
    scalarisation: Scalarisation
    length: int  # in work
    first_rate: float  # of uphill moves
    last_rate: float
    patience: float  # the work in which the penalty may grow or shrink by a factor of e
    temperature: float
    penalty: float
    move_work: float  # of scoring a move: under 1 if some objectives have no weight
    steering: float  # how often in the chain the temperature can change by a factor of e
    done: int = 0
    evidence: float = 0.0  # uphill moves made or due so far: the more, the gentler the steering
    gap: float = 8.0  # how many moves have lately been tried for each one made
    looseness: Floats  # by seat: its chance of being looked at; all 1 to begin with
    sums: Floats  # the values after each move, added up, and then the number of those moves
    costs: Floats  # scratch
    tolerances: Floats = TOLERANCES
    part: ChainPart = WHOLE


@inline
def _loose_seat(chain: Chain, moves: Moves, rng: Rng) -> int:
    """A random open seat, in proportion to its looseness."""
    while True:
        seat = moves.open_seats[below(rng, moves.open_seat_count)]
        if uniform(rng) < chain.looseness[seat]:
            return seat


@inline
def _note_looseness(chain: Chain, seat: int, count: int) -> None:
    """Lower the seat's looseness, by up to half, unless some move came near to being made."""
    near, reach = 0, WITHIN_REACH * chain.temperature
    for move in range(count):
        near += chain.costs[move] < reach
    lowered = chain.looseness[seat] * (1 - min(count / TELLING_BATCH, 1.0) / 2)
    chain.looseness[seat] = 1.0 if near else max(lowered, TIGHTEST)


@inline
def _first_accepted(chain: Chain, rng: Rng, count: int, temperature: float) -> int:
    tolerances = chain.tolerances[below(rng, _QUANTILES) :]
    for move in range(count):
        if chain.costs[move] <= temperature * tolerances[move] + FLAT:
            return move
    return count


@inline
def _steer(chain: Chain, due: float, uphill: bool, gain: float) -> None:
    """Warm up for every uphill move that was due, and cool down for every one that was made."""
    chain.evidence += due + uphill
    gain = max(gain, 2 / (8 + chain.evidence))
    temperature = chain.temperature * (1 + gain * min(due, 4.0)) / (1 + gain * uphill)
    chain.temperature = min(max(temperature, 1e-9), 1e9)


@inline
def _steer_penalty(chain: Chain, feasible: bool, work: int) -> None:
    growth = 1 + min(work / chain.patience, 1.0)
    penalty = chain.penalty / growth if feasible else chain.penalty * growth
    chain.penalty = min(max(penalty, 1e-6), 1e6)


@inline
def take_move(scorer: Scorer, chain: Chain, move: int) -> bool:
    """Make a move of the scored batch, unless it has to be deferred. Gives whether it was made."""
    moves = scorer.moves
    if not claim(chain.part, moves, move, chain.costs[move]):
        chain.looseness[moves.seat] = TIGHTEST  # or it would be found again and again
        return False
    if moves.other_seat[move] != NOWHERE:
        chain.looseness[moves.other_seat[move]] = 1.0
    make_move(scorer, move)
    for target in range(len(scorer.values)):
        chain.sums[target] += scorer.values[target]
    chain.sums[-1] += 1
    return True


@step
def advance(
    scorer: Scorer, chain: Chain, ranking: Ranking, archive: Archive, rng: Rng, work: int
) -> None:
    """Anneal the loaded solution for about `work`, or until the chain ends or the archive is full.

    This is the Metropolis algorithm on batches of moves around one seat. A move costs O(1) to score
    for most terms, and up to O(people) to make. A part of a solution is not offered to the archive.
    """
    offering = len(chain.part.owns) == 0
    moves, seating = scorer.moves, scorer.seating
    for objective in range(scorer.model.objectives):
        scorer.skipped[objective] = not is_weighed(chain.scalarisation, objective)
    until = min(chain.done + work, chain.length)
    cooling = np.log(chain.last_rate / chain.first_rate) / (QUENCH * chain.length)
    rate = chain.first_rate * np.exp(cooling * chain.done)
    # Copying a large solution at every small gain would take longer than finding the gains.
    rest, offer_from = len(chain.solution) - 500, 0
    while chain.done < until and not (offering and is_full(archive)):
        # The last batch is cut short, so that the parts of a shared chain end their round together.
        width = min(int(chain.gap / 2) + 8, BATCH, until - chain.done + 8)
        propose(moves, seating, rng, _loose_seat(chain, moves, rng), width)
        if not moves.count:
            chain.done += EMPTY_BATCH_WORK
            rate *= 1 + max(cooling * EMPTY_BATCH_WORK, -0.5)
            continue
        score_moves(scorer)
        count, quenching = moves.count, chain.done > QUENCH * chain.length
        scalarise_moves(
            scorer, chain.scalarisation, 1e6 if quenching else chain.penalty, chain.costs
        )
        move = _first_accepted(chain, rng, count, 0.0 if quenching else chain.temperature)
        made, tried, spent = (
            move < count,
            min(move + 1, count),
            int(count * chain.move_work) + BATCH_WORK,
        )
        if not quenching:  # A deferred move counts here, and not again when it is made.
            gain = min(chain.steering / (rate * chain.length), 0.1)
            _steer(chain, rate * tried, made and chain.costs[move] > FLAT, gain)
        chain.gap = min(chain.gap + (tried - made * chain.gap) / 32, 2.0 * BATCH)
        _note_looseness(chain, moves.seat, count)
        if made and take_move(scorer, chain, move):
            spent += MOVE_WORK
            if offering and chain.done >= offer_from:
                compared, score = archive.compared, score_of(ranking, scorer.values)
                if not is_covered(archive, score):
                    insert(archive, score, seating.holder)
                    offer_from = chain.done + rest
                spent += (archive.compared - compared) // COMPARISONS_PER_MOVE
        _steer_penalty(chain, is_allowed(chain.scalarisation, scorer.values), spent)
        chain.done += spent
        rate *= 1 + max(cooling * spent, -0.5)


@kernel
def anneal(
    scorer: Scorer, chain: Chain, ranking: Ranking, archive: Archive, rng: Rng, work: int
) -> int:
    """`advance` the chain from its solution, offering what it passes. Gives the work done."""
    began = chain.done
    load(scorer, chain.solution)
    advance(scorer, chain, ranking, archive, rng, work)
    copy_solution(scorer.seating.holder, chain.solution)
    return chain.done - began


@kernel
def sample_steps(scorer: Scorer, solution: Ints, rng: Rng, steps: Floats) -> None:
    """Add to `steps` the mean size of each value's change, over the random moves that change it."""
    moves = scorer.moves
    load(scorer, solution)
    for target in range(len(steps)):
        total, changes = 0.0, 0
        for _ in range(64):
            propose(moves, scorer.seating, rng, below(rng, len(solution)), 16)
            score_moves(scorer)
            for move in range(moves.count):
                size = abs(moves.change[target, move] + moves.easing[target, move])
                total, changes = total + size, changes + (size > 1e-12)
        steps[target] += total / max(changes, 1)
