"""One piece of pricing as a task, which the driver or any worker can do."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from islands.teams.exact.columns import term_bounds
from islands.teams.exact.columns.team_types import block_ends, by_member
from operators.pricing.cheap_teams import TeamSearch, find_cheap_teams
from operators.pricing.tree import TeamCosts, empty_nodes
from operators.scoring.evaluation import new_scorer, raise_if_failed
from problems import model as kinds
from problems.jit.arrays import Floats, Floats2, Ints2
from problems.model import Model
from problems.model.terms.extremes import pool_members
from problems.objectives.registry import TERM_KINDS

TASK_WORK = 1e9  # the most in one task, so that none delays a stop for long
START_WORK = 1e5  # what it takes to set a task up


class PricingTask(NamedTuple):
    """Find the cheap teams of one type and size. `TeamSearch` explains the fields from `limit`."""

    team: int
    size: int
    prices: Floats  # by person
    weights: Floats  # by term
    limit: float
    keep: int
    branch_work: float
    room: int  # for so many teams
    part: int = 0
    parts: int = 1


class PricedTeams(NamedTuple):
    """The result of a task."""

    holders: Ints2
    measures: Floats2
    costs: Floats
    unfinished: float  # no team that the search did not get to costs less
    work: float


@dataclass(frozen=True)
class PricingJob:
    """The model and the ceilings on its terms, sent to each worker once."""

    model: Model
    ceilings: Floats

    def prepare(self) -> Callable[[PricingTask], PricedTeams]:
        """Give the function that does a task."""
        return _Pricer(self.model, self.ceilings).price


class _Pricer:
    def __init__(self, model: Model, ceilings: Floats) -> None:
        self.model, self.ceilings, self.scorer = model, ceilings, new_scorer(model)
        self.by_pair = np.array([term.kind in term_bounds.BY_PAIR for term in model.terms], bool)
        self.summed = np.array([term.kind in term_bounds.SUMS for term in model.terms], bool)
        self.rises = np.array([term_bounds.only_rises(model, term) for term in model.terms], bool)
        self.capped = np.isfinite(ceilings) & [term.weight > 0 for term in model.terms]
        self.work = np.array(
            [2 * TERM_KINDS[t.kind].measure_cost(model, t) + 30 for t in model.terms]
        )
        self.shapes: dict[tuple[int, int], tuple[TeamCosts, Floats2, Floats2, Floats2]] = {}
        self.pair_weights: Floats | None = None
        self.pairs, self.least_pairs = np.zeros((0, 0)), dict[int, Floats2]()

    def price(self, task: PricingTask) -> PricedTeams:
        costs = self._costs(task)
        room = task.keep * len(costs.person) + 2 if task.keep else task.room + 2
        search = TeamSearch(
            limit=task.limit,
            keep=task.keep,
            branch_work=task.branch_work,
            most_work=TASK_WORK,
            split_depth=max(task.size - 3, 0) // 2,
            part=task.part,
            parts=task.parts,
            holders=np.empty((room, task.size), np.int32),
            measures=np.empty((room, len(self.model.terms))),
            costs=np.empty(room),
        )
        nodes = empty_nodes(task.size, len(costs.person) + 1)
        find_cheap_teams(self.scorer, costs, nodes, search)
        raise_if_failed(self.scorer)
        rows = np.arange(search.found)
        found = search.holders[rows], search.measures[rows], search.costs[rows]
        return PricedTeams(*found, search.unfinished, nodes.work + START_WORK)

    def _costs(self, task: PricingTask) -> TeamCosts:
        if (shape := (task.team, task.size)) not in self.shapes:
            self.shapes[shape] = self._shape(*shape)
        (costs, members, seats, ranges), weights = self.shapes[shape], task.weights
        floors = weights * np.where(weights == 0, 0, np.where(weights > 0, *ranges.T))
        counted = self.rises & ~self.summed & (weights > 0) & np.isfinite(floors)
        rising = np.flatnonzero(counted | (self.rises & self.capped))
        costs.prices, costs.weights, costs.floor = task.prices.copy(), weights.copy(), floors.sum()
        costs.member_cost = (members * weights).sum(axis=1) - task.prices[costs.person]
        costs.seat_cost = (seats * weights).sum(axis=1)
        costs.rising, costs.rising_work = rising, self.work[rising].sum() + 20
        costs.rising_weights = np.where(counted, weights, 0)[rising]
        costs.rising_floors = np.where(counted, floors, 0)[rising]
        self._weigh_pairs(weights[self.by_pair])
        if costs.pairs is not self.pairs:
            costs.pairs, costs.ahead = self.pairs, self._ahead(costs)
        return costs

    def _shape(self, team: int, size: int) -> tuple[TeamCosts, Floats2, Floats2, Floats2]:
        """The costs before any prices; what choices add to each term, as members and in their
        seats; and the range of each other term.
        """
        model, ends = self.model, block_ends(self.model, team, size)
        seats, nothing = model.first_seat[team] + np.arange(size), np.zeros(0)
        pools = [pool_members(model, model.seat_pool[seats[end - 1]]) for end in np.unique(ends)]
        person, block = np.concatenate(pools), np.repeat(np.unique(ends), list(map(len, pools)))
        as_member, in_seat = np.zeros((2, len(person), len(model.terms)))
        ranges = np.zeros((len(model.terms), 2))
        for number, term in enumerate(model.terms):
            if term.team not in (kinds.EVERY_TEAM, team):
                continue
            if term.kind in term_bounds.BY_MEMBER:
                as_member[:, number] = by_member(model, term, team)[person]
            elif term.kind == kinds.SEATS:
                in_seat[:, number] = term.table[term.rows[seats[block - 1]], person]
            elif not self.summed[number]:
                ranges[number] = term_bounds.measure_range(model, term, team, size)
        costs = TeamCosts(
            team=team,
            seats=seats,
            block_end=ends,
            person=person,
            block=block,
            seat_cost=nothing,
            member_cost=nothing,
            pairs=np.zeros((0, 0)),
            ahead=np.zeros((size, len(person))),
            prices=nothing,
            weights=nothing,
            ceilings=self.ceilings.copy(),
            floor=0.0,
            rising=nothing,
            rising_weights=nothing,
            rising_floors=nothing,
            rising_work=0.0,
            team_work=self.work.sum() + 30,
        )
        return costs, as_member, in_seat, ranges

    def _weigh_pairs(self, weights: Floats) -> None:
        """Add the terms over pairs into one table, unless it has these weights already."""
        if self.pair_weights is not None and (weights == self.pair_weights).all():
            return
        model = self.model
        self.pair_weights, self.least_pairs = weights, {}
        self.pairs = np.zeros((model.people,) * 2 if weights.any() else (0, 0))
        for number, weight in zip(np.flatnonzero(self.by_pair), weights, strict=True):
            term = model.terms[number]
            if weight and term.kind == kinds.PAIRS:
                self.pairs += weight * term.table[:-1, :-1]
            elif weight:
                links = sparse.csr_array((term.amounts, term.items, term.starts), self.pairs.shape)
                self.pairs += weight * links.toarray()

    def _ahead(self, costs: TeamCosts) -> Floats2:
        """See `TeamCosts.ahead`."""
        ahead = np.zeros(costs.ahead.shape)
        for end in np.unique(costs.block_end) if len(self.pairs) else ():
            least = self._least_pairs(self.model.seat_pool[costs.seats[end - 1]])
            for depth in range(end):
                mates = (costs.block_end[depth:] == end).sum() - (costs.block == end)
                sums = least[costs.person, mates]
                multi_role = self.model.multi_role[costs.team]
                ahead[depth] += (np.minimum(sums, 0) if multi_role else sums) / 2
        return ahead

    def _least_pairs(self, pool: int) -> Floats2:
        """By person and k: the least sum of their pair values with k others of the pool."""
        if pool not in self.least_pairs:
            members, most = pool_members(self.model, pool), np.diff(self.model.first_seat).max()
            values = self.pairs[:, members]
            values[members, np.arange(len(members))] = values.max()
            sums = np.sort(values)[:, :most].cumsum(axis=1)
            self.least_pairs[pool] = np.pad(sums, ((0, 0), (1, most - sums.shape[1])))
        return self.least_pairs[pool]
