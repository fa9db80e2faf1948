"""The operators for real, integer, binary and choice variables, in any mixture.

They are all one formula with other numbers, so that one pass makes a whole generation:

    child = start + pull * (mate - start) + scale * (better - worse) + step * normal noise

It is applied to some of the variables. `start` is the parent, or a cross of it. `better` and
`worse` are two members of the population, as in differential evolution.
"""

from typing import NamedTuple

import numpy as np

from islands.pymoo_bridge.adaptive import projection
from islands.pymoo_bridge.adaptive.selection import MatingPlan
from islands.pymoo_bridge.adaptive.space import SearchSpace
from islands.pymoo_bridge.variables.row_layout import RowLayout
from problems.jit.arrays import Floats2

NEIGHBOURS = 10  # the members that rank next to a parent
BEST = 4  # With one objective, differential evolution pulls toward one of so many best.
CENTRE = 6  # the members whose mean is the centre
LEAST_SCALE, SCALE_RANGE = 0.3, 0.6  # of a difference
MUTATION_STEP = 0.05  # as a share of the range
AT_BOUND = 0.1  # the chance that a reset takes the lower bound, and likewise the upper


class _Operator(NamedTuple):
    share: float  # of the offspring, relative to the others, before any has earned credit
    variables: float = 0  # the chance that each is changed, beside one that always is
    least_pull: float = 0
    most_pull: float = 0
    difference: bool = False
    least_step: float = 0  # as a share of the range; drawn evenly on a logarithmic scale
    most_step: float = 0
    local: bool = False  # The other members are the parent's neighbours.
    resets: bool = False  # The variable is drawn anew.
    mutates: bool = False  # On average one more variable then takes a step.
    centred: bool = False  # The step is from the mean of the best, in units of their spread.
    projects: bool = False  # The child is then moved onto the constraints.


# The order is that of the credit in a checkpoint.
OPERATORS = {
    "reset": _Operator(1, resets=True),
    "long step": _Operator(4, least_step=0.04, most_step=0.15),
    "short step": _Operator(1.5, least_step=1e-4, most_step=0.03),
    "step in many variables": _Operator(0.7, 0.3, least_step=0.01, most_step=0.3),
    "crossover": _Operator(2, 0.5, 0.8, 1.2, mutates=True),
    "difference in few variables": _Operator(1.5, 0.1, difference=True),
    "local difference": _Operator(1, 1, 0, 0.8, difference=True, local=True),
    "difference": _Operator(1, 1, 0, 0.8, difference=True),
    "step from the centre": _Operator(1, 1, least_step=0.5, most_step=1.5, centred=True),
    "projection": _Operator(2, 1, 0, 0.8, True, 1e-4, 0.03, local=True, projects=True),
}
_TABLE = np.array(list(OPERATORS.values()), float).T


class _Relatives(NamedTuple):
    """The terms of the formula, each with a row for each child."""

    start: Floats2
    mate: Floats2
    better: Floats2
    worse: Floats2


class NumericVariation:
    """Makes children, and knows the usual share of each operator."""

    def __init__(self, space: SearchSpace, layout: RowLayout, objectives: int) -> None:
        self.space, self.layout, self.objectives = space, layout, objectives
        self._columns = np.arange(space.variables)
        self.projects = projection.applies(space, layout)
        shares = np.array([o.share * (self.projects or not o.projects) for o in OPERATORS.values()])
        self.usual_shares = shares / shares.sum()

    def children(self, plan: MatingPlan, random: np.random.Generator) -> Floats2:
        """A child of each of the plan's operators."""
        space, count = self.space, len(plan.operators)
        each = _Operator(*_TABLE[:, plan.operators, None])  # Each field is a column, by child.
        relatives = self._relatives(plan, each, random)
        start = relatives.start
        chosen = space.free[random.integers(len(space.free), size=(count, 1))] == self._columns
        changes, mutates, shortfall = random.random((3, *start.shape))
        moved = self._moved(plan, each, relatives, chosen, random)
        children = np.where(chosen | (changes < each.variables), moved, start)
        # A discrete variable often improves only together with another, so it always may mutate.
        mutating = mutates * len(space.free) < np.maximum(each.mutates, space.discrete / 2)
        steps = random.laplace(0, MUTATION_STEP, start.shape)
        children = np.where(mutating, self._stepped(children, steps, random), children)
        inside = space.nearest(children)
        stops_short = random.random((count, 1)) >= plan.to_bounds
        short = stops_short & ((children < space.low) | (children > space.high))
        children = np.where(short, start + (inside - start) * shortfall, inside)
        if len(rows := np.flatnonzero(each.projects)):
            children[rows] = self._projected(plan, rows, children[rows], random)
        return space.nearest(children)

    def mutated(self, rows: Floats2, random: np.random.Generator) -> Floats2:
        """The rows, each with one variable changed by a long step."""
        columns = self.space.free[random.integers(len(self.space.free), size=(len(rows), 1))]
        stepped = self._stepped(rows, random.normal(0, 3 * MUTATION_STEP, rows.shape), random)
        return self.space.nearest(np.where(columns == self._columns, stepped, rows))

    def _relatives(
        self, plan: MatingPlan, each: _Operator, random: np.random.Generator
    ) -> _Relatives:
        """The members of the population that each child is made from."""
        members, size = plan.population.solutions[:, : self.space.variables], plan.population.size
        to_partner, to_first, to_second, to_mate = random.random((4, len(plan.operators), 1))
        neighbours = min(NEIGHBOURS, size)
        reach = np.where(each.local, neighbours, size)
        first = np.floor(to_first * reach)
        second = (first + 1 + np.floor(to_second * (reach - 1))) % reach
        if self.objectives == 1:
            first, second = np.minimum(first, second), np.maximum(first, second)
            reach = np.where(each.difference, min(BEST, size), size)
        ranks = np.hstack([to_partner * neighbours, to_mate * reach, first, second]).astype(int)
        rows = np.take_along_axis(plan.mates.ranking, ranks, axis=1)
        partner, mate, better, worse = members[rows.T]
        # A change in one variable starts from a cross of two good solutions. That joins the gains
        # that were made side by side, at no cost in evaluations.
        crossed = (random.random(partner.shape) < 0.5) & (each.variables == 0)
        start = np.where(crossed, partner, members[plan.mates.parents])
        return _Relatives(start, mate, better, worse)

    def _moved(
        self,
        plan: MatingPlan,
        each: _Operator,
        relatives: _Relatives,
        chosen: np.ndarray,
        random: np.random.Generator,
    ) -> Floats2:
        """The value that each variable takes if it changes. `chosen` marks those that surely do."""
        space, (start, mate, better, worse) = self.space, relatives
        for_pull, for_scale, for_step = random.random((3, len(start), 1))
        pull = each.least_pull + (each.most_pull - each.least_pull) * for_pull
        # A whole difference leads from one local optimum to another, if those are evenly spaced.
        whole = (each.variables < 1) & (for_scale < 0.5)
        scale = each.difference * np.where(whole, 1, LEAST_SCALE + SCALE_RANGE * for_scale)
        step = each.least_step ** (1 - for_step) * each.most_step**for_step
        steps, chances = step * random.standard_normal(start.shape), random.random(start.shape)
        moved = start + pull * (mate - start) + scale * (better - worse) + steps * space.width
        if len(rows := np.flatnonzero(each.centred)):
            best = plan.population.solutions[plan.mates.ranking[rows, :CENTRE], : space.variables]
            centres = best.mean(axis=1)
            squares = ((best - centres[:, None]) / space.unit) ** 2
            steps[rows] *= np.sqrt(squares.mean(axis=(1, 2)))[:, None]
            moved[rows] = centres + steps[rows] * space.width
        if space.discrete.any():
            # Options cannot be added or scaled, so they are inherited instead.
            inherited = np.where(chances < pull, mate, start)
            inherited = np.where((better != worse) & (scale > 0), better, inherited)
            moved = np.where(space.unordered, inherited, moved)
            stepping = space.discrete & chosen & (step > 0)
            moved = np.where(stepping, self._stepped(start, steps, random), moved)
        return np.where(each.resets, space.at((chances - AT_BOUND) / (1 - 2 * AT_BOUND)), moved)

    def _projected(
        self, plan: MatingPlan, rows: np.ndarray, children: Floats2, random: np.random.Generator
    ) -> Floats2:
        """The children of these rows, moved onto the constraints.

        One projection seldom meets a curved constraint, so near misses replace up to half of them.
        """
        parents = plan.population.solutions[plan.mates.parents[rows]]
        again = plan.near_misses[: (len(rows) + 1) // 2]
        parents[: len(again)], children[: len(again)] = again, again[:, : self.space.variables]
        known = np.concatenate([plan.population.solutions, plan.recent])
        return projection.projected(children, parents, known, self.space, self.layout, random)

    def _stepped(self, rows: Floats2, steps: Floats2, random: np.random.Generator) -> Floats2:
        """Add steps, given as shares of the ranges.

        An integer moves by at least 1. A variable without an order takes any other option.
        """
        space = self.space
        moved = rows + steps * space.width
        if not space.discrete.any():
            return moved
        whole = rows + np.copysign(np.ceil(np.abs(steps) * space.width), steps)
        skipped = np.floor(random.random(rows.shape) * space.width)
        other = (np.rint(rows) + 1 + skipped) % (space.width + 1)
        return np.where(space.unordered, other, np.where(space.discrete, whole, moved))
