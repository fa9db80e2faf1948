"""Branch and bound over one team's tree, for the teams that cost no more than a limit.

Bounds only prune. A team that is reached is measured as in any solution, so a kind of term that the
bounds know nothing of is still priced correctly.
"""

import numpy as np

from operators.pricing.tree import Nodes, TeamCosts, bound_from_here, list_child, open_node
from operators.scoring.evaluation import Scorer, measure
from operators.solutions.seating import clear, members_of, sit, vacate
from problems.jit.arrays import Floats, Floats2, Ints2
from problems.jit.kernel import kernel, step
from problems.jit.structs import Struct


class TeamSearch(Struct):
    """What to look for, and what was found. A branch is all below one choice for the first seat."""

    limit: float
    keep: int  # so many of the cheapest teams in each branch; with 0, every team
    branch_work: float  # a branch is left unfinished after this much work
    most_work: float  # and so is the whole search
    # The nodes at `split_depth` are shared out among `parts` searches, of which this is `part`.
    split_depth: int
    part: int
    parts: int
    holders: Ints2  # by team found and depth
    measures: Floats2  # by team found and term
    costs: Floats
    found: int = 0
    unfinished: float = np.inf  # no team that the search did not get to costs less


@step
def _team_cost(scorer: Scorer, costs: TeamCosts, measures: Floats) -> float:
    """The cost of the seated team, or infinity if it passes a ceiling."""
    cost = 0.0
    for number in range(len(measures)):
        term = scorer.model.terms[number]
        measures[number] = measure(term, scorer.tallies[number], scorer.seating, costs.team)
        if term.weight * measures[number] > costs.ceilings[number]:
            return np.inf
        cost += costs.weights[number] * measures[number]
    for person in members_of(scorer.seating, costs.team):
        cost -= costs.prices[person]
    return cost


@step
def _dearest(search: TeamSearch, first: int) -> int:
    dearest = first
    for row in range(first, search.found):
        dearest = row if search.costs[row] > search.costs[dearest] else dearest
    return dearest


@step
def _consider(
    scorer: Scorer, costs: TeamCosts, search: TeamSearch, first: int, limit: float
) -> float:
    """Keep the seated team if it is cheap enough, and return the branch's new limit.

    The branch's teams are in the rows from `first` on.
    """
    row = spare = search.found
    cost = _team_cost(scorer, costs, search.measures[spare])
    if cost > limit or cost == np.inf:
        return limit
    if search.keep and search.found - first == search.keep:
        row = _dearest(search, first)
    else:
        search.found += 1
    search.costs[row] = cost
    for number in range(search.measures.shape[1]):
        search.measures[row, number] = search.measures[spare, number]
    for depth in range(len(costs.seats)):
        search.holders[row, depth] = scorer.seating.holder[costs.seats[depth]]
    if search.keep and search.found - first == search.keep:
        limit = search.costs[_dearest(search, first)]
        return limit - 1e-15 * abs(limit) - 1e-300  # Ties are of no more use.
    return limit


@step
def _is_own_part(costs: TeamCosts, nodes: Nodes, search: TeamSearch) -> bool:
    """Nodes are shared out by a hash of their choices, which no limit can change."""
    mixed = 0
    for depth in range(search.split_depth + 1):
        mixed = (mixed * 1_000_003 + nodes.choices[depth, nodes.place[depth]]) % 2_147_483_647
    return mixed % search.parts == search.part


@kernel
def find_cheap_teams(scorer: Scorer, costs: TeamCosts, nodes: Nodes, search: TeamSearch) -> None:
    """Search depth first, until the tree, the work or the room for teams is used up."""
    seating, last = scorer.seating, len(costs.seats) - 1
    clear(seating)
    for choice in range(len(costs.person)):
        nodes.choices[0, choice], nodes.gains[0, choice] = choice, costs.member_cost[choice]
        nodes.extras[0, choice] = costs.floor
    nodes.count[0], nodes.cost[0], nodes.extra[0] = len(costs.person), 0.0, costs.floor
    depth, first, limit, branch_end = 0, 0, search.limit, 0.0
    nodes.work = 0.0
    open_node(scorer, costs, nodes, 0, limit)
    while depth >= 0:
        if depth == 0:
            first, limit, branch_end = search.found, search.limit, nodes.work + search.branch_work
        bound = bound_from_here(costs, nodes, depth)
        done = bound == np.inf or bound + nodes.extra[depth] > limit
        spent = nodes.work > search.most_work or search.found + 1 >= len(search.costs)
        if not done and (spent or nodes.work > branch_end):
            search.unfinished, done = min(search.unfinished, bound + nodes.extra[depth]), True
        if done:
            depth -= 1
        elif bound + nodes.extras[depth, nodes.place[depth]] <= limit and (
            depth != search.split_depth or _is_own_part(costs, nodes, search)
        ):
            sit(seating, costs.seats[depth], costs.person[nodes.choices[depth, nodes.place[depth]]])
            if depth < last:
                list_child(scorer, costs, nodes, depth)
                depth += 1
                open_node(scorer, costs, nodes, depth, limit)
                continue
            limit = _consider(scorer, costs, search, first, limit)
            nodes.work += costs.team_work
        if depth >= 0:
            vacate(seating, costs.seats[depth])
            nodes.place[depth] += 1
