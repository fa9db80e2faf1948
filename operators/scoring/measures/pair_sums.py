"""Terms that sum a table, dense or sparse, over the pairs of a team's members.

A person's gain for a team is the sum of their values with its members. A dense term keeps every
gain where that table is small enough, and a move is then scored in O(1).
"""

import numpy as np

from operators.scoring.measures.tally import Tally
from operators.solutions.moves import Moves
from operators.solutions.seating import NOWHERE, Seating, members_of
from problems.jit.arrays import Floats, Ints
from problems.jit.kernel import inline, step
from problems.model import NOBODY, Term


@step
def _small_pairs(term: Term, members: Ints) -> int:
    """The sum over pairs from the table of bytes, two rows at a time."""
    total = 0
    for position in range(1, len(members), 2):
        one, two = term.small_table[members[position - 1]], term.small_table[members[position]]
        total += one[members[position]]
        for member in members[position + 1 :]:
            total += one[np.uint32(member)] + two[np.uint32(member)]
    return total


@step
def measure_pairs(term: Term, members: Ints) -> float:
    """The sum over all pairs of members, in O(members²)."""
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
    """The sum after a move, in O(members), for a term that keeps no gains."""
    value = tally.value[team] - term.table[joins, leaves]
    for person in members_of(seating, team):
        value += term.table[joins, person] - term.table[leaves, person]
    return value


@step
def shift_gains(term: Term, tally: Tally, team: int, leaves: int, joins: int) -> None:
    """Update a team's gains as one person leaves and one joins, in O(people) of vector code."""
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
    """Work out a team's gains from its members, in O(members × people)."""
    for person in range(tally.gains.shape[1]):
        tally.gains[team, person] = 0.0
    for person in range(tally.second_gains.shape[1]):
        tally.second_gains[team, person] = 0.0
    for person in members_of(seating, team):
        shift_gains(term, tally, team, NOBODY, person)


@inline
def sum_over(numbers: Floats, members: Ints) -> float:
    """The sum of the members' numbers."""
    total = 0.0
    for person in members:
        total += numbers[np.uint32(person)]
    return total


@step
def score_pairs(term: Term, tally: Tally, moves: Moves) -> None:
    """Score each move in O(1), from the gains."""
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
    """The sum of the person's links with the members of a team other than `but`."""
    total = 0.0
    if person != NOBODY:
        for link in range(term.starts[person], term.starts[person + 1]):
            other = term.items[link]
            if seating.team_of[other] == team and other != but:
                total += term.amounts[link]
    return total


@step
def score_links(term: Term, tally: Tally, seating: Seating, moves: Moves) -> None:
    """Score each move by one scan of the newcomer's sparse row.

    The leaver's links with each team are added up once, in the summary, and cleared afterwards.
    """
    team, leaves, team_of, pull = moves.team, moves.leaves, seating.team_of, tally.summary
    first, end = (term.starts[leaves], term.starts[leaves + 1]) if leaves != NOBODY else (0, 0)
    for link in range(first, end):
        pull[team_of[np.uint32(term.items[np.uint32(link)])], 0] += term.amounts[np.uint32(link)]
    for move in range(moves.count):
        joins, other = moves.joins[move], moves.other_team[move]
        gained = lost = between = 0.0
        if joins != NOBODY:
            for link in range(term.starts[joins], term.starts[joins + 1]):
                person, amount = term.items[np.uint32(link)], term.amounts[np.uint32(link)]
                where = team_of[np.uint32(person)]
                gained += amount * (where == team)
                lost += amount * (where == other)
                between += amount * (person == leaves)
        moves.here[move] = gained - between - pull[team, 0]
        moves.there[move] = pull[other, 0] - between - lost if other != NOWHERE else 0.0
    for link in range(first, end):
        pull[team_of[np.uint32(term.items[np.uint32(link)])], 0] = 0.0


@step
def measure_links(term: Term, seating: Seating, team: int) -> float:
    """The sum of the links within the team, by a scan of each member's sparse row."""
    total = 0.0
    for person in members_of(seating, team):
        total += linked_with(term, seating, person, team, NOBODY)
    return total / 2
