"""Terms over pairs of members: dense and sparse sums, the diameter and the spanning tree."""

import numpy as np

from operators.scoring.measures.tally import Tally
from operators.solutions.moves import Moves
from operators.solutions.seating import NOWHERE, Seating, members_of
from problems.jit.arrays import Floats, Ints
from problems.jit.kernel import inline, step
from problems.model import NOBODY, Term


@step
def _small_pairs(term: Term, members: Ints) -> int:
    total = 0
    for position in range(1, len(members), 2):
        one, two = term.small_table[members[position - 1]], term.small_table[members[position]]
        total += one[members[position]]
        for member in members[position + 1 :]:
            total += one[np.uint32(member)] + two[np.uint32(member)]
    return total


@step
def measure_pairs(term: Term, members: Ints) -> float:
    if len(term.small_table):
        return _small_pairs(term, members)
    # Four rows at a time share the loads of `members` and keep four additions in flight.
    first = second = third = fourth = 0.0
    table, whole = term.table, len(members) // 4 * 4
    for position in range(0, whole, 4):
        one, two = table[members[position]], table[members[position + 1]]
        three, four = table[members[position + 2]], table[members[position + 3]]
        first += one[members[position + 1]] + one[members[position + 2]]
        second += one[members[position + 3]] + two[members[position + 2]]
        third += two[members[position + 3]] + three[members[position + 3]]
        for member in members[position + 4 :]:
            later = np.uint32(member)
            first, second = first + one[later], second + two[later]
            third, fourth = third + three[later], fourth + four[later]
    for position in range(whole, len(members)):
        for member in members[position + 1 :]:
            first += table[members[position], member]
    return (first + second) + (third + fourth)


@step
def pairs_after(
    term: Term, tally: Tally, seating: Seating, team: int, leaves: int, joins: int
) -> float:
    value = tally.value[team] - term.table[joins, leaves]
    for person in members_of(seating, team):
        value += term.table[joins, person] - term.table[leaves, person]
    return value


@step
def shift_gains(term: Term, tally: Tally, team: int, leaves: int, joins: int) -> None:
    """Keep a team's gains true as its members change. These loops compile to vector code."""
    gains, lost, added = tally.gains[team], term.table[leaves], term.table[joins]
    for person in range(len(gains)):
        gains[person] += added[person] - lost[person]
    if len(tally.second_gains):
        gains = tally.second_gains[team]
        lost, added = term.second_table[leaves], term.second_table[joins]
        for person in range(len(gains)):
            gains[person] += added[person] - lost[person]


@step
def reset_gains(term: Term, tally: Tally, seating: Seating, team: int) -> None:
    for person in range(tally.gains.shape[1]):
        tally.gains[team, person] = 0.0
    for person in range(tally.second_gains.shape[1]):
        tally.second_gains[team, person] = 0.0
    for person in members_of(seating, team):
        shift_gains(term, tally, team, NOBODY, person)


@inline
def sum_over(numbers: Floats, members: Ints) -> float:
    total = 0.0
    for person in members:
        total += numbers[np.uint32(person)]
    return total


@step
def score_pairs(term: Term, tally: Tally, moves: Moves) -> None:
    team, leaves = moves.team, moves.leaves
    with_team, with_leaver = tally.gains[team], term.table[leaves]
    lost, gains = with_team[leaves], tally.gains
    for move in range(moves.count):
        joins, other = moves.joins[move], moves.other_team[move]
        between = with_leaver[joins]
        moves.here[move] = with_team[joins] - lost - between
        there = gains[other, leaves] - gains[other, joins] - between
        moves.there[move] = there if other != NOWHERE else 0.0


@step
def linked_with(term: Term, seating: Seating, person: int, team: int, but: int) -> float:
    """The sum of the person's links with the members of a team, leaving one out."""
    total = 0.0
    if person != NOBODY:
        for link in range(term.starts[person], term.starts[person + 1]):
            other = term.items[link]
            if seating.team_of[other] == team and other != but:
                total += term.amounts[link]
    return total


@step
def measure_links(term: Term, seating: Seating, team: int) -> float:
    total = 0.0
    for person in members_of(seating, team):
        total += linked_with(term, seating, person, team, NOBODY)
    return total / 2


@step
def measure_diameter(term: Term, members: Ints) -> float:
    longest = 0.0
    for position in range(len(members)):
        for earlier in members[:position]:
            longest = max(longest, term.table[members[position], earlier])
    return longest


@step
def measure_tree(term: Term, tally: Tally, members: Ints) -> float:
    """Prim's algorithm. The people not yet joined stand first in `outside`."""
    outside, reach = tally.codes, tally.more_amounts
    for position in range(len(members)):
        outside[position], reach[position] = members[position], np.inf
    length = 0.0
    for left in range(len(members) - 1, 0, -1):
        newest, nearest = outside[left], 0
        for position in range(left):
            reach[position] = min(reach[position], term.table[newest, outside[position]])
            if reach[position] < reach[nearest]:
                nearest = position
        length += reach[nearest]
        outside[nearest], outside[left - 1] = outside[left - 1], outside[nearest]
        reach[nearest] = reach[left - 1]
    return length
