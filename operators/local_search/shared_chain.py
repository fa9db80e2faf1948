"""One annealing chain that several threads advance together.

The chain runs in rounds of under a millisecond. In each, the teams are divided anew and every part
is annealed by itself. A move between two parts must wait for the next round, so longer rounds would
lose most of the gain.
"""

import numpy as np

from operators.local_search.annealing import Chain
from operators.local_search.parts import (
    MOST_DEFERRED,
    Deferred,
    divide,
    hand_over,
    new_deferred,
)
from operators.rng import Rng
from operators.scoring.evaluation import settle_violation
from operators.scoring.replicas import Replica
from problems.jit.arrays import Flags, Floats, Floats2, Ints, Longs
from problems.jit.atomics import count_up
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct

COUNTER_WORDS = 16  # so that no two counters share a line of the processor's cache


class SharedChain(Struct):
    """A chain with the state of its rounds. The chain's work is counted for one part."""

    chain: Chain  # Its own solution is left as it was.
    # Two solutions that take turns: parts read one in a round, and write their teams to the other.
    replicas: tuple[Replica, ...]
    values: Floats  # of the solution, when the round began
    parts: int
    rounds: int
    round_work: int  # of one part
    seed: int
    rng: Rng
    teams: Ints  # all of them
    part_of: Ints  # by team
    tied: Flags  # scratch, by team
    due: Deferred  # the moves that were deferred to this round
    # By part, how it left the round:
    deferred: tuple[Deferred, ...]
    steered: Floats2  # the chain's temperature, penalty, evidence and gap
    sums: Floats2  # as in `Chain`
    changes: Floats2  # of the values
    # Counters:
    parts_taken: Longs
    parts_done: Longs
    rounds_begun: Longs


def new_shared_chain(
    chain: Chain, replicas: list[Replica], parts: int, rounds: int, round_work: int, seed: int
) -> SharedChain:
    """The chain before its first round. Its solution is loaded into the first of two replicas."""
    taken, done, begun = np.zeros((3, COUNTER_WORDS), np.int64)
    values, teams = replicas[0].scorer.values.copy(), len(replicas[0].versions)
    return SharedChain(
        chain=chain,
        replicas=tuple(replicas),
        values=values,
        parts=parts,
        rounds=rounds,
        round_work=round_work,
        seed=seed,
        rng=Rng(state=~seed),
        teams=np.arange(teams),
        part_of=np.zeros(teams),
        tied=np.zeros(teams, bool),
        due=new_deferred(parts * MOST_DEFERRED),
        deferred=tuple(new_deferred(MOST_DEFERRED) for _ in range(parts)),
        steered=np.zeros((parts, 4)),
        sums=np.zeros((parts, len(chain.sums))),
        changes=np.zeros((parts, len(values))),
        parts_taken=taken,
        parts_done=done,
        rounds_begun=begun,
    )


def final_solution(shared: SharedChain) -> Ints:
    """The solution after the last round. It is not a copy."""
    return shared.replicas[shared.rounds % 2].scorer.seating.holder


@inline
def _total(by_part: Floats2, column: int) -> float:
    total = 0.0
    for part in range(len(by_part)):
        total += by_part[part, column]
    return total


@step
def end_round(shared: SharedChain) -> None:
    """Add up the parts' changes, and go on with the mean of how they steered."""
    chain, steered, parts = shared.chain, shared.steered, shared.parts
    chain.done += shared.round_work
    chain.temperature, chain.penalty = _total(steered, 0) / parts, _total(steered, 1) / parts
    chain.evidence, chain.gap = _total(steered, 2) / parts, _total(steered, 3) / parts
    for target in range(len(chain.sums)):
        chain.sums[target] += _total(shared.sums, target)
    for target in range(len(shared.values)):
        shared.values[target] += _total(shared.changes, target)
    settle_violation(shared.values)
    shared.due.count = 0
    for part in range(parts):
        hand_over(shared.deferred[part], shared.due)


@step
def begin_round(shared: SharedChain) -> None:
    """Divide the teams anew, and let the threads that wait go on."""
    model = shared.replicas[0].scorer.model
    divide(model, shared.due, shared.parts, shared.rng, shared.part_of, shared.tied)
    count_up(shared.rounds_begun)
