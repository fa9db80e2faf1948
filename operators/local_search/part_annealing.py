"""What each thread of a shared chain does.

A thread takes the next part that nobody has taken, and whoever finishes a round's last part starts
the next round. Every part sees the other teams as they were when the round began. So what becomes
of it does not depend on who does it or when, and any number of threads give the same result.
"""

import numpy as np

from operators.local_search.annealing import FLAT, Chain, advance, take_move
from operators.local_search.parts import (
    Deferred,
    hand_over,
    new_part,
    propose_deferred,
)
from operators.local_search.shared_chain import SharedChain, begin_round, end_round
from operators.pareto.archive import Archive
from operators.rng import Rng
from operators.scoring.deltas import score_moves
from operators.scoring.replicas import Replica, catch_up
from operators.scoring.scalarisation import Ranking, scalarise_moves
from problems.jit.arrays import Ints
from problems.jit.atomics import count_up, wait_for
from problems.jit.kernel import kernel, step
from problems.jit.structs import Struct


class PartAnnealer(Struct):
    """What one thread works in."""

    replica: Replica
    chain: Chain  # with a `part` of its own
    rng: Rng
    teams: Ints  # scratch: those of the part
    behind: Ints  # scratch, by team
    ranking: Ranking  # These two are not used, since a part is no whole solution.
    archive: Archive


def new_annealer(
    replica: Replica, chain: Chain, ranking: Ranking, archive: Archive
) -> PartAnnealer:
    """What one thread needs to anneal parts of the chain."""
    own = {name: np.copy(getattr(chain, name)) for name in ("looseness", "sums", "costs")}
    teams = len(replica.versions)
    return PartAnnealer(
        replica=replica,
        chain=chain.replace(part=new_part(teams), **own),
        rng=Rng(state=0),
        teams=np.zeros(teams),
        behind=np.zeros(teams),
        ranking=ranking,
        archive=archive,
    )


@step
def _open_part(annealer: PartAnnealer, shared: SharedChain, number: int) -> int:
    """Make batches only around the part's seats, and of its people. Gives how many teams it has."""
    scorer, chain, owns = annealer.replica.scorer, annealer.chain, annealer.chain.part.owns
    model, moves, team_of = scorer.model, scorer.moves, scorer.seating.team_of
    teams = seats = people = 0
    for team in range(len(shared.part_of)):
        owns[team], annealer.teams[np.uint32(teams)] = shared.part_of[team] == number, team
        teams += owns[team]
    for team in annealer.teams[:teams]:
        for seat in range(model.first_seat[team], model.first_seat[team + 1]):
            chain.looseness[seat], moves.open_seats[seats] = shared.chain.looseness[seat], seat
            seats += 1
    moves.open_seat_count = seats
    for pool in range(len(model.in_pool)):
        for person in model.pool_people[model.pool_start[pool] : model.pool_start[pool + 1]]:
            moves.pool_people[np.uint32(people)] = person
            people += owns[team_of[np.uint32(person)]]
        moves.pool_start[pool + 1] = people
    return teams


@step
def _make_due_moves(annealer: PartAnnealer, due: Deferred) -> None:
    """Make the part's share of the deferred moves, unless they have become dearer."""
    scorer, chain = annealer.replica.scorer, annealer.chain
    for place in range(due.count):
        if not chain.part.owns[scorer.model.seat_team[due.seat[place]]]:
            continue
        chain.looseness[due.seat[place]] = 1.0
        propose_deferred(scorer.moves, scorer.seating, due, place)
        if scorer.moves.count:
            score_moves(scorer)
            scalarise_moves(scorer, chain.scalarisation, chain.penalty, chain.costs)
            if chain.costs[0] <= max(due.cost[place], 0.0) + FLAT:
                take_move(scorer, chain, 0)


@step
def _anneal_part(annealer: PartAnnealer, shared: SharedChain, round_: int, number: int) -> None:
    replica, chain, whole = annealer.replica, annealer.chain, shared.chain
    scorer, part = replica.scorer, chain.part
    catch_up(shared.replicas[round_ % 2], replica, shared.teams, annealer.behind)
    teams = annealer.teams[: _open_part(annealer, shared, number)]
    chain.done, chain.temperature, chain.penalty = whole.done, whole.temperature, whole.penalty
    chain.evidence, chain.gap = whole.evidence, whole.gap
    for target in range(len(chain.sums)):
        chain.sums[target] = 0.0
    for target in range(len(scorer.values)):
        scorer.values[target] = shared.values[target]
    _make_due_moves(annealer, shared.due)
    if len(teams):
        advance(scorer, chain, annealer.ranking, annealer.archive, annealer.rng, shared.round_work)
    for team in teams:
        if part.changed[team]:
            replica.versions[team], part.changed[team] = round_ + 1, False
    for seat in scorer.moves.open_seats[: scorer.moves.open_seat_count]:
        whole.looseness[seat] = chain.looseness[seat]
    catch_up(replica, shared.replicas[(round_ + 1) % 2], teams, annealer.behind)
    hand_over(part.deferred, shared.deferred[number])
    steered = shared.steered[number]
    steered[0], steered[1] = chain.temperature, chain.penalty
    steered[2], steered[3] = chain.evidence, chain.gap
    for target in range(len(chain.sums)):
        shared.sums[number, target] = chain.sums[target]
    for target in range(len(scorer.values)):
        shared.changes[number, target] = scorer.values[target] - shared.values[target]


@kernel
def anneal_parts(annealer: PartAnnealer, shared: SharedChain, most: int) -> bool:
    """Anneal up to `most` parts, while other threads do the same. False once none is left."""
    parts = shared.parts
    for _ in range(most):
        taken = count_up(shared.parts_taken)
        if taken >= shared.rounds * parts:
            return False
        if taken == 0:
            begin_round(shared)
        wait_for(shared.rounds_begun, taken // parts + 1)
        annealer.rng.state = shared.seed + taken
        _anneal_part(annealer, shared, taken // parts, taken % parts)
        if (count_up(shared.parts_done) + 1) % parts == 0:
            end_round(shared)
            begin_round(shared)
    return True
