"""The list of every kind of objective, from which the tables of kinds are derived."""

from problems.model.terms import SHARED_KINDS
from problems.model.terms.kind import TermKind
from problems.objectives import (
    attributes,
    communication,
    custom,
    friends,
    pairwise,
    placing,
    rematches,
    skills,
)

# Messages list the kinds in this order.
_LISTED = (
    pairwise.COHESION,
    attributes.DISAGREEMENT,
    communication.COMMUNICATION,
    skills.EXPERTISE,
    pairwise.GEOGRAPHY,
    pairwise.TRUST,
    skills.DEPTH,
    skills.BREADTH,
    attributes.MIX,
    attributes.ALIKE,
    attributes.DISTINCT,
    attributes.NARROW,
    attributes.BALANCE,
    attributes.NO_LONE,
    attributes.OVERLAP,
    placing.CHOICES,
    attributes.COST,
    placing.MOVES,
    rematches.REMATCHES,
    friends.FRIENDS,
    custom.OWN_FUNCTION,
)


def _term_kinds() -> dict[int, TermKind]:
    by_code: dict[int, TermKind] = {}
    for kind in (*SHARED_KINDS, *(own for objective in _LISTED for own in objective.term_kinds)):
        if by_code.setdefault(kind.code, kind) is not kind:
            raise ValueError(f"two kinds of term have the code {kind.code}")
    return by_code


OBJECTIVE_KINDS = {kind.name: kind for kind in _LISTED}
TERM_KINDS = _term_kinds()
OBJECTIVE_SPECS = {kind.name: kind.spec for kind in _LISTED}
