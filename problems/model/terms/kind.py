"""What a kind of term declares about itself: its bounds, its cost and perhaps its measure."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from problems.jit.arrays import Floats, Ints
from problems.jit.structs import Struct
from problems.model import Model, Term
from problems.model.terms.calls import Calls

Range = tuple[float, float]
UNBOUNDED = (-np.inf, np.inf)


class Scratch(Struct):
    """Arrays that a compiled measure may overwrite, since it cannot allocate its own.

    Each has at least one entry for each member, and one for each entry of the term's `by_code`.
    """

    ints: Ints
    floats: Floats
    calls: Calls  # of the term's `function`


Measure = Callable[[Term, Ints, Scratch], float]
Cost = Callable[[Model, Term], float]


def mean_team_size(model: Model) -> float:
    """The average number of seats in a team."""
    return len(model.seat_team) / len(model.min_size)


def cost_by_member(model: Model, term: Term) -> float:
    """The nanoseconds that it takes to read each member of a team, and their `items`, once."""
    return 10 + mean_team_size(model) * (1 + 2 * len(term.items) / model.people)


def cost_by_pair(model: Model, term: Term) -> float:
    """The nanoseconds that it takes to read a table once for each pair of a team's members."""
    return 10 + mean_team_size(model) * mean_team_size(model) / 4


def fixed_cost(nanoseconds: float) -> Cost:
    """A cost that is the same for every problem."""
    return lambda model, term: nanoseconds


class TermKind(NamedTuple):
    """All that the project knows about the terms whose `kind` is `code`.

    Bounds are on the measure of one team. They must hold for every solution but need not be
    reached. Costs are rough nanoseconds, and decide only how much work makes an epoch.

    Attributes
    ----------
    code
        The number in `Term.kind`. Stored problems hold it, so it can never change.
    bounds
        `bounds(term, fewest, most)` bounds a team with that many members.
    measure
        A `@step` that measures any group of people from `(term, members, scratch)`. A move is
        scored by calling it on the changed teams. It is None for the kinds that have their own
        incremental code in `operators/scoring/measures/`.
    measure_cost
        The cost of measuring one team.
    move_cost
        The cost of scoring one move. None stands for the cost of measuring two teams.
    contributions
        Takes the place of `bounds` for a measure that is a sum over members.
        `contributions(model, term, fewest, most)` gives the least and the most that each person
        can add, which also bounds the sum over all teams.
    pool_bounds
        `pool_bounds(model, term, teams)` bounds each of those teams by who may fill its seats.
        Each end is used where it is the tighter one.
    estimate
        Like `bounds`, for a kind that has no finite ones. It need not hold, so it only sets
        scales, such as the hypervolume's box.
    """

    code: int
    bounds: Callable[[Term, int, int], Range] = lambda term, fewest, most: UNBOUNDED
    measure: Measure | None = None
    measure_cost: Cost = cost_by_member
    move_cost: Cost | None = None
    contributions: Callable[[Model, Term, int, int], tuple[Floats, Floats]] | None = None
    pool_bounds: Callable[[Model, Term, Sequence[int]], list[Range]] | None = None
    estimate: Callable[[Term, int, int], Range] | None = None
