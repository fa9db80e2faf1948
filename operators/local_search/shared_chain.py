"""One annealing chain that several threads advance together.

The chain runs in rounds of about a millisecond. In each, the teams are divided anew and every part
is annealed by itself. A move between two parts must wait for a round that puts its teams together,
so longer rounds would lose most of the gain.

A thread takes the next part that nobody has taken, and whoever finishes a round's last part starts
the next round. What becomes of a part does not depend on who does it, so any number of threads give
the same result.
"""

import numpy as np

from operators.local_search.annealing import Chain, advance
from operators.local_search.decomposition import Division, divide, teams_of_part
from operators.pareto.archive import Archive
from operators.rng import Rng, below
from operators.scoring.deltas import load_team
from operators.scoring.evaluation import Scorer, settle_violation
from operators.scoring.scalarisation import Ranking
from operators.solutions.seating import NOWHERE, clear, sit
from problems.jit.arrays import Floats, Floats2, Longs
from problems.jit.atomics import count_up, wait_for
from problems.jit.kernel import inline, kernel, step
from problems.jit.structs import Struct

COUNTER_WORDS = 16  # so that no two counters share a line of the processor's cache


class SharedChain(Struct):
    """A chain with the state of its rounds. The chain's work is counted for one part."""

    chain: Chain
    values: Floats  # of the chain's solution, when the round began
    division: Division
    rounds: int
    round_work: int  # of one part
    seed: int = 0  # of the round under way
    # By part, how it left the round:
    steered: Floats2  # the chain's temperature, penalty, evidence and gap
    sums: Floats2  # as in `Chain`
    changes: Floats2  # of the values
    # Counters:
    parts_taken: Longs
    parts_done: Longs
    rounds_begun: Longs


class PartAnnealer(Struct):
    """What one thread works in. Its scorer seats only the teams of the part at hand."""

    scorer: Scorer
    chain: Chain
    rng: Rng
    ranking: Ranking  # These two are not used, since a part is no whole solution.
    archive: Archive


def new_shared_chain(
    chain: Chain, values: Floats, division: Division, rounds: int, round_work: int
) -> SharedChain:
    """The chain, whose solution has these values, before its first round."""
    taken, done, begun = np.zeros((3, COUNTER_WORDS), np.int64)
    return SharedChain(
        chain=chain,
        values=values,
        division=division,
        rounds=rounds,
        round_work=round_work,
        steered=np.zeros((division.parts, 4)),
        sums=np.zeros((division.parts, len(chain.sums))),
        changes=np.zeros((division.parts, len(values))),
        parts_taken=taken,
        parts_done=done,
        rounds_begun=begun,
    )


@step
def _load_part(annealer: PartAnnealer, shared: SharedChain, part: int) -> None:
    """Seat the part's teams, and allow moves only among them."""
    scorer, whole = annealer.scorer, shared.chain
    model, seating, moves = scorer.model, scorer.seating, scorer.moves
    clear(seating)
    for team in range(len(moves.open_teams)):  # Whoever is `NOWHERE` here is in another part.
        moves.open_teams[team] = False
    seats = people = 0
    for team in teams_of_part(shared.division, part):
        for seat in range(model.first_seat[team], model.first_seat[team + 1]):
            sit(seating, seat, whole.solution[seat])
            annealer.chain.looseness[seat] = whole.looseness[seat]
            moves.open_seats[seats] = seat
            seats += 1
        moves.open_teams[team] = True
        load_team(scorer, team)
    moves.open_seat_count = seats
    for pool in range(len(model.in_pool)):
        for person in model.pool_people[model.pool_start[pool] : model.pool_start[pool + 1]]:
            moves.pool_people[np.uint32(people)] = person
            people += seating.team_of[np.uint32(person)] != NOWHERE
        moves.pool_start[pool + 1] = people
    for target in range(len(shared.values)):
        scorer.values[target] = shared.values[target]


@step
def _anneal_part(annealer: PartAnnealer, shared: SharedChain, part: int) -> None:
    scorer, chain, whole = annealer.scorer, annealer.chain, shared.chain
    _load_part(annealer, shared, part)
    chain.done, chain.temperature, chain.penalty = whole.done, whole.temperature, whole.penalty
    chain.evidence, chain.gap = whole.evidence, whole.gap
    for target in range(len(chain.sums)):
        chain.sums[target] = 0.0
    annealer.rng.state = (shared.seed << 32) + part
    advance(
        scorer, chain, annealer.ranking, annealer.archive, annealer.rng, shared.round_work, False
    )
    for seat in scorer.moves.open_seats[: scorer.moves.open_seat_count]:
        whole.solution[seat] = scorer.seating.holder[seat]
        whole.looseness[seat] = chain.looseness[seat]
    steered = shared.steered[part]
    steered[0], steered[1] = chain.temperature, chain.penalty
    steered[2], steered[3] = chain.evidence, chain.gap
    for target in range(len(chain.sums)):
        shared.sums[part, target] = chain.sums[target]
    for target in range(len(shared.values)):
        shared.changes[part, target] = scorer.values[target] - shared.values[target]


@inline
def _total(by_part: Floats2, column: int) -> float:
    total = 0.0
    for part in range(len(by_part)):
        total += by_part[part, column]
    return total


@step
def _end_round(shared: SharedChain) -> None:
    """Add up the parts' changes, and go on with the mean of how they steered."""
    chain, steered, parts = shared.chain, shared.steered, shared.division.parts
    chain.done += shared.round_work
    chain.temperature, chain.penalty = _total(steered, 0) / parts, _total(steered, 1) / parts
    chain.evidence, chain.gap = _total(steered, 2) / parts, _total(steered, 3) / parts
    for target in range(len(chain.sums)):
        chain.sums[target] += _total(shared.sums, target)
    for target in range(len(shared.values)):
        shared.values[target] += _total(shared.changes, target)
    settle_violation(shared.values)


@step
def _begin_round(shared: SharedChain) -> None:
    divide(shared.division, shared.chain.solution)
    shared.seed = below(shared.division.rng, 2**31 - 1)
    count_up(shared.rounds_begun)


@kernel
def anneal_parts(annealer: PartAnnealer, shared: SharedChain, most: int) -> bool:
    """Anneal up to `most` parts, while other threads do the same. False once none is left."""
    parts = shared.division.parts
    for _ in range(most):
        taken = count_up(shared.parts_taken)
        if taken >= shared.rounds * parts:
            return False
        if taken == 0:
            _begin_round(shared)
        wait_for(shared.rounds_begun, taken // parts + 1)
        _anneal_part(annealer, shared, taken % parts)
        if (count_up(shared.parts_done) + 1) % parts == 0:
            _end_round(shared)
            _begin_round(shared)
    return True
