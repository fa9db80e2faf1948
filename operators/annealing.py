"""Simulated annealing toward one aim, offering the solutions that it passes to the archive.

No temperature is set by hand. A chain is told what share of moves should go uphill at its start and
at its end, and steers its temperature to follow that. In the same way it steers the penalty for
broken rules, so as to be feasible about half of the time. Neither depends on a problem's units.
"""

import numpy as np

from operators.aim import Aim, Goal, score_of, weigh_moves
from operators.archive import Archive, insert, is_covered, is_full
from operators.chance import Chance, below
from operators.deltas import load, make_move, score_moves
from operators.evaluation import Scorer
from operators.moves import BATCH, ROOM, propose
from operators.seating import copy_solution
from problems.arrays import Floats, Ints
from problems.kernel import inline, kernel
from problems.structs import Struct

# A move is made if its cost over the temperature is under the next of these exponential quantiles.
# That is the Metropolis rule, without a random number and an exponential for each move.
_QUANTILES = 8191
TOLERANCES = np.resize(
    -np.log((np.random.default_rng(0).permutation(_QUANTILES) + 0.5) / _QUANTILES),
    _QUANTILES + ROOM,
)
FLAT = 1e-9  # aims are scaled so that a typical move costs 1; this little is no cost at all
QUENCH = 0.97  # after this share of a chain, no move goes uphill

# Work is counted in scored moves. Other steps count as the moves that would take as long.
BATCH_WORK, MOVE_WORK, COMPARISONS_PER_MOVE = 6, 20, 16


class Chain(Struct):
    """One annealing run, which can be stopped and taken up again."""

    solution: Ints
    aim: Aim
    length: int  # in work
    first_rate: float  # of uphill moves
    last_rate: float
    patience: float  # the work in which the penalty may grow or shrink by a factor of e
    temperature: float
    penalty: float
    done: int = 0
    evidence: float = 0.0  # uphill moves made or due so far: the more, the gentler the steering
    gap: float = 8.0  # how many moves have lately been tried for each one made
    costs: Floats  # scratch
    tolerances: Floats


@inline
def _first_accepted(chain: Chain, chance: Chance, count: int, temperature: float) -> int:
    tolerances = chain.tolerances[below(chance, _QUANTILES) :]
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


@kernel
def anneal(
    scorer: Scorer, chain: Chain, goal: Goal, archive: Archive, chance: Chance, work: int
) -> int:
    """Go on with the chain for about `work`, or until it ends or the archive is full.

    Gives the work done.
    """
    moves, seating = scorer.moves, scorer.seating
    load(scorer, chain.solution)
    began, until = chain.done, min(chain.done + work, chain.length)
    cooling = np.log(chain.last_rate / chain.first_rate) / (QUENCH * chain.length)
    rate = chain.first_rate * np.exp(cooling * chain.done)
    # Copying a large solution at every small gain would take longer than finding the gains.
    rest, offer_from = len(chain.solution) // 8 - 32, 0
    while chain.done < until and not is_full(archive):
        propose(moves, seating, chance, min(int(chain.gap / 2) + 8, BATCH))
        score_moves(scorer)
        count, quenching = moves.count, chain.done > QUENCH * chain.length
        weigh_moves(scorer, chain.aim, 1e6 if quenching else chain.penalty, chain.costs)
        move = _first_accepted(chain, chance, count, 0.0 if quenching else chain.temperature)
        made, tried, spent = move < count, min(move + 1, count), count + BATCH_WORK
        if not quenching:
            gain = min(max(100 / (rate * chain.length), 0.001), 0.1)
            _steer(chain, rate * tried, made and chain.costs[move] > FLAT, gain)
        chain.gap = min(chain.gap + (tried - made * chain.gap) / 32, 2.0 * BATCH)
        if made:
            make_move(scorer, move)
            compared, score = archive.compared, score_of(goal, scorer.values)
            if chain.done >= offer_from and not is_covered(archive, score):
                insert(archive, score, seating.holder)
                offer_from = chain.done + rest
            spent += MOVE_WORK + (archive.compared - compared) // COMPARISONS_PER_MOVE
        _steer_penalty(chain, scorer.values[-1] == 0, spent)
        chain.done += spent
        rate *= 1 + max(cooling * spent, -0.5)
    copy_solution(seating.holder, chain.solution)
    return chain.done - began


@kernel
def sample_steps(scorer: Scorer, solution: Ints, chance: Chance, steps: Floats) -> None:
    """Add to `steps` the mean size of each value's change, over the random moves that change it."""
    moves = scorer.moves
    load(scorer, solution)
    for target in range(len(steps)):
        total, changes = 0.0, 0
        for _ in range(64):
            propose(moves, scorer.seating, chance, 16)
            score_moves(scorer)
            for move in range(moves.count):
                size = abs(moves.change[target, move] + moves.easing[target, move])
                total, changes = total + size, changes + (size > 1e-12)
        steps[target] += total / max(changes, 1)
