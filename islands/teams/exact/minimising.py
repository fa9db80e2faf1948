"""Closing a bracket on one objective, by whichever method fits its form."""

from dataclasses import dataclass

import numpy as np

from islands.engine.adapter import StartWorkers
from islands.teams.exact import linear_model, scope
from islands.teams.exact.bracket import Bracket
from islands.teams.exact.columns.closing import minimise_by_columns
from islands.teams.exact.effort import Effort, ProofStopped
from islands.teams.exact.highs.solver import TOO_FINE, Solver
from islands.teams.exact.linear_proof import minimise_linear
from islands.teams.exact.submodels import least_value, with_cap
from problems.model import Term

MOST_UNDECIDED = 6  # thresholds that could be neither met nor ruled out


@dataclass(frozen=True)
class Minimiser:
    """The means of a proof. Its models must have no `reach.obstacle`."""

    solver: Solver
    effort: Effort
    workers: StartWorkers = lambda job, most: None

    def close(self, bracket: Bracket) -> None:
        """Prove the best solution, or that there is none. Otherwise raises `ProofStopped`."""
        model = bracket.model
        worst = [term for term in scope.objective_terms(model) if term.worst]
        if bracket.closed:
            return
        self.effort.spend(1e6)
        if worst and len(scope.objective_terms(model)) == 1:
            self._bisect(bracket, *worst)
        elif worst:
            self._descend(bracket, *worst)
        elif linear_model.can_model(model):
            minimise_linear(bracket, self.solver, self.effort)
        else:
            minimise_by_columns(bracket, self.solver, self.effort, self.workers)
        if bracket.contradicted:
            raise ProofStopped("the solver's bound was wrong")

    def _bisect(self, bracket: Bracket, worst: Term) -> None:
        """For the worst team alone: ask whether every team can be within a threshold.

        The search's best is often the optimum, so every other threshold is just below it.
        """
        bracket.raise_bound(least_value(bracket.model))
        undecided, failures, just_below = np.inf, 0, True
        while not bracket.closed:
            threshold, before = min(bracket.cutoff, undecided), (bracket.best, bracket.bound)
            if (undecided <= threshold or not just_below) and np.isfinite(
                threshold - bracket.bound
            ):
                threshold = (bracket.bound + threshold) / 2
            just_below = not just_below
            try:
                if self._within(bracket, worst, threshold).solution is None:
                    bracket.raise_bound(threshold)
            except ProofStopped:
                self.effort.spend()
                undecided, failures = threshold, failures + 1
                if failures >= MOST_UNDECIDED:
                    raise
            else:
                if before == (bracket.best, bracket.bound):
                    raise ProofStopped(TOO_FINE)

    def _descend(self, bracket: Bracket, worst: Term) -> None:
        """For a sum and a worst team: minimise the sum under ever lower thresholds.

        No solution whose worst team is above the threshold is better than the best.
        """
        threshold, least_worst = np.inf, least_value(bracket.model.replace(terms=[worst]))
        while not bracket.closed:
            least_sum = self._within(bracket, worst, threshold).bound
            bracket.raise_bound(min(bracket.cutoff, least_sum + least_worst))
            if not bracket.closed and bracket.cutoff - least_sum >= threshold:
                raise ProofStopped(TOO_FINE)
            threshold = bracket.cutoff - least_sum

    def _within(self, bracket: Bracket, worst: Term, threshold: float) -> Bracket:
        """The closed bracket of the other terms, where the worst team is within the threshold."""
        tolerance, model = bracket.precision.tolerance, bracket.model
        model = model.replace(terms=[term for term in model.terms if term is not worst])
        if threshold < np.inf:
            model = with_cap(model, [worst], threshold, tolerance)
        inner = Bracket(model, bracket.starts(), tolerance=tolerance / 8)
        inner.raise_bound(least_value(model))
        try:
            self.close(inner)
        finally:
            bracket.offer(inner.starts())
        return inner
