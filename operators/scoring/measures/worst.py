"""Terms that count only their worst team, instead of the sum over teams."""

import numpy as np

from operators.scoring.measures.tally import Tally
from operators.solutions.moves import Moves
from operators.solutions.seating import NOWHERE
from problems.jit.kernel import inline, step
from problems.model import Term


@inline
def _badness(term: Term, tally: Tally, team: int) -> float:
    return -np.inf if team == NOWHERE else term.weight * tally.value[team]


@step
def find_worst(term: Term, tally: Tally) -> float:
    """The weighted measure of the worst team, in O(teams).

    The three worst teams are noted, so that one is left whichever two a move changes.
    """
    first = second = third = NOWHERE
    for team in range(len(tally.value) - 1):
        badness = _badness(term, tally, team)
        if badness > _badness(term, tally, third):
            third = team
            if badness > _badness(term, tally, second):
                second, third = team, second
                if badness > _badness(term, tally, first):
                    first, second = team, first
    tally.worst_teams[0], tally.worst_teams[1], tally.worst_teams[2] = first, second, third
    return _badness(term, tally, first)


@step
def update_worst(term: Term, tally: Tally, team: int, other: int) -> float:
    """Update the worst teams after two teams changed, and return the change in the worst value."""
    matters = max(_badness(term, tally, team), _badness(term, tally, other)) > _badness(
        term, tally, tally.worst_teams[2]
    )
    for listed in tally.worst_teams:
        matters |= listed != NOWHERE and (listed == team or listed == other)
    before = tally.worst
    if matters:
        tally.worst = find_worst(term, tally)
    return tally.worst - before


@step
def set_band(term: Term, tally: Tally) -> None:
    """Set the band of teams that the easing rewards: from the worst down to the average."""
    mean = 0.0
    for team in range(len(tally.value) - 1):
        mean += _badness(term, tally, team) / (len(tally.value) - 1)
    band = tally.worst - mean
    tally.band = band if band > 1e-9 * abs(mean) else max(abs(mean), abs(term.weight)) / 4 + 1e-300


@inline
def _pressure(tally: Tally, badness: float) -> float:
    """A team's share of the easing: 0 below the band, and rising as a square within it."""
    return max(badness - tally.worst + tally.band, 0.0) ** 2 / (2 * tally.band)


@step
def add_worst_changes(term: Term, tally: Tally, moves: Moves) -> None:
    """Turn each move's changes to two teams into its change to the worst value, in O(1).

    Most moves leave the worst team alone, and when several tie no single move helps. The easing
    rewards any team near the worst for improving, which gives the search a slope to follow.
    """
    before = _badness(term, tally, moves.team)
    for move in range(moves.count):
        other = moves.other_team[move]
        other_before = _badness(term, tally, other)
        after = before + term.weight * moves.here[move]
        other_after = other_before + term.weight * moves.there[move]
        worst = max(after, other_after)
        for team in tally.worst_teams:
            if team != moves.team and team != other:
                worst = max(worst, _badness(term, tally, team))
        moves.change[term.target, move] += worst - tally.worst
        moves.easing[term.target, move] += (
            _pressure(tally, after)
            - _pressure(tally, before)
            + _pressure(tally, other_after)
            - _pressure(tally, other_before)
        )
