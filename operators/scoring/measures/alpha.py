"""Minus Krippendorff's alpha, with members as raters and questions as units.

α = 1 − (n − 1) × within / overall. Here n counts the pairable answers, `overall` sums the squared
differences of all pairs of them, and `within` sums those of pairs on one question, each question
divided by its number of answers less one. With complete answers both are sums over pairs of
members, so that a move is scored from two tables of gains.
"""

import numpy as np

from operators.scoring.measures.tally import Tally
from operators.solutions.moves import Moves
from operators.solutions.seating import NOWHERE, Seating
from problems.jit.arrays import Floats, Ints
from problems.jit.kernel import inline, step
from problems.model import INTERVAL, NOBODY, NOMINAL, ORDINAL, RATIO, Term

UNDEFINED = -1.0


@step
def _differences(term: Term, tally: Tally, codes: Ints, counts: Floats) -> float:
    """The sum of squared differences over unordered pairs of the counted answers."""
    answers = total = 0.0
    if term.level == NOMINAL:
        for code in codes:
            total += answers * counts[code]
            answers += counts[code]
    elif term.level == RATIO:
        for position in range(len(codes)):
            value = term.by_code[codes[position]]
            for code in codes[:position]:
                gap = (value - term.by_code[code]) / (value + term.by_code[code])
                total += counts[code] * counts[codes[position]] * gap * gap
    else:  # an ordinal difference is an interval one between mid-ranks
        mean = 0.0
        for code in codes:
            value = term.by_code[code] if term.level == INTERVAL else tally.scratch.floats[code]
            answers += counts[code]
            mean += counts[code] * value
        mean /= answers
        for code in codes:
            value = term.by_code[code] if term.level == INTERVAL else tally.scratch.floats[code]
            total += answers * counts[code] * (value - mean) ** 2
    return total


@inline
def _count(
    term: Term, members: Ints, question: int, codes: Ints, counts: Floats
) -> tuple[int, int]:
    """Count the answers to a question. Returns how many there are, and how many are distinct."""
    answers = distinct = 0
    given = term.answers[:, question]
    for person in members:
        if given[person] >= 0:
            codes[distinct] = given[person]
            distinct += counts[given[person]] == 0
            counts[given[person]] += 1
            answers += 1
    return answers, distinct


@step
def _few_nominal(term: Term, tally: Tally, members: Ints) -> float:
    """Minus alpha for nominal answers with up to sixteen values, in O(members × questions).

    Each value has one byte in two 64-bit words, so two additions count a member's answer. The pairs
    that differ are all pairs less those that agree, which needs only sums of squares.
    """
    counts, all_counts = tally.scratch.ints[:16], tally.scratch.ints[16:32]
    within, pairable = 0.0, 0
    for code in range(16):
        all_counts[code] = 0
    for question in range(term.answers.shape[1]):
        low_ones, high_ones = term.packed[2 * question], term.packed[2 * question + 1]
        low = high = np.uint64(0)
        for person in members:
            low, high = low + low_ones[np.uint32(person)], high + high_ones[np.uint32(person)]
        for code in range(8):
            counts[code] = np.uint8(low >> np.uint64(8 * code))
            counts[code + 8] = np.uint8(high >> np.uint64(8 * code))
        answers = squares = 0
        for code in range(16):
            answers, squares = answers + counts[code], squares + counts[code] * counts[code]
        if answers > 1:
            within += (answers * answers - squares) / (answers - 1)
            pairable += answers
            for code in range(16):
                all_counts[code] += counts[code]
    overall = pairable * pairable
    for code in range(16):
        overall -= all_counts[code] * all_counts[code]
    return (pairable - 1) * within / overall - 1 if overall else UNDEFINED


@step
def _mid_ranks(term: Term, tally: Tally, members: Ints) -> None:
    """Leave in `scratch.floats` the mid-rank of each code among the pairable answers."""
    ranks = tally.scratch.floats
    for code in range(len(term.by_code)):
        ranks[code] = 0.0
    for question in range(term.answers.shape[1]):
        answers, distinct = _count(term, members, question, tally.scratch.ints, tally.amounts)
        for code in tally.scratch.ints[:distinct]:
            ranks[code] += tally.amounts[code] if answers > 1 else 0.0
            tally.amounts[code] = 0.0
    lower = 0.0
    for code in range(len(term.by_code)):
        ranks[code], lower = lower + ranks[code] / 2, lower + ranks[code]


@step
def measure_alpha(term: Term, tally: Tally, members: Ints) -> float:
    """Minus alpha from the counts of the answers, in O(members × questions).

    The ratio level also compares every two distinct answers, and the ordinal level ranks every
    value.
    """
    if len(term.packed) and len(members) <= 255:
        return _few_nominal(term, tally, members)
    if term.level == ORDINAL:
        _mid_ranks(term, tally, members)
    half = len(tally.scratch.ints) // 2
    codes, counts = tally.scratch.ints[:half], tally.amounts[:half]
    all_codes, all_counts = tally.scratch.ints[half:], tally.amounts[half:]
    within, pairable, all_distinct = 0.0, 0, 0
    for question in range(term.answers.shape[1]):
        answers, distinct = _count(term, members, question, codes, counts)
        if answers > 1:
            within += _differences(term, tally, codes[:distinct], counts) / (answers - 1)
            pairable += answers
            for code in codes[:distinct]:
                all_codes[all_distinct] = code
                all_distinct += all_counts[code] == 0
                all_counts[code] += counts[code]
        for code in codes[:distinct]:
            counts[code] = 0.0
    overall = _differences(term, tally, all_codes[:all_distinct], all_counts)
    for code in all_codes[:all_distinct]:
        all_counts[code] = 0.0
    return (pairable - 1) * within / overall - 1 if all_distinct > 1 else UNDEFINED


@inline
def _from_sums(observed: float, overall: float, size: float, questions: int, least: float) -> float:
    """Minus alpha of complete answers from its two sums. `overall` up to `least` counts as 0."""
    value = (size * questions - 1) * observed / ((size - 1) * overall) - 1
    return value if (size > 1) & (overall > least) else UNDEFINED * (size > 0)


@step
def alpha_from_gains(term: Term, tally: Tally, team: int, members: Ints) -> float:
    """Minus alpha from the tables of gains, in O(members). The team's summary keeps both sums."""
    observed = overall = 0.0
    for person in members:
        observed += tally.gains[team, person] / 2
        overall += tally.second_gains[team, person] / 2 + term.numbers[person]
    tally.summary[team, 0], tally.summary[team, 1] = observed, overall
    return _from_sums(observed, overall, len(members), term.answers.shape[1], term.low)


@step
def score_alpha(term: Term, tally: Tally, seating: Seating, moves: Moves) -> None:
    """Score each move in O(1), from the two sums of each team and the tables of gains."""
    team, leaves, questions, least = moves.team, moves.leaves, term.answers.shape[1], term.low
    gains, second_gains, own = tally.gains, tally.second_gains, term.numbers
    # These are the two sums of the team once the leaver has gone.
    observed = tally.summary[team, 0] - gains[team, leaves]
    overall = tally.summary[team, 1] - second_gains[team, leaves] - own[leaves]
    value, size, own_leaver = tally.value[team], seating.size[team], own[leaves]
    for move in range(moves.count):
        joins, other = moves.joins[move], moves.other_team[move]
        between, second_between = term.table[leaves, joins], term.second_table[leaves, joins]
        growth = int(joins != NOBODY) - int(leaves != NOBODY)
        here = _from_sums(
            observed + gains[team, joins] - between,
            overall + second_gains[team, joins] - second_between + own[joins],
            size + growth,
            questions,
            least,
        )
        there = _from_sums(
            tally.summary[other, 0] + gains[other, leaves] - gains[other, joins] - between,
            tally.summary[other, 1]
            + (second_gains[other, leaves] - second_gains[other, joins] - second_between)
            + (own_leaver - own[joins]),
            seating.size[other] - growth,
            questions,
            least,
        )
        moves.here[move] = here - value
        moves.there[move] = there - tally.value[other] if other != NOWHERE else 0.0
