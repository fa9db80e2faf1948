"""Terms over how many members have each value of a column: mix, repeats and lone members."""

import numpy as np

from problems.jit.arrays import Floats, Floats2, Ints
from problems.model import LONE, MIX, REPEATS, Term
from problems.model.terms.extremes import extreme_sums
from problems.model.terms.kind import Range, TermKind, fixed_cost


def mix(codes: Ints, shares: Floats | Floats2, sections: Ints | None = None) -> Term:
    """The sum over codes of how far a code's count lies outside size × share, rounded either way.

    `sections` gives each person's section, where no team can hold people of two sections. `shares`
    then has a row for each section. `by_code` keeps each code's least share, for the bounds.
    """
    table = np.atleast_2d(shares)
    term = Term(kind=MIX, codes=np.append(codes, -1), table=table, by_code=table.min(axis=0))
    return term if sections is None else term.replace(rows=sections)


def _mix_bounds(term: Term, fewest: int, most: int) -> Range:
    """No mix is worse than a team in which everyone has the rarest value."""
    return 0, np.floor(2 * most * (1 - term.by_code.min(initial=1)) + 1e-9) if most > 1 else 0


def repeats(codes: Ints) -> Term:
    """The number of members less the number of distinct codes."""
    return lone(codes, np.zeros(codes.max(initial=-1) + 1)).replace(kind=REPEATS)


def _repeats_bounds(term: Term, fewest: int, most: int) -> Range:
    blanks = (term.codes[:-1] < 0).sum()
    return max(0, fewest - blanks - len(term.by_code)), most - 1


def lone(codes: Ints, watched: Floats) -> Term:
    """The sum of `watched[code]` over the codes that exactly one member has."""
    return Term(kind=LONE, codes=np.append(codes, -1), by_code=watched)


def _lone_bounds(term: Term, fewest: int, most: int) -> Range:
    return 0, extreme_sums(term.by_code, 0, most)[1]


KINDS = (
    TermKind(MIX, _mix_bounds, move_cost=fixed_cost(8)),
    TermKind(REPEATS, _repeats_bounds, move_cost=fixed_cost(8)),
    TermKind(LONE, _lone_bounds, move_cost=fixed_cost(8)),
)
