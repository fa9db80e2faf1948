"""The tree of all ways to fill one team, with a lower bound on the cost below each node.

A team's cost is its weighted measures less its members' prices. Depth d fills the team's d-th seat.
Seats that are alike form a block, and a choice is one person for one block. Each node lists the
choices that are still open, block by block. Those for its own block are sorted by score, and a
child keeps only the ones after its own, so that every team is met once.

A choice's score is the least that it can add: its own cost, its pair values with those who are
seated, and half of the best pair values that it could have with those to come. Terms that are not
sums over people or pairs count with their floor, or with their measure of the members so far if
that can only rise.
"""

import numpy as np

from operators.scoring.evaluation import Scorer, measure
from operators.solutions.seating import sit, vacate
from problems.jit.arrays import Floats, Floats2, Ints, Ints2
from problems.jit.kernel import step
from problems.jit.structs import Struct

ENTRY_WORK = 10.0  # rough nanoseconds for a choice in a node's list


class TeamCosts(Struct):
    """One team of one size, and what it costs."""

    team: int
    seats: Ints  # by depth
    block_end: Ints  # by depth: the depth at which the next block begins
    person: Ints  # by choice
    block: Ints  # by choice: its block's `block_end`
    seat_cost: Floats  # by choice: what it adds even if the person is a member already
    member_cost: Floats  # by choice: what else it adds, but for pairs
    pairs: Floats2  # by two people, or empty
    ahead: Floats2  # by depth and choice: the least half of its pair values with those to come
    prices: Floats  # by person
    weights: Floats  # by term
    ceilings: Floats  # by term: the most that `term.weight` times its measure may be
    floor: float  # the least that the terms outside the scores can add
    rising: Ints  # the terms whose measure never falls as members join
    rising_weights: Floats  # for each of those: its weight, or 0 if the scores hold it
    rising_floors: Floats  # its part of `floor`
    rising_work: float  # rough nanoseconds to measure those terms
    team_work: float  # the same for all terms


class Nodes(Struct):
    """The nodes from the root down to the present one. Every array is by depth."""

    choices: Ints2
    gains: Floats2  # by place in the list: the member cost, with the pair values so far
    scores: Floats2
    extras: Floats2  # the least that the other terms add to a team with this choice
    count: Ints  # of the list
    own: Ints  # of the choices for the node's own block, which stand first
    place: Ints  # of the choice that is being tried
    cost: Floats  # of those who are seated, as far as scores cover it
    extra: Floats  # the least that the other terms add
    later: Floats  # the least sum of scores in later blocks
    least: Floats  # scratch: a block's least scores
    last_needed: Floats  # scratch, by `block_end`: the highest of a block's least scores
    work: float = 0.0


def empty_nodes(depths: int, choices: int) -> Nodes:
    """Room for a team with up to so many seats and choices."""
    tables = ("choices", "gains", "scores", "extras")
    rows = ("count", "own", "place", "cost", "extra", "later", "least", "last_needed")
    arrays = {name: np.zeros((depths, choices)) for name in tables}
    return Nodes(**arrays, **{name: np.zeros(depths + 1) for name in rows})  # type: ignore[arg-type]


@step
def _extra(scorer: Scorer, costs: TeamCosts) -> float:
    """The least that the terms outside the scores add, or infinity if a ceiling is passed."""
    extra = costs.floor
    for position in range(len(costs.rising)):
        number = costs.rising[position]
        term = scorer.model.terms[number]
        value = measure(term, scorer.tallies[number], scorer.seating, costs.team)
        if term.weight * value > costs.ceilings[number]:
            return np.inf
        extra += max(costs.rising_weights[position] * value - costs.rising_floors[position], 0.0)
    return extra


@step
def _least_sum(costs: TeamCosts, nodes: Nodes, depth: int) -> float:
    """The least sum of scores that fills every block, or infinity if the list cannot."""
    choices, scores, least = nodes.choices[depth], nodes.scores[depth], nodes.least
    total, place, start = 0.0, 0, depth
    nodes.later[depth] = 0.0
    while start < len(costs.seats):
        end = costs.block_end[start]
        last = end - start - 1
        for position in range(last + 1):
            least[position] = np.inf
        while place < nodes.count[depth] and costs.block[choices[place]] == end:
            if scores[place] < least[last]:
                position = last
                while position and least[position - 1] > scores[place]:
                    least[position] = least[position - 1]
                    position -= 1
                least[position] = scores[place]
            place += 1
        for position in range(last + 1):
            total += least[position]
            nodes.later[depth] += least[position] if start > depth else 0.0
        nodes.last_needed[end], start = least[last], end
    return total


@step
def _thin(costs: TeamCosts, nodes: Nodes, depth: int, limit: float) -> None:
    """Drop the choices that cannot be in a team within `limit`. Each may rule out others."""
    choices, gains, scores = nodes.choices[depth], nodes.gains[depth], nodes.scores[depth]
    extras, before = nodes.extras[depth], 0
    while nodes.count[depth] != before:
        before, kept = nodes.count[depth], 0
        nodes.work += ENTRY_WORK * (before + 8)
        least = _least_sum(costs, nodes, depth)
        room = limit - nodes.cost[depth] - least
        for place in range(before if least < np.inf else 0):
            choice, score, extra = choices[place], scores[place], extras[place]
            choices[kept], gains[kept], scores[kept], extras[kept] = (
                choice,
                gains[place],
                score,
                extra,
            )
            dearer = max(score - nodes.last_needed[costs.block[choice]], 0.0)
            kept += (extra + dearer <= room) & (extra < np.inf)
        nodes.count[depth] = kept


@step
def _sort_own_block(costs: TeamCosts, nodes: Nodes, depth: int) -> None:
    """By insertion, since the parent has left them nearly sorted."""
    choices, gains, scores = nodes.choices[depth], nodes.gains[depth], nodes.scores[depth]
    extras, own = nodes.extras[depth], 0
    while own < nodes.count[depth] and costs.block[choices[own]] == costs.block_end[depth]:
        choice, gain, score, extra, place = choices[own], gains[own], scores[own], extras[own], own
        while place and scores[place - 1] > score:
            choices[place], gains[place] = choices[place - 1], gains[place - 1]
            scores[place], extras[place] = scores[place - 1], extras[place - 1]
            place -= 1
        choices[place], gains[place], scores[place], extras[place] = choice, gain, score, extra
        own += 1
    nodes.own[depth], nodes.place[depth] = own, 0


@step
def open_node(scorer: Scorer, costs: TeamCosts, nodes: Nodes, depth: int, limit: float) -> None:
    """Score the node's list, drop what cannot cost `limit` or less, and sort its own block."""
    choices, ahead, seat = nodes.choices[depth], costs.ahead[depth], costs.seats[depth]
    seating, multi_role = scorer.seating, scorer.model.multi_role[costs.team]
    for place in range(nodes.count[depth]):
        choice = choices[place]
        score = nodes.gains[depth, place] + ahead[choice]
        if multi_role and seating.seats_held[costs.person[choice]]:
            score = 0.0
        elif multi_role and costs.block[choice] != costs.block_end[depth]:
            score = min(score, 0.0)  # They may be a member by then.
        nodes.scores[depth, place] = costs.seat_cost[choice] + score
    _thin(costs, nodes, depth, limit)
    if len(costs.rising) and depth + 1 < len(costs.seats):
        for place in range(nodes.count[depth]):
            # A later block's choice is measured in this seat too: only membership matters.
            sit(seating, seat, costs.person[choices[place]])
            nodes.extras[depth, place] = _extra(scorer, costs)
            vacate(seating, seat)
        nodes.work += costs.rising_work * nodes.count[depth]
        _thin(costs, nodes, depth, limit)
    _sort_own_block(costs, nodes, depth)


@step
def list_child(scorer: Scorer, costs: TeamCosts, nodes: Nodes, depth: int) -> None:
    """Fill in the next node, once this one's present choice has been seated."""
    place, child = nodes.place[depth], depth + 1
    choices, gains, extras = nodes.choices[depth], nodes.gains[depth], nodes.extras[depth]
    person = costs.person[choices[place]]
    joined = scorer.seating.seats_held[person] == 1
    nodes.cost[child] = nodes.cost[depth] + costs.seat_cost[choices[place]] + joined * gains[place]
    nodes.extra[child] = extras[place]
    multi_role, paired = scorer.model.multi_role[costs.team], joined and len(costs.pairs) > 0
    count, first = 0, place + 1 if costs.block_end[depth] > child else nodes.own[depth]
    for other in range(first, nodes.count[depth]):
        candidate = costs.person[choices[other]]
        nodes.choices[child, count] = choices[other]
        nodes.gains[child, count] = gains[other] + (costs.pairs[person, candidate] if paired else 0)
        nodes.extras[child, count] = max(extras[other], extras[place])
        count += multi_role or candidate != person
    nodes.count[child] = count


@step
def bound_from_here(costs: TeamCosts, nodes: Nodes, depth: int) -> float:
    """A bound, without the extra, on the teams below the node's present and later choices."""
    first = nodes.place[depth]
    end = first + costs.block_end[depth] - depth
    if end > nodes.own[depth]:
        return np.inf
    bound = nodes.cost[depth] + nodes.later[depth]
    for place in range(first, end):
        bound += nodes.scores[depth, place]
    return bound
