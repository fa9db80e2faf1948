"""Proving the front of two objectives, point by point.

First come its two ends, then the weighted optima between them (Aneja and Nair 1979). If an
objective moves in steps, the rest follows by capping it one step lower each time (ε-constraint).
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from islands.teams.exact import scope
from islands.teams.exact.bracket import Bracket
from islands.teams.exact.effort import ProofStopped
from islands.teams.exact.minimising import Minimiser
from islands.teams.exact.submodels import least_value, weighted, with_cap
from islands.teams.workspace import SLACK
from operators.pareto.archive import front_rows
from operators.scoring.evaluation import evaluate, new_scorer
from problems.jit.arrays import Floats, Floats2, Ints2
from problems.model import Model

MOST_STEPS = 100_000  # between the ends; an objective with finer steps does not count as whole


class FrontProof:
    """What is proven of a front. All values are turned so that less is better.

    `state` is what an earlier proof left, and `solutions` holds every solution that is known.
    """

    def __init__(self, model: Model, solutions: Ints2, state: Mapping[str, Any]) -> None:
        self.model, self.solutions, self._scorer = model, solutions, new_scorer(model)
        self.points: list[list[float]] = list(state.get("points", ()))  # the ends stand first
        # Pairs of proven points with no weighted optimum between them, and those with no point.
        self.hull: list[list[int]] = list(state.get("hull", ()))
        self.adjacent: list[list[int]] = list(state.get("adjacent", ()))
        self.whole = self.infeasible = False
        alone = (Bracket(weighted(model, row), solutions) for row in np.eye(2).tolist())
        self._precisions = [bracket.precision for bracket in alone]
        self._tolerances = np.array([each.tolerance for each in self._precisions])

    def state(self) -> dict[str, Any]:
        """What another proof needs to go on from here."""
        return {"points": self.points, "hull": self.hull, "adjacent": self.adjacent}

    def run(self, minimiser: Minimiser) -> None:
        """Prove all that can be. Raises `ProofStopped`, and keeps what has been proven by then."""
        self._minimiser = minimiser
        for first in range(len(self.points), 2):
            if (end := self._least_in_order(first)) is None:
                self.infeasible = True
                return
            self.points.append(end.tolist())
        if sum(term.worst for term in scope.objective_terms(self.model)) < 2:
            while pair := self._open_pair(self.hull):
                self._weigh(*pair)
        spans = abs(np.subtract(self.points[0], self.points[1]))
        steps = [
            span / each.step if each.step > 4 * each.tolerance else np.inf
            for span, each in zip(spans, self._precisions, strict=True)
        ]
        if self._open_pair([]) and min(steps) > MOST_STEPS:
            raise ProofStopped(
                "neither objective takes whole values, so more points may lie between"
            )
        while pair := self._open_pair(self.adjacent):
            self._fill(*pair, stepped=int(np.argmin(steps)))
        self.whole = True

    def _open_pair(self, settled: list[list[int]]) -> tuple[int, int] | None:
        """Two neighbouring points that differ, and do not both lie within a settled pair."""
        points = np.array(self.points)
        spans = points[np.array(settled, int).reshape(-1, 2), 0]
        for left, right in pairwise(np.argsort(points[:, 0], kind="stable").tolist()):
            inside = (spans[:, 0] <= points[left, 0]) & (points[right, 0] <= spans[:, 1])
            if (abs(points[left] - points[right]) > self._tolerances).all() and not inside.any():
                return left, right
        return None

    def _weigh(self, left: int, right: int) -> None:
        """Minimise the weighted sum on which the two points tie."""
        one, other = np.array(self.points[left]), np.array(self.points[right])
        weights = abs(one - other)[::-1]
        bracket = self._close(weighted(self.model, weights.tolist()))
        point = self._values(bracket)
        below = bracket.best < weights @ one - 2 * bracket.precision.tolerance
        if below and one[0] < point[0] < other[0]:
            self.points.append(point.tolist())
        else:
            self.hull.append([left, right])

    def _fill(self, left: int, right: int, stepped: int) -> None:
        """Find the next point from the one that is worse in `stepped` toward the other."""
        start, goal = (right, left) if stepped == 0 else (left, right)
        cap = (
            self.points[start][stepped]
            - self._precisions[stepped].step
            + self._tolerances[stepped] / 8
        )
        point = self._least_in_order(1 - stepped, cap, self.points[goal])
        assert point is not None
        if (abs(point - self.points[goal]) > self._tolerances).all():
            goal = len(self.points)
            self.points.append(point.tolist())
        self.adjacent.append([goal, start] if stepped == 0 else [start, goal])

    def _least_in_order(
        self, first: int, cap: float = np.inf, proven: list[float] | None = None
    ) -> Floats | None:
        """The point that is least in one objective and then in the other, which is at most `cap`.

        The second step is spared if the first ends at a point that is `proven` already.
        """
        bracket = self._close(self._capped(first, cap))
        if bracket.solution is None:
            return None
        if proven and bracket.best >= proven[first] - self._tolerances[first]:
            return np.array(proven)
        leeway = self._tolerances[first] / 8
        return self._values(self._close(self._capped(1 - first, bracket.best + leeway)))

    def _capped(self, objective: int, cap: float) -> Model:
        """The model of one objective, with a cap on the other."""
        model = weighted(self.model, [objective == 0, objective == 1])
        terms = [term for term in self.model.terms if term.target == 1 - objective]
        return (
            model if cap == np.inf else with_cap(model, terms, cap, self._tolerances[1 - objective])
        )

    def _close(self, model: Model) -> Bracket:
        bracket = Bracket(model, self.solutions)
        bracket.raise_bound(least_value(model))
        try:
            self._minimiser.close(bracket)
        finally:
            both = np.concatenate([self.solutions, bracket.starts()[:1]])
            self.solutions = both[front_rows(evaluate(self._scorer, both), len(both) - 1, SLACK)]
        return bracket

    def _values(self, bracket: Bracket) -> Floats:
        assert bracket.solution is not None
        values: Floats2 = evaluate(self._scorer, bracket.solution[None])
        return values[0, :-1]
