"""Scoring moves for a user's function: mostly two look-ups in the table of its recent values."""

import numpy as np

from operators.scoring.measures.tally import Tally
from operators.solutions.moves import Moves
from operators.solutions.seating import NOWHERE, Seating, members_of
from problems.jit.kernel import inline, step
from problems.model import NOBODY, Term
from problems.model.terms.calls import UNDEFINED, Calls, measure_from, slot_of, value_of


@inline
def _key(calls: Calls, seating: Seating, team: int) -> int:
    key = 0
    for person in members_of(seating, team):
        key += calls.copy_salts[person]
    return key


@step
def _value_anew(
    term: Term, tally: Tally, seating: Seating, team: int, leaves: int, joins: int
) -> float:
    people, size = tally.people, 0
    for person in members_of(seating, team):
        people[size] = person
        size += person != leaves
    people[size] = joins
    size += joins != NOBODY
    for position in range(size if len(term.originals) else 0):
        people[position] = term.originals[people[position]]
    return value_of(term.function, tally.scratch.calls, people[:size]) if size else 0.0


@inline
def _value_after(
    term: Term, tally: Tally, seating: Seating, team: int, leaves: int, joins: int, key: int
) -> float:
    """The function's value once one person has left and one has joined the team with this key."""
    calls = tally.scratch.calls
    key += calls.copy_salts[joins] - calls.copy_salts[leaves]
    slot = slot_of(calls, key)
    if calls.keys[slot] == key:
        return float(calls.values[slot + 1])
    return _value_anew(term, tally, seating, team, leaves, joins)


@step
def score_custom(term: Term, tally: Tally, seating: Seating, moves: Moves) -> None:
    """Fill in `moves.here` and `moves.there`."""
    calls, team, leaves = tally.scratch.calls, moves.team, moves.leaves
    key, fewest = _key(calls, seating, team), term.function.fewest
    for move in range(moves.count):
        joins, other = moves.joins[move], moves.other_team[move]
        here, there = _value_after(term, tally, seating, team, leaves, joins, key), 0.0
        moves.here[move], moves.there[move] = measure_from(term, here) - tally.value[team], 0.0
        if other != NOWHERE:
            other_key = _key(calls, seating, other)
            there = _value_after(term, tally, seating, other, joins, leaves, other_key)
            moves.there[move] = measure_from(term, there) - tally.value[other]
        if term.level == UNDEFINED and not (np.isfinite(here) and np.isfinite(there)):
            growth = int(joins != NOBODY) - int(leaves != NOBODY)
            counts = not np.isfinite(here) and seating.size[team] + growth >= fewest
            counts |= not np.isfinite(there) and seating.size[other] - growth >= fewest
            calls.not_finite += counts


@step
def count_undefined(term: Term, tally: Tally, seating: Seating) -> None:
    """Count the measured solution if a team has no value, unless that team is still too small."""
    for team in range(len(tally.value) - 1 if term.level == UNDEFINED else 0):
        if tally.value[team] and seating.size[team] >= term.function.fewest:
            tally.scratch.calls.not_finite += 1
            return
