"""Copies of one loaded solution, kept up to date team by team.

Each thread of a shared chain scores moves on a copy of its own. If they all wrote to one, they
would keep taking the same lines of the processor's cache from each other.
"""

import numpy as np

from operators.scoring.evaluation import Scorer, new_scorer
from operators.scoring.measures.tally import Tally
from operators.solutions.seating import Seating
from problems.jit.arrays import Floats2, Ints
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct
from problems.model import NOBODY

UNKNOWN = -1  # the version of a team that has not been copied yet


class Replica(Struct):
    """A scorer of a solution in which everyone is placed, without its values."""

    scorer: Scorer
    versions: Ints  # by team: two replicas have the same team if they have the same version of it
    # Gains take long to copy. All replicas share them unless moves follow wishes, as only those
    # moves read the teams of another thread.
    has_own_gains: bool


def as_replica(scorer: Scorer) -> Replica:
    """The scorer as a replica. Call `start_from` before it is used."""
    teams, has_wishes = len(scorer.model.min_size), len(scorer.moves.wish_terms) > 0
    return Replica(scorer=scorer, versions=np.zeros(teams), has_own_gains=has_wishes)


def new_replica(original: Replica) -> Replica:
    """A further replica, with a scorer of its own."""
    replica = as_replica(new_scorer(original.scorer.model))
    if not replica.has_own_gains:
        for own, shared in zip(replica.scorer.tallies, original.scorer.tallies, strict=True):
            own.gains, own.second_gains = shared.gains, shared.second_gains
    return replica


def start_from(loaded: Replica, others: list[Replica]) -> None:
    """Make the loaded solution every team's first version, which the others have yet to copy."""
    loaded.versions[:] = 0
    for replica in others:
        replica.versions[:], replica.scorer.moves_scored = UNKNOWN, 0


@inline
def _copy_seats(source: Seating, target: Seating, team: int) -> None:
    target.size[team], target.filled[team] = source.size[team], source.filled[team]
    for position in range(source.model.first_seat[team], source.model.first_seat[team + 1]):
        seat = np.uint32(position)
        target.holder[seat], target.members[seat] = source.holder[seat], source.members[seat]
        if source.holder[seat] != NOBODY:
            person = np.uint32(source.holder[seat])
            target.seat_of[person], target.team_of[person] = source.seat_of[person], team
            target.seats_held[person] = source.seats_held[person]


@inline
def _copy_row(source: Floats2, target: Floats2, row: int) -> None:
    for column in range(source.shape[1]):
        target[row, column] = source[row, column]


@inline
def _copy_tally(source: Tally, target: Tally, team: int, with_gains: bool) -> None:
    target.value[team] = source.value[team]
    _copy_row(source.summary, target.summary, team)
    for code in range(source.counts.shape[1]):
        target.counts[team, code] = source.counts[team, code]
    for word in range(source.common.shape[1]):
        target.common[team, word] = source.common[team, word]
        target.nearly_common[team, word] = source.nearly_common[team, word]
    if with_gains:
        _copy_row(source.gains, target.gains, team)
        _copy_row(source.second_gains, target.second_gains, team)


@step
def catch_up(source: Replica, target: Replica, teams: Ints, scratch: Ints) -> None:
    """Copy those of the teams that the target has in another version than the source."""
    count, theirs, ours = 0, source.versions, target.versions
    for team in teams:
        scratch[np.uint32(count)] = team
        count += theirs[np.uint32(team)] != ours[np.uint32(team)]
    for team in scratch[:count]:
        ours[team] = theirs[team]
        _copy_seats(source.scorer.seating, target.scorer.seating, team)
    for number in range(len(source.scorer.tallies)):
        known, stale = source.scorer.tallies[number], target.scorer.tallies[number]
        for team in scratch[:count]:
            _copy_tally(known, stale, team, source.has_own_gains)
