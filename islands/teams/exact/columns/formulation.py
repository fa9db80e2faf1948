"""A model as a set-partitioning program, in which a column is one possible team.

There is a row for each person, then one for each type of team, then one for each total that a rule
bounds over several teams. A rule that each team keeps by itself is a ceiling on that term, and
teams above it are no columns. A rule that fits neither form is left out, which keeps bounds valid.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from islands.teams.exact.columns.team_types import team_types
from islands.teams.exact.columns.term_bounds import is_never_negative
from islands.teams.exact.precision import step_of
from operators.scoring.evaluation import ROUNDING, evaluate, new_scorer
from operators.scoring.limits import SLACK
from problems.jit.arrays import Floats, Floats2, Ints, Ints2, Longs
from problems.model import NOBODY, Limit, Model, Term, is_limited


class Columns(NamedTuple):
    """Some possible teams."""

    types: Longs
    holders: Ints2  # by seat of the team, and `NOBODY` beyond its last
    measures: Floats2  # by term

    @property
    def size(self) -> int:
        return len(self.types)

    def take(self, rows: Any) -> "Columns":
        return Columns(*(part[rows] for part in self))

    def distinct(self) -> Longs:
        """The row at which each team first stands, in ascending order."""
        keys = np.column_stack([self.types, np.sort(self.holders), self.measures.round(12) + 0.0])
        whole_rows = np.ascontiguousarray(keys).view(f"V{8 * keys.shape[1]}")
        return np.sort(np.unique(whole_rows, return_index=True)[1])

    @staticmethod
    def joined(groups: Iterable["Columns"]) -> "Columns":
        return Columns(*map(np.concatenate, zip(*groups, strict=True)))


class Formulation:
    """The rows for a model with one objective, which is a sum over teams."""

    def __init__(self, model: Model) -> None:
        self.model, self.types = model, team_types(model)
        self.width = int(np.diff(model.first_seat).max())
        self.counts = np.array([len(each.teams) for each in self.types], float)
        self.may_be_empty = np.array([each.may_be_empty for each in self.types])
        self.type_rows = slice(model.people, model.people + len(self.types))
        self.ceilings = np.full(len(model.terms), np.inf)
        self.term_costs, self.offset = np.zeros(len(model.terms)), 0.0
        self._totals: list[tuple[sparse.coo_array, float, float]] = []
        self.keeps_every_rule = True
        self._read_terms()
        # By total, and by type and term: what a unit of that measure adds to it.
        shape = (1, len(self.types) * len(model.terms))
        parts = [total[0].reshape(shape) for total in self._totals]
        self._amounts = sparse.vstack([sparse.csr_array((0, shape[1])), *parts], format="csr")
        everyone = np.full(model.people, 1.0 if model.place_everyone else -np.inf)
        teams = np.where(self.may_be_empty, -np.inf, self.counts)
        self.low = np.concatenate([everyone, teams, [total[1] for total in self._totals]])
        self.high = np.concatenate(
            [np.ones(model.people), self.counts, [total[2] for total in self._totals]]
        )

    def _read_terms(self) -> None:
        model, limited = self.model, dict[Limit, list[int]]()
        for number, term in enumerate(model.terms):
            constant = term.weight * term.constant
            if is_limited(term):
                limited.setdefault(term.limit, []).append(number)
            elif term.target < model.objectives:
                assert not term.worst
                self.term_costs[number], self.offset = term.weight, self.offset + constant
            elif term.worst or self._only_adds(term):
                self.ceilings[number] = ROUNDING - constant
            else:
                self._add_total([number], np.ones(len(self.types)), -np.inf, ROUNDING - constant)
        for limit, numbers in limited.items():
            self._read_limit(limit, numbers)

    def _read_limit(self, limit: Limit, numbers: list[int]) -> None:
        terms = [self.model.terms[number] for number in numbers]
        groups = limit.groups[[each.teams[0] for each in self.types]]
        constant = sum(term.weight * term.constant for term in terms)
        for group in range(len(limit.low) - 1):
            low, high = limit.low[group], limit.high[group]
            low = low - SLACK * (1 / limit.weight + abs(low)) - constant * (group == 0)
            high = high + SLACK * (1 / limit.weight + abs(high)) - constant * (group == 0)
            if not any(term.worst for term in terms):
                self._add_total(numbers, groups == group, low, high)
                if (groups == group).all() and all(map(self._only_adds, terms)):
                    self.ceilings[numbers] = high
            elif len(terms) == 1 and group == 0:
                self.ceilings[numbers[0]] = high
            if any(term.worst for term in terms) and (len(terms) > 1 or low > -np.inf):
                self.keeps_every_rule = False

    def _only_adds(self, term: Term) -> bool:
        """Whether no team can make up for what another adds to the term."""
        return term.weight > 0 and not term.constant and is_never_negative(self.model, term)

    def _add_total(self, numbers: list[int], counted: Floats, low: float, high: float) -> None:
        """A row for the weighted measures of these terms, in the types that `counted` marks."""
        weights = np.zeros(len(self.model.terms))
        weights[numbers] = [self.model.terms[number].weight for number in numbers]
        unit = abs(weights).max() or 1.0
        terms = [self.model.terms[number].replace(constant=0.0) for number in numbers]
        if (step := step_of(self.model, terms)) > 1e-6 * unit:  # This tightens the relaxation.
            low, high = np.ceil(low / step - 1e-6) * step, np.floor(high / step + 1e-6) * step
        self._totals.append(
            (sparse.coo_array(np.outer(counted, weights / unit)), low / unit, high / unit)
        )

    def term_weights(self, duals: Floats, cost_share: float) -> Floats2:
        """By type and term: what a unit of that measure adds to a reduced cost."""
        paid = duals[self.type_rows.stop :] @ self._amounts
        return cost_share * self.term_costs - paid.reshape(len(self.types), -1)

    def costs(self, columns: Columns) -> Floats:
        """What each column adds to the objective."""
        return (columns.measures * self.term_costs).sum(axis=1)

    def matrix(self, columns: Columns) -> sparse.csc_array:
        """What each column adds to each row."""
        people, (count, terms) = np.sort(columns.holders), columns.measures.shape
        member = (people != NOBODY) & (np.diff(people, prepend=NOBODY) != 0)
        rows = np.column_stack([people, self.model.people + columns.types])
        used = np.column_stack([member, np.ones(count, bool)])
        starts = np.append(0, used.sum(axis=1).cumsum())
        seated = (np.ones(starts[-1]), rows[used], starts)
        top = sparse.csc_array(seated, (self.type_rows.stop, count))
        if not self._totals:
            return top
        places = (columns.types[:, None] * terms + np.arange(terms)).ravel()
        measured = (columns.measures.ravel(), places, np.arange(count + 1) * terms)
        totals = self._amounts @ sparse.csc_array(measured, (self._amounts.shape[1], count))
        return sparse.vstack([top, totals], format="csc")

    def columns_of(self, solutions: Ints2) -> Columns:
        """The teams of some solutions, but for those that are empty or above a ceiling."""
        model, scorer, found = self.model, new_scorer(self.model), []
        types = np.zeros(len(model.min_size), int)
        for number, each in enumerate(self.types):
            types[each.teams] = number
        place = np.arange(len(model.seat_team)) - model.first_seat[model.seat_team]
        for solution in solutions:
            evaluate(scorer, solution[None])
            holders = np.full((len(types), self.width), NOBODY, np.int32)
            holders[model.seat_team, place] = solution
            measures = np.array([tally.value[:-1] for tally in scorer.tallies]).T
            found.append(Columns(types, holders, measures))
        columns = Columns.joined(found)
        weighted = columns.measures * [term.weight for term in model.terms]
        allowed = (weighted <= self.ceilings).all(axis=1)
        return columns.take(allowed & (columns.holders != NOBODY).any(axis=1))

    def solution_of(self, columns: Columns) -> Ints:
        """The solution that is made of these teams."""
        first, free = self.model.first_seat, [iter(each.teams) for each in self.types]
        solution = np.full(first[-1], NOBODY, np.int32)
        for number, holders in zip(columns.types, columns.holders, strict=True):
            team = next(free[number])
            solution[first[team] : first[team + 1]] = holders[: first[team + 1] - first[team]]
        return solution
