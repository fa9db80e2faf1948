"""The term for rematches: pairs who share a team when they have shared one already."""

import numpy as np

from problems.jit.arrays import Flags2, Ints
from problems.model import REMATCHES, Model, Term
from problems.model.terms.kind import TermKind, mean_team_size


def rematches(originals: Ints, met: Flags2) -> Term:
    """The pairs of members who are also in a team with a lower number, or who have `met` before.

    The model holds a copy of someone for each team that they may join. `originals` says whose
    copy each is, and `met` is by two such originals.
    """
    return Term(kind=REMATCHES, codes=np.append(originals, -1), small_table=np.pad(met, (0, 1)))


def _measure_cost(model: Model, term: Term) -> float:
    return 10 + 2 * mean_team_size(model) ** 2


KINDS = (
    TermKind(
        REMATCHES,
        lambda term, fewest, most: (0, most * (most - 1) / 2),
        measure_cost=_measure_cost,
        move_cost=lambda model, term: 4 + 2 * mean_team_size(model),
    ),
)
