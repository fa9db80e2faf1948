"""Rematches, from a table of how often each two people share a team."""

import numpy as np

from operators.scoring.measures.tally import Tally
from operators.solutions.moves import Moves
from operators.solutions.seating import NOWHERE, Seating, members_of
from problems.jit.kernel import inline, step
from problems.model import NOBODY, Term


@step
def forget_meetings(term: Term, tally: Tally) -> None:
    """Leave only the meetings of the past in the table, in O(people²)."""
    for one in range(len(tally.meetings)):
        for other in range(len(tally.meetings)):
            tally.meetings[one, other] = term.small_table[one, other]


@inline
def _meet(tally: Tally, one: int, other: int, times: int) -> int:
    """Add 1 or -1 to the meetings of two originals, and return the change in rematches."""
    if one == other or one == NOBODY:
        return 0
    before = tally.meetings[one, other]
    tally.meetings[one, other] = tally.meetings[other, one] = before + times
    return times * (min(before, before + times) > 0)


@step
def count_rematches(term: Term, tally: Tally, seating: Seating) -> None:
    """Measure every team, in O(pairs of teammates). Only those pairs' meetings are made true."""
    codes, teams = term.codes, len(seating.model.min_size)
    for team in range(teams):
        members = members_of(seating, team)
        for one in members:
            for other in members:
                pair = codes[one], codes[other]
                tally.meetings[pair] = term.small_table[pair]
    for team in range(teams):
        members, repeated = members_of(seating, team), 0
        for position in range(len(members)):
            for earlier in members[:position]:
                repeated += _meet(tally, codes[members[position]], codes[earlier], 1)
        tally.value[team] = repeated


@step
def shift_meetings(
    term: Term, tally: Tally, seating: Seating, team: int, leaves: int, joins: int
) -> float:
    """Update the table as one person leaves and one joins, and return the change in rematches.

    It does not matter whether the seating has been changed yet.
    """
    change = 0
    for person in members_of(seating, team):
        if person != leaves and person != joins:
            change += _meet(tally, term.codes[leaves], term.codes[person], -1)
            change += _meet(tally, term.codes[joins], term.codes[person], 1)
    return change


@inline
def _change(
    term: Term, tally: Tally, seating: Seating, team: int, leaves: int, joins: int
) -> float:
    """What `shift_meetings` would return, without changing the table."""
    lost, added = tally.meetings[term.codes[leaves]], tally.meetings[term.codes[joins]]
    change = 0
    for person in members_of(seating, team):
        original = np.uint32(term.codes[np.uint32(person)])
        change += (person != leaves) * (int(added[original] > 0) - int(lost[original] > 1))
    return change


@step
def score_rematches(term: Term, tally: Tally, seating: Seating, moves: Moves) -> None:
    """Score each move in O(members)."""
    team, leaves = moves.team, moves.leaves
    for move in range(moves.count):
        joins, other = moves.joins[move], moves.other_team[move]
        moves.there[move] = 0.0
        if not tally.shares_people:
            moves.here[move] = _change(term, tally, seating, team, leaves, joins)
            if other != NOWHERE:
                moves.there[move] = _change(term, tally, seating, other, joins, leaves)
            continue
        # One pair may change in both teams, so the move is made in the table and taken back.
        moves.here[move] = shift_meetings(term, tally, seating, team, leaves, joins)
        if other != NOWHERE:
            moves.there[move] = shift_meetings(term, tally, seating, other, joins, leaves)
            shift_meetings(term, tally, seating, other, leaves, joins)
        shift_meetings(term, tally, seating, team, joins, leaves)
