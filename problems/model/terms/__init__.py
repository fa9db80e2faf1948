"""The kinds of term that objectives and rules share, each with its constructor, bounds and cost.

Every objective and rule is one or more terms. A constructor takes plain arrays with one entry for
each person in the model, and its docstring says what is measured in one team. `Term.replace` then
sets the target, weight, constant, team and `worst`. The files of like names in
`operators/scoring/measures/` hold the compiled code that scores these kinds.

Members are distinct people. A member with a blank (NaN, a code of -1 or an empty list) takes no
part, and a team with nobody taking part measures 0 unless the constructor says otherwise. A team
with no members always measures 0.
"""

from problems.model.terms import alpha, counts, lists, meetings, numbers, pair_sums, running
from problems.model.terms.alpha import disagreement
from problems.model.terms.counts import lone, mix, repeats
from problems.model.terms.lists import alike, overlap
from problems.model.terms.meetings import rematches
from problems.model.terms.numbers import limits, mean_gap, places, seat_levels, spread, total
from problems.model.terms.pair_sums import links, pairs

_FILES = (numbers, pair_sums, alpha, counts, lists, meetings, running)
SHARED_KINDS = tuple(kind for file in _FILES for kind in file.KINDS)

__all__ = [
    "SHARED_KINDS",
    "alike",
    "disagreement",
    "limits",
    "links",
    "lone",
    "mean_gap",
    "mix",
    "overlap",
    "pairs",
    "places",
    "rematches",
    "repeats",
    "seat_levels",
    "spread",
    "total",
]
