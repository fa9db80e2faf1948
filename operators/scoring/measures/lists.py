"""Terms over lists of values, held as bit sets: the most shared value, and the values all share.

One person leaving and one joining moves any count by at most 1. So it is enough to know the values
at the highest count and those just below it.
"""

import numpy as np

from operators.scoring.measures.tally import Tally
from problems.jit.arrays import Ints
from problems.jit.kernel import inline, step
from problems.model import Term

NONE, ONE = np.uint64(0), np.uint64(1)


@step
def measure_alike(term: Term, tally: Tally, team: int, members: Ints) -> float:
    """Count what the members list, and keep the codes at and just below the highest count.

    The cost is the total length of their lists.
    """
    counts, common, nearly = tally.amounts, tally.common[team], tally.nearly_common[team]
    size = most = 0.0
    for person in members:
        size += term.numbers[person]
        for code in term.items[term.starts[person] : term.starts[person + 1]]:
            counts[code] += 1
            most = max(most, counts[code])
    for word in range(len(common)):
        common[word] = nearly[word] = NONE
    for person in members:
        for code in term.items[term.starts[person] : term.starts[person + 1]]:
            common[code >> 6] |= np.uint64(counts[code] == most) << np.uint64(code & 63)
            nearly[code >> 6] |= np.uint64(counts[code] == most - 1) << np.uint64(code & 63)
            counts[code] = 0.0
    if most <= 1:  # the values that nobody lists are then at, or next to, the highest count
        for word in range(len(common)):
            common[word], nearly[word] = (common[word], ~common[word]) if most else (~NONE, NONE)
    tally.summary[team, 0], tally.summary[team, 1] = size, most
    return size - most


@inline
def alike_after(term: Term, tally: Tally, team: int, leaves: int, joins: int) -> float:
    """The measure after a move, with a few bit operations for each 64 codes."""
    rises = stays = NONE
    for word in range(term.sets.shape[1]):
        lost, added = term.sets[leaves, word], term.sets[joins, word]
        up, down = added & ~lost, lost & ~added
        rises |= tally.common[team, word] & up
        stays |= (tally.common[team, word] & ~down) | (tally.nearly_common[team, word] & up)
    most = tally.summary[team, 1] - 1 + (stays != NONE) + (rises != NONE)
    return tally.summary[team, 0] - term.numbers[leaves] + term.numbers[joins] - most


@step
def measure_overlap(term: Term, tally: Tally, team: int, members: Ints) -> float:
    """Intersect the members' bit sets, and keep the codes that all, or all but one, list.

    The cost is O(members) for each 64 codes.
    """
    common, nearly = tally.common[team], tally.nearly_common[team]
    for word in range(len(common)):
        common[word], nearly[word] = ~NONE, NONE
    size = 0
    for person in members:
        if term.numbers[person]:
            size += 1
            for word in range(len(common)):
                listed = term.sets[person, word]
                nearly[word] = (nearly[word] & listed) | (common[word] & ~listed)
                common[word] &= listed
    tally.summary[team, 0] = size
    return overlap_after(term, tally, team, -1, -1)


@inline
def overlap_after(term: Term, tally: Tally, team: int, leaves: int, joins: int) -> float:
    """The measure after a move, with a few bit operations for each 64 codes."""
    if tally.summary[team, 0] - term.numbers[leaves] + term.numbers[joins] == 0:
        return 0.0
    short = term.low
    for word in range(term.sets.shape[1]):
        common = tally.common[team, word]
        if term.numbers[leaves]:
            common |= tally.nearly_common[team, word] & ~term.sets[leaves, word]
        if term.numbers[joins]:
            common &= term.sets[joins, word]
        while common and short > 0:
            common, short = common & (common - ONE), short - 1
    return max(short, 0.0)
