"""Terms over how many members have each value of a column: mix, repeats and lone members."""

import numpy as np

from operators.scoring.measures.tally import Tally
from operators.solutions.seating import Seating, members_of
from problems.jit.kernel import inline, step
from problems.model import LONE, MIX, Term


@inline
def _count_of(term: Term, tally: Tally, seating: Seating, team: int, code: int) -> int:
    """How many members have the code: from the table of counts, or else in O(members)."""
    if len(tally.counts):
        return tally.counts[team, code]
    count = 0
    for person in members_of(seating, team):
        count += term.codes[person] == code
    return count


@inline
def _cost(term: Term, section: int, code: int, count: int, size: float) -> float:
    """What one value adds to the measure, in a team where `size` members have a value."""
    if term.kind == MIX:
        fair = size * term.table[section, code]
        return max(max(np.floor(fair + 1e-9) - count, count - np.ceil(fair - 1e-9)), 0.0)
    if term.kind == LONE:
        return term.by_code[code] * (count == 1)
    return max(count - 1, 0)


@step
def _total_cost(
    term: Term, tally: Tally, seating: Seating, team: int, lost: int, added: int
) -> float:
    """The measure if one code were lost and one added (-1 for none), summed over every code."""
    size = tally.summary[team, 0] - (lost >= 0) + (added >= 0)
    total, section = 0.0, int(tally.summary[team, 1])
    for code in range(len(term.by_code)):
        count = _count_of(term, tally, seating, team, code) - (code == lost) + (code == added)
        total += _cost(term, section, code, count, size)
    return total


@step
def measure_counts(term: Term, tally: Tally, seating: Seating, team: int) -> float:
    """Count the members' codes in O(members + codes). The summary keeps size and section."""
    members, counts = members_of(seating, team), tally.amounts
    size = 0
    for person in members:
        if term.codes[person] >= 0:
            counts[term.codes[person]] += 1
            size += 1
    section = term.rows[members[0]] if len(term.rows) and len(members) else 0
    tally.summary[team, 0], tally.summary[team, 1] = size, section
    for code in range(tally.counts.shape[1]):
        tally.counts[team, code] = counts[code]
    total = 0.0
    for person in members:
        code = term.codes[person]
        if code >= 0 and counts[code]:
            total += _cost(term, section, code, int(counts[code]), size)
            counts[code] = 0.0
    # For a mix, the values that no member has count too.
    return _total_cost(term, tally, seating, team, -1, -1) if term.kind == MIX else total


@inline
def counts_after(
    term: Term, tally: Tally, seating: Seating, team: int, leaves: int, joins: int
) -> float:
    """The measure after a move, from the counts of the two codes that it changes."""
    lost, added = term.codes[leaves], term.codes[joins]
    value, size, section = tally.value[team], tally.summary[team, 0], int(tally.summary[team, 1])
    if lost == added:
        return value
    if term.kind == MIX and min(lost, added) < 0:  # the size changes, and every fair share with it
        return _total_cost(term, tally, seating, team, lost, added)
    if lost >= 0:
        count = _count_of(term, tally, seating, team, lost)
        value += _cost(term, section, lost, count - 1, size)
        value -= _cost(term, section, lost, count, size)
    if added >= 0:
        count = _count_of(term, tally, seating, team, added)
        value += _cost(term, section, added, count + 1, size)
        value -= _cost(term, section, added, count, size)
    return value
