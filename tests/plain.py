"""A slow evaluation of a model, written from the definitions of the kinds of term alone.

It shares no code with the kernels, so that the two can be checked against each other.
"""

import math
from collections import Counter
from itertools import combinations

import krippendorff
import networkx as nx
import numpy as np

from problems import model as kinds
from problems.functions.code import FunctionCode
from problems.model import EVERY_TEAM, NOBODY

LEVELS = {
    kinds.NOMINAL: "nominal",
    kinds.ORDINAL: "ordinal",
    kinds.INTERVAL: "interval",
    kinds.RATIO: "ratio",
}


def seats_of(model, team):
    return range(model.first_seat[team], model.first_seat[team + 1])


def members_of(model, solution, team):
    """The distinct people in a team."""
    return sorted({int(solution[seat]) for seat in seats_of(model, team)} - {NOBODY})


def team_measure(model, term, solution, team):
    """What the term measures in one team, before its weight and constant."""
    members = members_of(model, solution, team)
    if not members:
        return 0.0
    if len(term.originals):
        members = term.originals[members].tolist()
    if term.kind == kinds.REMATCHES:
        return float(_rematches(model, term, solution, team))
    if term.kind == kinds.SEATS:
        filled = [seat for seat in seats_of(model, team) if solution[seat] != NOBODY]
        return float(sum(term.table[term.rows[seat], solution[seat]] for seat in filled))
    if term.kind == kinds.PLACES:
        return float(sum(term.numbers[one] + _row(term, one).get(team, 0) for one in members))
    return float(MEASURES[term.kind](term, members))


def values(model, solution):
    """The objectives, all minimised, and then the violation."""
    result = np.zeros(model.objectives + 1)
    totals = {}
    for term in model.terms:
        teams = range(len(model.min_size)) if term.team == EVERY_TEAM else [term.team]
        parts = {team: term.weight * team_measure(model, term, solution, team) for team in teams}
        if term.worst:
            running = [
                [parts[team] for team in each if members_of(model, solution, team)]
                for each in np.split(np.array(teams), model.rounds)
            ]
            parts = {0: sum(max(each, default=0) for each in running)}
        parts[0] = parts.get(0, 0) + term.weight * term.constant
        if len(term.limit.groups):
            for team, part in parts.items():
                totals.setdefault(term.limit, Counter())[term.limit.groups[team]] += part
        else:
            result[term.target] += sum(parts.values())
    for limit, by_group in totals.items():
        for group, (low, high) in enumerate(zip(limit.low[:-1], limit.high[:-1], strict=True)):
            result[-1] += limit.weight * max(0, low - by_group[group], by_group[group] - high)
    return result


def is_valid(model, solution):
    """Whether sizes and pools hold, nobody is seated twice, and everyone is placed who must be."""
    if len(solution) != len(model.seat_team):
        return False
    placed = []
    for team, least in enumerate(model.min_size):
        filled = [seat for seat in seats_of(model, team) if solution[seat] != NOBODY]
        holders = [int(solution[seat]) for seat in filled]
        if len(filled) < least or not all(0 <= holder < model.people for holder in holders):
            return False
        if not all(model.in_pool[model.seat_pool[seat], solution[seat]] for seat in filled):
            return False
        placed += set(holders) if model.multi_role[team] else holders
    if len(placed) != len(set(placed)):
        return False
    return len(placed) == model.people or not model.place_everyone


def _rematches(model, term, solution, team):
    def pairs(number):
        originals = sorted(term.codes[members_of(model, solution, number)].tolist())
        return [(one, other) for one, other in combinations(originals, 2) if one != other]

    before = {pair for number in range(team) for pair in pairs(number)}
    first = {pair for pair in pairs(team) if pair not in before and not term.small_table[pair]}
    return len(pairs(team)) - len(first)


def _row(term, person):
    part = slice(term.starts[person], term.starts[person + 1])
    return dict(zip(term.items[part].tolist(), term.amounts[part].tolist(), strict=True))


def _numbers(term, members):
    return [term.numbers[one] for one in members if not math.isnan(term.numbers[one])]


def _counts(term, members):
    return Counter(int(term.codes[one]) for one in members if term.codes[one] >= 0)


def _lists(term, members):
    taking_part = [one for one in members if term.numbers[one]]
    return [set(term.items[term.starts[one] : term.starts[one + 1]]) for one in taking_part]


def _total(term, members):
    return sum(_numbers(term, members))


def _limits(term, members):
    total = _total(term, members)
    return max(0, term.low - total, total - term.high)


def _mean_gap(term, members):
    numbers = _numbers(term, members)
    return abs(sum(numbers) / len(numbers) - term.low) if numbers else 0


def _spread(term, members):
    numbers = _numbers(term, members)
    return max(numbers) - min(numbers) if numbers else 0


def _pairs(term, members):
    return sum(term.table[pair] for pair in combinations(members, 2))


def _links(term, members):
    return sum(_row(term, one).get(other, 0) for one, other in combinations(members, 2))


def _diameter(term, members):
    return max((term.table[pair] for pair in combinations(members, 2)), default=0)


def _tree(term, members):
    graph = nx.Graph()
    graph.add_weighted_edges_from((*pair, term.table[pair]) for pair in combinations(members, 2))
    return nx.minimum_spanning_tree(graph).size(weight="weight")


def _disagreement(term, members):
    answers = term.answers[members]
    answers = answers[:, (answers >= 0).sum(axis=0) >= 2]
    if len(set(answers[answers >= 0].tolist())) < 2:
        return -1
    ratings = np.where(answers >= 0, term.by_code[answers], np.nan)
    return -krippendorff.alpha(ratings, level_of_measurement=LEVELS[term.level])


def _mix(term, members):
    counts = _counts(term, members)
    outside = 0
    section = term.rows[members[0]] if len(term.rows) and members else 0
    for code, share in enumerate(term.table[section]):
        fair = round(counts.total() * float(share), 9)
        outside += max(0, math.floor(fair) - counts[code], counts[code] - math.ceil(fair))
    return outside


def _repeats(term, members):
    counts = _counts(term, members)
    return counts.total() - len(counts)


def _lone(term, members):
    return sum(term.by_code[code] for code, count in _counts(term, members).items() if count == 1)


def _alike(term, members):
    lists = _lists(term, members)
    return len(lists) - max(Counter(code for each in lists for code in each).values(), default=0)


def _overlap(term, members):
    lists = _lists(term, members)
    return max(0, term.low - len(set.intersection(*lists))) if lists else 0


def _friendless(term, members):
    return sum(term.by_code[one] and not set(_row(term, one)) & set(members) for one in members)


def _running(term, members):
    return min(abs(len(members) - size) for size in [0, max(len(members), int(term.low))])


def _custom(term, members):
    function = term.function
    plain = FunctionCode.decoded(function.code.tobytes()).load()
    with np.errstate(all="ignore"):
        value = plain(np.unique(function.rows[members]), function.data)
    return not math.isfinite(value) if term.level else value if math.isfinite(value) else 0


MEASURES = {
    kinds.CUSTOM: _custom,
    kinds.FRIENDLESS: _friendless,
    kinds.RUNNING: _running,
    kinds.TOTAL: _total,
    kinds.LIMITS: _limits,
    kinds.MEAN: _mean_gap,
    kinds.RANGE: _spread,
    kinds.PAIRS: _pairs,
    kinds.LINKS: _links,
    kinds.DIAMETER: _diameter,
    kinds.TREE: _tree,
    kinds.ALPHA: _disagreement,
    kinds.MIX: _mix,
    kinds.REPEATS: _repeats,
    kinds.LONE: _lone,
    kinds.ALIKE: _alike,
    kinds.OVERLAP: _overlap,
}
