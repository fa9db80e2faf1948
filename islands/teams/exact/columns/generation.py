"""Column generation: a bound on the objective from the relaxation over all possible teams.

At any duals, the rows' worth plus the least cost of each team is a lower bound (Lagrangian
relaxation). The duals of a small master program swing widely, so teams are priced between them and
the best duals so far (Wentges 1997).
"""

from typing import NamedTuple

import numpy as np

from islands.teams.exact.bracket import Bracket
from islands.teams.exact.columns.formulation import Columns, Formulation
from islands.teams.exact.columns.master import Master, Relaxed, dual_value
from islands.teams.exact.columns.pricing import Priced, Pricing
from islands.teams.exact.effort import Effort, ProofStopped
from problems.jit.arrays import Floats

SMOOTHING = 0.7  # the share of the best duals in those that are priced
QUICK_WORK, MOST_QUICK_WORK = 3e5, 2e7  # in a branch, for a search that is cut short
MOST_STARTS = 20  # solutions whose teams are the first columns
MOST_PENALTY_RISES = 8
COLUMNS_A_ROW = 12  # beyond so many, the master drops its dearest


class DualBound(NamedTuple):
    """Duals with their bound. A solution is worse than that by its teams' costs above `least`."""

    bound: float
    duals: Floats
    least: Floats  # by type


class Generation:
    """Generates columns until no team could improve the relaxation, or the bracket closes."""

    def __init__(
        self, formulation: Formulation, bracket: Bracket, pricing: Pricing, effort: Effort
    ) -> None:
        self.formulation, self.bracket, self.pricing = formulation, bracket, pricing
        starts = bracket.starts()
        first = formulation.columns_of(starts[:: -(-len(starts) // MOST_STARTS)])
        typical = abs(formulation.costs(first)).max(initial=0)
        self.unit = float(max(typical, 1e6 * bracket.precision.tolerance))
        self.master = Master(formulation.low, formulation.high, self.unit, effort)
        self.columns = first.take(slice(0))
        self._add(first)
        # Ties at a reduced cost of 0 can be countless. Leaving them out costs the bound little.
        self.margin = bracket.precision.tolerance / (8 * formulation.counts.sum())
        self._dropped_at = np.inf
        self.best: DualBound | None = None
        # The duals that are smoothed towards. Their bound is a guess if pricing was cut short.
        self._centre: DualBound | None = None
        self._quick_work, self._work_since_full, self._full_work = QUICK_WORK, 0.0, 2e9

    def run(self) -> DualBound | None:
        """The best duals, or None if the bracket has closed. Raises `ProofStopped`."""
        for _ in range(MOST_PENALTY_RISES):
            relaxed = self._converge()
            if not self.bracket.closed and relaxed.shortfall > 1e-7:
                self._test_feasibility(relaxed)
            if self.bracket.closed:
                return None
            if relaxed.shortfall <= 1e-7:
                break
            self.master.raise_penalty()
            self._dropped_at = np.inf
        if self.best is None or self.best.bound == -np.inf:
            raise ProofStopped("there are too many possible teams to rule out")
        return self.best

    def _converge(self) -> Relaxed:
        while True:
            relaxed = self.master.solve()
            self._drop_dearest(relaxed)
            shares = (SMOOTHING, 0.0) if self._centre else (0.0,)
            added = any(self._price(relaxed, share) for share in shares)
            if self.bracket.closed or not added:
                return relaxed

    def _price(self, relaxed: Relaxed, share: float) -> bool:
        """Price between the centre and the master's duals. True if the master gained a column."""
        formulation, duals = self.formulation, relaxed.duals
        if self._centre:
            duals = share * self._centre.duals + (1 - share) * duals
        limits = duals[formulation.type_rows] - self.margin
        priced = self.pricing.cheapest(duals, limits, 1.0, self._quick_work)
        self._work_since_full += priced.work
        added = self._take(priced, duals, relaxed)
        overdue = self._work_since_full > self._full_work
        if priced.complete or self.bracket.closed or not (overdue or not (added or share)):
            return added
        if not added and self._quick_work < MOST_QUICK_WORK:
            self._quick_work *= 4
            return self._price(relaxed, share)
        priced = self.pricing.cheapest(duals, limits, 1.0)
        self._work_since_full, self._full_work, self._centre = 0.0, priced.work, None
        return self._take(priced, duals, relaxed) or added

    def _take(self, priced: Priced, duals: Floats, relaxed: Relaxed) -> bool:
        """Note the bound that pricing gave, and add the teams that would improve the master."""
        formulation, columns = self.formulation, priced.columns
        proven = self._bound(duals, priced.least, formulation.offset)
        self.bracket.raise_bound(proven.bound)
        if not self.best or proven.bound > self.best.bound:
            self.best = proven
        seen = duals[formulation.type_rows].copy()
        np.minimum.at(seen, columns.types, priced.costs)
        guess = self._bound(duals, seen, formulation.offset)._replace(duals=duals)
        if not self._centre or guess.bound > self._centre.bound:
            self._centre = guess
        reduced = self._reduced_costs(columns, relaxed)
        best = np.argsort(reduced, kind="stable")[: max(2 * len(duals), 100)]
        return self._add(columns.take(best[reduced[best] < -self.margin / 2]))

    def _bound(self, duals: Floats, least: Floats, offset: float) -> DualBound:
        formulation, duals = self.formulation, duals.copy()
        duals[formulation.type_rows] = 0
        least = np.where(formulation.may_be_empty, np.minimum(least, 0), least)
        worth, error = dual_value(duals, formulation.low, formulation.high)
        return DualBound(offset + worth - error + float(formulation.counts @ least), duals, least)

    def _test_feasibility(self, relaxed: Relaxed) -> None:
        """If the bound is above 0 even with no objective, no solution exists (Farkas's lemma)."""
        duals = relaxed.duals / self.master.penalty
        margin = relaxed.shortfall / (4 * self.formulation.counts.sum())
        priced = self.pricing.cheapest(duals, duals[self.formulation.type_rows] - margin, 0.0)
        if self._bound(duals, priced.least, 0.0).bound > 1e-9:
            self.bracket.raise_bound(np.inf)

    def _reduced_costs(self, columns: Columns, relaxed: Relaxed) -> Floats:
        return self.formulation.costs(columns) - relaxed.duals @ self.formulation.matrix(columns)

    def _add(self, columns: Columns) -> bool:
        """Give the master those of the columns that it lacks. True if there are any."""
        before, both = self.columns.size, Columns.joined([self.columns, columns])
        new = both.distinct()
        new = new[new >= before]
        columns = both.take(new)
        self.master.add_columns(self.formulation.costs(columns), self.formulation.matrix(columns))
        self.columns = Columns.joined([self.columns, columns])
        return len(new) > 0

    def _drop_dearest(self, relaxed: Relaxed) -> None:
        """Keep the master small. Only a gain allows this, or the same columns could come and go."""
        most = max(COLUMNS_A_ROW * len(relaxed.duals), 1000)
        if self.columns.size > most and relaxed.value < self._dropped_at - 1e-6 * self.unit:
            reduced, self._dropped_at = self._reduced_costs(self.columns, relaxed), relaxed.value
            dear = reduced > max(np.sort(reduced)[most // 2], 1e-6 * self.unit)
            self.master.remove(columns=np.flatnonzero(dear))
            self.columns = self.columns.take(~dear)
