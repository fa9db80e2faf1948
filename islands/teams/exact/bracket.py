"""The state of one minimisation: the best solution so far, and a bound that none can pass."""

import numpy as np

from islands.teams.exact.precision import Precision, precision_of
from operators.scoring.evaluation import evaluate, new_scorer
from problems.jit.arrays import Ints, Ints2
from problems.model import NOBODY, Model


class Bracket:
    """The least value of a model's one objective lies between `bound` and `best`.

    A solution is checked and scored here, whatever a solver says of it. `known` holds at least one,
    which may break the rules. A `tolerance` replaces the one that the terms would give.
    """

    precision: Precision

    def __init__(self, model: Model, known: Ints2, tolerance: float | None = None) -> None:
        self.model, self._scorer = model, new_scorer(model)
        self._known, self._tolerance = known, tolerance
        self.best, self.bound = np.inf, -np.inf
        self.solution: Ints | None = None
        self._set_precision(known[0])
        self.offer(known)

    def offer(self, solutions: Ints2) -> None:
        """Keep the best of these solutions, if it keeps the rules and is the best so far."""
        solutions = solutions[[_fills_seats(self.model, each) for each in solutions]]
        values = evaluate(self._scorer, solutions)
        values = np.where(values[:, 1] == 0, values[:, 0], np.inf)
        if values.min(initial=np.inf) < self.best:
            self.best, self.solution = float(values.min()), solutions[values.argmin()].copy()
            self._set_precision(self.solution)  # A far smaller value calls for more precision.

    def _set_precision(self, solution: Ints) -> None:
        step, tolerance = precision_of(self._scorer, solution)
        self.precision = Precision(step, self._tolerance or tolerance)

    def starts(self) -> Ints2:
        """The solutions to start from, with the best one first."""
        return self._known if self.solution is None else np.vstack([self.solution, self._known])

    def raise_bound(self, bound: float) -> None:
        """Note that no solution is below this. Infinity says that none keeps the rules."""
        self.bound = max(self.bound, self.precision.rounded_up(float(bound)))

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


def _fills_seats(model: Model, solution: Ints) -> bool:
    """Whether sizes and pools hold, nobody is in two teams, and everyone is placed who must be."""
    filled = solution != NOBODY
    people, teams = solution[filled], model.seat_team[filled]
    # Someone may hold several seats of a multi-role team, which then count as one place.
    places = np.where(model.multi_role[teams], -1 - teams, np.flatnonzero(filled))
    placed = len(np.unique(people))
    return bool(
        model.in_pool[model.seat_pool, solution].all()
        and (np.bincount(teams, minlength=len(model.min_size)) >= model.min_size).all()
        and len(np.unique(places.astype(np.int64) * model.people + people)) == placed
        and (placed == model.people or not model.place_everyone)
    )
