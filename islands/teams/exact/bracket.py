"""The state of one minimisation: the best solution so far, and a bound that none can pass."""

import numpy as np

from islands.teams.exact.precision import Precision, precision_of
from operators.scoring.evaluation import evaluate, new_scorer
from problems.jit.arrays import Floats, Ints, Ints2
from problems.model import Model


class Bracket:
    """The least weighted sum of the objectives lies between `bound` and `best`.

    A solution counts if it keeps the rules, and no objective is above its entry in `limits`. It is
    always scored as the search would score it, whatever a solver says of it. `known` holds at least
    one solution, which need not count.
    """

    precision: Precision

    def __init__(
        self,
        model: Model,
        known: Ints2,
        weights: Floats | None = None,
        limits: Floats | None = None,
    ) -> None:
        self.model, self._scorer, self.known = model, new_scorer(model), known
        self.weights = np.ones(model.objectives) if weights is None else weights
        self.limits = np.full(model.objectives, np.inf) if limits is None else limits
        self.best, self.bound = np.inf, -np.inf
        self.solution: Ints | None = None
        self.offer(known)
        if self.solution is None:
            self.precision = precision_of(self._scorer, self.weights, known[0])

    def offer(self, solutions: Ints2) -> None:
        """Keep the best of these solutions, if it is the best so far."""
        values = evaluate(self._scorer, solutions)
        counts = (values[:, -1] == 0) & (values[:, :-1] <= self.limits).all(axis=1)
        sums = np.where(counts, values[:, :-1] @ self.weights, np.inf)
        if sums.min() < self.best:
            self.best, self.solution = float(sums.min()), solutions[sums.argmin()].copy()
            # A better solution may be far smaller, and must then be told apart more finely.
            self.precision = precision_of(self._scorer, self.weights, self.solution)

    def raise_bound(self, bound: float) -> None:
        """Note that no solution is below this. Infinity says that none counts at all."""
        self.bound = max(self.bound, self.precision.rounded_up(bound))

    @property
    def cutoff(self) -> float:
        """Only solutions up to this value are still of interest."""
        return self.best - self.precision.least_gain

    @property
    def closed(self) -> bool:
        """Whether the best solution is proven, or that there is none."""
        return self.bound >= self.best - self.precision.tolerance

    @property
    def contradicted(self) -> bool:
        """Whether a solution has passed the bound, which only a solver's fault can cause."""
        return self.bound > self.best + 2 * self.precision.tolerance
