"""Terms that count only the worst team of each round, instead of the sum over teams."""

import numpy as np

from operators.scoring.measures.tally import Tally
from operators.solutions.moves import Moves
from operators.solutions.seating import NOWHERE, Seating
from problems.jit.arrays import Floats
from problems.jit.kernel import inline, step
from problems.model import NOBODY, Term


@inline
def _badness(term: Term, tally: Tally, seating: Seating, team: int) -> float:
    """The team's weighted measure. Any team is worse than an empty one, or than `NOWHERE`."""
    return term.weight * tally.value[team] if seating.size[team] else -np.inf


@inline
def _or_zero(worst: float) -> float:
    """If every team is empty, the worst measures 0."""
    return worst if worst > -np.inf else 0.0


@inline
def _teams_a_round(tally: Tally) -> int:
    return (len(tally.value) - 1) // len(tally.worst)


@step
def find_worst(term: Term, tally: Tally, seating: Seating, round_: int) -> float:
    """Note and return the weighted measure of the round's worst team, in O(teams).

    The three worst teams are noted, so that one is left whichever two a move changes.
    """
    first = second = third = NOWHERE
    teams, listed = _teams_a_round(tally), tally.worst_teams[round_]
    for team in range(round_ * teams, (round_ + 1) * teams):
        badness = _badness(term, tally, seating, team)
        if badness > _badness(term, tally, seating, third):
            third = team
            if badness > _badness(term, tally, seating, second):
                second, third = team, second
                if badness > _badness(term, tally, seating, first):
                    first, second = team, first
    listed[0], listed[1], listed[2] = first, second, third
    tally.worst[round_] = _or_zero(_badness(term, tally, seating, first))
    return tally.worst[round_]


@step
def update_worst(term: Term, tally: Tally, seating: Seating, team: int, other: int) -> float:
    """Update the worst teams after two teams changed, and return the change in the worst value."""
    round_ = team // _teams_a_round(tally)
    changed = max(_badness(term, tally, seating, team), _badness(term, tally, seating, other))
    matters = changed > _badness(term, tally, seating, tally.worst_teams[round_, 2])
    for listed in tally.worst_teams[round_]:
        matters |= listed != NOWHERE and (listed == team or listed == other)
    before = tally.worst[round_]
    return find_worst(term, tally, seating, round_) - before if matters else 0.0


@step
def set_band(term: Term, tally: Tally, seating: Seating) -> None:
    """Set the band of teams that the easing rewards: from the worst down to the average."""
    total = worst = 0.0
    running = 0
    for team in range(len(tally.value) - 1):
        total += term.weight * tally.value[team]
        running += seating.size[team] > 0
    for each in tally.worst:
        worst += each / len(tally.worst)
    mean = total / max(running, 1)
    band = worst - mean
    tally.band = band if band > 1e-9 * abs(mean) else max(abs(mean), abs(term.weight)) / 4 + 1e-300


@inline
def _pressure(tally: Tally, above_worst: float) -> float:
    """A team's share of the easing: 0 below the band, and rising as a square within it."""
    return max(above_worst + tally.band, 0.0) ** 2 / (2 * tally.band)


@step
def add_worst_changes(
    term: Term, tally: Tally, seating: Seating, moves: Moves, change: Floats, easing: Floats
) -> None:
    """Turn each move's changes to two teams into its change to the worst value, in O(1).

    Most moves leave the worst team alone, and when several tie no single move helps. The easing
    rewards any team near the worst for improving, which gives the search a slope to follow.
    """
    team, round_ = moves.team, moves.team // _teams_a_round(tally)
    before, now = _badness(term, tally, seating, team), tally.worst[round_]
    for move in range(moves.count):
        other = moves.other_team[move]
        growth = int(moves.joins[move] != NOBODY) - int(moves.leaves != NOBODY)
        other_before = _badness(term, tally, seating, other)
        after = other_after = -np.inf
        if seating.size[team] + growth:
            after = term.weight * (tally.value[team] + moves.here[move])
        if other != NOWHERE and seating.size[other] - growth:
            other_after = other_before + term.weight * moves.there[move]
        worst = max(after, other_after)
        for listed in tally.worst_teams[round_]:
            if listed != team and listed != other:
                worst = max(worst, _badness(term, tally, seating, listed))
        change[move] += _or_zero(worst) - now
        easing[move] += (
            _pressure(tally, after - now)
            - _pressure(tally, before - now)
            + _pressure(tally, other_after - now)
            - _pressure(tally, other_before - now)
        )
