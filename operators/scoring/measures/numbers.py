"""Terms over one number for each person: totals, limits, means, ranges, seats and places."""

import numpy as np

from operators.scoring.measures.tally import Tally
from operators.solutions.moves import Moves
from operators.solutions.seating import NOWHERE, Seating, members_of
from problems.jit.arrays import Floats
from problems.jit.kernel import inline, step
from problems.model import LIMITS, NOBODY, Term


@inline
def _outside(total: float, low: float, high: float) -> float:
    outside = low - total if low - total > total - high else total - high
    return outside if outside > 1e-12 * abs(total) + 1e-12 else 0.0  # allow for rounding


@inline
def _of_total(term: Term, total: float, size: float) -> float:
    """The measure of a team with this sum and size. Limits do not bind an empty team."""
    if term.kind != LIMITS:
        return total
    return _outside(total, term.low, term.high) if size else 0.0


@inline
def _growth(moves: Moves, move: int) -> int:
    return int(moves.joins[move] != NOBODY) - int(moves.leaves != NOBODY)


@step
def measure_total(term: Term, tally: Tally, seating: Seating, team: int) -> float:
    """The members' sum, or how far it is outside the limits. The summary keeps sum and size."""
    total = 0.0
    for person in members_of(seating, team):
        total += term.numbers[person]
    tally.summary[team, 0], tally.summary[team, 1] = total, seating.size[team]
    return _of_total(term, total, seating.size[team])


@step
def score_total(term: Term, tally: Tally, moves: Moves) -> None:
    """Score each move in O(1), from each team's sum."""
    numbers, team, summary = term.numbers, moves.team, tally.summary
    lost, value = numbers[moves.leaves], tally.value[team]
    total, size = summary[team, 0], summary[team, 1]
    for move in range(moves.count):
        gain, other = numbers[moves.joins[move]] - lost, moves.other_team[move]
        growth = _growth(moves, move)
        moves.here[move] = _of_total(term, total + gain, size + growth) - value
        there = _of_total(term, summary[other, 0] - gain, summary[other, 1] - growth)
        moves.there[move] = there - tally.value[other] if other != NOWHERE else 0.0


@step
def add_team_total(term: Term, tally: Tally, moves: Moves, change: Floats) -> None:
    """For a term of one team, add to `change` for just the moves that touch that team."""
    numbers, weight = term.numbers, term.weight
    lost, value = numbers[moves.leaves], tally.value[term.team]
    total, size = tally.summary[term.team, 0], tally.summary[term.team, 1]
    if term.team != moves.team:
        for move in moves.crossing[: moves.crossings]:
            if moves.other_team[move] == term.team:
                after = total + lost - numbers[moves.joins[move]]
                size_after = size - _growth(moves, move)
                change[move] += weight * (_of_total(term, after, size_after) - value)
    elif term.kind == LIMITS:
        low, high, some_stay = term.low, term.high, size > (moves.leaves != NOBODY)
        for move in range(moves.count):
            joins = moves.joins[move]
            outside = _outside(total - lost + numbers[joins], low, high)
            change[move] += weight * ((outside if some_stay or joins != NOBODY else 0.0) - value)
    else:
        for move in range(moves.count):
            change[move] += weight * (numbers[moves.joins[move]] - lost)


@step
def measure_mean(term: Term, tally: Tally, seating: Seating, team: int) -> float:
    """The distance of the mean from the centre, in O(members). The summary keeps sum and count."""
    total = count = 0.0
    for person in members_of(seating, team):
        if not np.isnan(term.numbers[person]):
            total, count = total + term.numbers[person], count + 1
    tally.summary[team, 0], tally.summary[team, 1] = total, count
    return abs(total / count - term.low) if count else 0.0


@inline
def mean_after(term: Term, tally: Tally, team: int, leaves: int, joins: int) -> float:
    """The measure after a move, in O(1)."""
    total, count = tally.summary[team, 0], tally.summary[team, 1]
    if not np.isnan(term.numbers[leaves]):
        total, count = total - term.numbers[leaves], count - 1
    if not np.isnan(term.numbers[joins]):
        total, count = total + term.numbers[joins], count + 1
    return abs(total / count - term.low) if count else 0.0


@step
def measure_range(term: Term, tally: Tally, seating: Seating, team: int) -> float:
    """The range, in O(members). The summary keeps the two least and the two greatest numbers."""
    least = next_least = np.inf
    most = next_most = -np.inf
    for person in members_of(seating, team):
        number = term.numbers[person]
        if not np.isnan(number):
            least, next_least = min(least, number), min(next_least, max(least, number))
            most, next_most = max(most, number), max(next_most, min(most, number))
    summary = tally.summary[team]
    summary[0], summary[1], summary[2], summary[3] = least, next_least, most, next_most
    return max(most - least, 0.0)


@inline
def range_after(term: Term, tally: Tally, team: int, leaves: int, joins: int) -> float:
    """The range after a move, in O(1). If an extreme leaves, the next number takes its place."""
    summary, lost, added = tally.summary[team], term.numbers[leaves], term.numbers[joins]
    least = summary[0 + (lost == summary[0])]
    most = summary[2 + (lost == summary[2])]
    # A blank is NaN, which loses every comparison.
    least = added if added < least else least
    most = added if added > most else most
    return max(most - least, 0.0)


@step
def measure_seats(term: Term, seating: Seating, team: int) -> float:
    """The sum of the holders' levels in their seats, in O(seats)."""
    total = 0.0
    for seat in range(seating.model.first_seat[team], seating.model.first_seat[team + 1]):
        total += term.table[term.rows[seat], seating.holder[seat]]
    return total


@step
def score_seats(term: Term, seating: Seating, moves: Moves) -> None:
    """Score each move in O(1), from the levels in the one or two seats that it changes."""
    holder, levels = seating.holder[moves.seat], term.table[term.rows[moves.seat]]
    for move in range(moves.count):
        person, other_seat = moves.person[move], moves.other_seat[move]
        moves.here[move], moves.there[move] = levels[person] - levels[holder], 0.0
        if other_seat != NOWHERE:
            row = term.rows[other_seat]
            side = moves.here if moves.other_team[move] == NOWHERE else moves.there
            side[move] += term.table[row, holder] - term.table[row, person]


@step
def place_value(term: Term, person: int, team: int) -> float:
    """What the person adds in that team, found by a scan of their sparse row."""
    if person == NOBODY:
        return 0.0
    for link in range(term.starts[person], term.starts[person + 1]):
        if term.items[link] == team:
            return term.numbers[person] + term.amounts[link]
    return term.numbers[person]


@step
def measure_places(term: Term, seating: Seating, team: int) -> float:
    """The sum of what each member adds in this team."""
    total = 0.0
    for person in members_of(seating, team):
        total += place_value(term, person, team)
    return total
