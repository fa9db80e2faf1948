"""The objective `friendless`: members who named someone, and have none of them in their team."""

from typing import Any

import numpy as np
from scipy import sparse

from problems.context import ProblemContext
from problems.jit.arrays import Flags, Ints
from problems.jit.kernel import step
from problems.model import FRIENDLESS, Model, Term
from problems.model.terms.kind import Range, Scratch, TermKind, mean_team_size
from problems.model.terms.pair_sums import sparse_term
from problems.objectives.kind import ObjectiveKind, Part
from problems.people.pair_data import read_pairs
from problems.spec.criteria import PairSpec


class FriendlessSpec(PairSpec):
    """The keys of `friendless`."""

    def check(self) -> None:
        super().check()
        if self.given("dislikes"):
            raise self.error("friendless takes no `dislikes`. Give those to cohesion.")
        self.some_of("likes", "matrix", "pairs")


def _friendless(spec: FriendlessSpec, context: ProblemContext) -> list[Part]:
    named = sparse.csr_array(read_pairs(spec, context.roster, context.sources) > 0, dtype=float)
    if not named.nnz:
        context.roster.notes.append("Nobody named anyone, so friendless is 0 for any teams.")
    asking = context.for_model(np.diff(named.indptr) > 0)
    return [Part(friendless(context.pairs_for_model(named), asking), "friendless")]


def friendless(named: Any, asking: Flags) -> Term:
    """The number of members who are `asking`, and whose row of `named` holds no other member.

    Each amount is -1, so that moves follow these links as they follow other wishes.
    """
    return sparse_term(FRIENDLESS, -named).replace(by_code=asking)


@step
def _measure(term: Term, members: Ints, scratch: Scratch) -> float:
    """Look for each member's friends, in O(members + their links).

    `place` is never cleared: an entry counts only if `members` has that person at that place.
    """
    place, size = scratch.ints, np.uint32(len(members))
    for position in range(len(members)):
        place[members[position]] = position
    alone = 0.0
    for person in members:
        lacking = term.by_code[person]
        for link in range(term.starts[person], term.starts[person + 1]):
            friend = term.items[link]
            at = np.uint32(place[friend])
            if at < size and members[at] == friend:
                lacking = 0.0
                break
        alone += lacking
    return alone


def _bounds(term: Term, fewest: int, most: int) -> Range:
    return 0, min(most, term.by_code.sum())


def _cost(model: Model, term: Term) -> float:
    return 10 + mean_team_size(model) * (4 + len(term.items) / model.people)


FRIENDS = ObjectiveKind(
    "friendless",
    FriendlessSpec,
    _friendless,
    term_kinds=(TermKind(FRIENDLESS, _bounds, _measure, _cost),),
)
