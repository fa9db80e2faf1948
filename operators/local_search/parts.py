"""Dividing the teams of one solution into parts that can be annealed at the same time.

A cost that is a sum over teams changes by the sum of what happens in each part. A part may score a
move into a team of another part, but not make it. It defers the move, and the next division puts
both teams into one part.
"""

import numpy as np

from operators.rng import Rng, shuffle
from operators.solutions.moves import Moves, add_candidate, add_vacancy, focus
from operators.solutions.seating import NOWHERE, Seating
from problems.jit.arrays import Flags, Floats, Ints
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct
from problems.model import NOBODY, Model

MOST_DEFERRED = 256  # by one part in one round; any more are dropped


class Deferred(Struct):
    """Moves that were accepted but not made, as in `Moves`, in the first `count` places."""

    count: int = 0
    seat: Ints
    person: Ints
    other_team: Ints
    cost: Floats  # that was accepted


class ChainPart(Struct):
    """The teams that a chain may change, if it has only some of them.

    Its arrays are by team, and end in an entry for `NOWHERE`, which every part owns.
    """

    owns: Flags  # empty for a chain that has all teams
    changed: Flags
    deferred: Deferred


def new_deferred(room: int) -> Deferred:
    """An empty list with room for this many moves."""
    seat, person, other_team, cost = np.zeros((4, room))
    return Deferred(seat=seat, person=person, other_team=other_team, cost=cost)


def new_part(teams: int) -> ChainPart:
    """A part of a solution with this many teams, which owns none of them yet."""
    owns, changed = np.zeros((2, teams + 1), bool)
    owns[NOWHERE] = True
    return ChainPart(owns=owns, changed=changed, deferred=new_deferred(MOST_DEFERRED))


WHOLE = ChainPart(owns=np.zeros(0, bool), changed=np.zeros(0, bool), deferred=new_deferred(0))


@inline
def _append(deferred: Deferred, seat: int, person: int, other_team: int, cost: float) -> None:
    place = deferred.count
    if place < len(deferred.seat):
        deferred.seat[place], deferred.person[place] = seat, person
        deferred.other_team[place], deferred.cost[place] = other_team, cost
        deferred.count = place + 1


@inline
def claim(part: ChainPart, moves: Moves, move: int, cost: float) -> bool:
    """Whether the move may be made now. If so its teams count as changed; if not it is deferred."""
    if not len(part.owns):
        return True
    other = moves.other_team[move]
    if not part.owns[other]:
        _append(part.deferred, moves.seat, moves.person[move], other, cost)
        return False
    part.changed[moves.team] = part.changed[other] = True
    return True


@step
def hand_over(source: Deferred, target: Deferred) -> None:
    """Take all moves off one list, and add them to another."""
    for n in range(source.count):
        _append(target, source.seat[n], source.person[n], source.other_team[n], source.cost[n])
    source.count = 0


@inline
def propose_deferred(moves: Moves, seating: Seating, deferred: Deferred, place: int) -> None:
    """Make a batch of one deferred move. It is empty if the move is no longer allowed."""
    focus(moves, seating, deferred.seat[place])
    if deferred.person[place] == NOBODY:
        add_vacancy(moves, seating, deferred.other_team[place])
    else:
        add_candidate(moves, seating, deferred.person[place])


@step
def divide(
    model: Model, deferred: Deferred, parts: int, rng: Rng, part_of: Ints, tied: Flags
) -> None:
    """Deal the teams evenly to the parts, at random. Then bring those of deferred moves together.

    `tied` is scratch, by team. A move whose teams are both tied to other moves may stay apart.
    """
    part = 0
    for team in range(len(part_of)):
        part_of[team], tied[team] = part, False
        part = part + 1 if part + 1 < parts else 0
    shuffle(rng, part_of, len(part_of))
    for place in range(deferred.count):
        team, other = model.seat_team[deferred.seat[place]], deferred.other_team[place]
        if not tied[other]:
            part_of[other] = part_of[team]
        elif not tied[team]:
            part_of[team] = part_of[other]
        tied[team] = tied[other] = True
