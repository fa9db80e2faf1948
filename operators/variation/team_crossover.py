"""Crossover of whole teams. A team is worth the same in the child as in its parent."""

from operators.solutions.seating import NOWHERE, copy_solution, seat_all
from operators.variation.sampling import Builder
from problems.jit.arrays import Ints, Ints2
from problems.jit.kernel import kernel
from problems.model import NOBODY


@kernel
def cross_teams(builder: Builder, children: Ints2, fathers: Ints2, teams: Ints) -> None:
    """Give each child, a copy of its mother, one team of its father. It costs O(seats) a child.

    If someone in that team sits in another of the child's teams, that one is taken from the father
    too, and so on (partition crossover). Nobody is then seated twice, but someone may be left out,
    so this is not for problems that place everyone.
    """
    model, seating, queue = builder.model, builder.seating, builder.queue
    for row in range(len(children)):
        child, father = children[row], fathers[row]
        seat_all(seating, child)
        queue[0], taken, queued = teams[row], 0, 1
        seating.filled[teams[row]] = -1  # This marks a team as queued, until the next `seat_all`.
        while taken < queued:
            first, end = model.first_seat[queue[taken]], model.first_seat[queue[taken] + 1]
            copy_solution(father[first:end], child[first:end])
            taken += 1
            for person in father[first:end]:
                other = seating.team_of[person]
                if person != NOBODY and other != NOWHERE and seating.filled[other] >= 0:
                    queue[queued], seating.filled[other] = other, -1
                    queued += 1
