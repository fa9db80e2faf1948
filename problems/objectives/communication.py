"""Communication cost in a network: the sum of distances, the diameter or the spanning tree."""

import numpy as np

from problems.context import ProblemContext
from problems.jit.arrays import Floats2, Ints
from problems.jit.kernel import step
from problems.model import DIAMETER, TREE, Model, Term, terms
from problems.model.terms.kind import Range, Scratch, TermKind, cost_by_pair, mean_team_size
from problems.model.terms.pair_sums import pair_table
from problems.objectives.kind import ObjectiveKind, Part
from problems.spec.criteria import CommunicationSpec


def _communication(spec: CommunicationSpec, context: ProblemContext) -> list[Part]:
    if context.spec.network is None:
        raise spec.error("communication needs a [network] with `ties` or a `history`.")
    costs = context.costs()
    if spec.measure == "sum":
        return [Part(terms.pairs(costs.timed), "communication")]
    make_term = diameter if spec.measure == "diameter" else spanning_tree
    return [Part(make_term(costs.distances), f"communication ({spec.measure})")]


def diameter(distances: Floats2) -> Term:
    """The longest distance between two members."""
    return Term(kind=DIAMETER, table=pair_table(distances))


@step
def _measure_diameter(term: Term, members: Ints, scratch: Scratch) -> float:
    """Look at every pair, in O(members²)."""
    longest = 0.0
    for position in range(len(members)):
        for earlier in members[:position]:
            longest = max(longest, term.table[members[position], earlier])
    return longest


def _diameter_bounds(term: Term, fewest: int, most: int) -> Range:
    """The diameter is one distance, like the spanning tree of two people."""
    return _tree_bounds(term, min(max(fewest, 1), 2), min(most, 2))


def spanning_tree(distances: Floats2) -> Term:
    """The length of the members' minimum spanning tree."""
    return Term(kind=TREE, table=pair_table(distances))


@step
def _measure_tree(term: Term, members: Ints, scratch: Scratch) -> float:
    """Prim's algorithm, in O(members²). Those not yet in the tree stand first in `outside`."""
    outside, reach = scratch.ints, scratch.floats
    for position in range(len(members)):
        outside[position], reach[position] = members[position], np.inf
    length = 0.0
    for left in range(len(members) - 1, 0, -1):
        newest, nearest = outside[left], 0
        for position in range(left):
            reach[position] = min(reach[position], term.table[newest, outside[position]])
            if reach[position] < reach[nearest]:
                nearest = position
        length += reach[nearest]
        outside[nearest], outside[left - 1] = outside[left - 1], outside[nearest]
        reach[nearest] = reach[left - 1]
    return length


def _tree_bounds(term: Term, fewest: int, most: int) -> Range:
    table = term.table[:-1, :-1]
    longest = table.max()
    shortest = table.min(where=~np.eye(len(table), dtype=bool), initial=longest)
    return (fewest - 1) * shortest, (most - 1) * longest


def _tree_cost(model: Model, term: Term) -> float:
    return 10 + mean_team_size(model) * mean_team_size(model)


COMMUNICATION = ObjectiveKind(
    "communication",
    CommunicationSpec,
    _communication,
    term_kinds=(
        TermKind(DIAMETER, _diameter_bounds, _measure_diameter, cost_by_pair),
        TermKind(TREE, _tree_bounds, _measure_tree, _tree_cost),
    ),
)
