"""What a run gives back in Python."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from islands.engine.compromise import Compromise, positions, scaled_weights
from islands.engine.compromise import knee as knee_row
from problems.errors import InputError
from problems.problem import Objective
from tracking.outputs import solutions_table, teams_table
from tracking.records import Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Choice:
    """One solution of a front."""

    solution: int  # its number in the front
    objectives: dict[str, float]
    violation: float
    remarks: tuple[str, ...]  # the rules that it breaks, and pairs with no path between them
    teams: pd.DataFrame = field(repr=False)  # for a pymoo problem: its variables, in one row


class Result:
    """The best that a run found, feasible or not."""

    def __init__(self, outcome: Outcome, folder: str | None) -> None:
        self._outcome = outcome
        self.folder = folder  # where it was written, if anywhere
        self.front = outcome.front  # as front.csv
        self.history = outcome.history  # as history.parquet
        self.summary: dict[str, Any] = outcome.summary  # as run.json
        self.notes = outcome.notes
        self.recommended = outcome.recommended
        self.reason = outcome.reason  # why that one

    def __repr__(self) -> str:
        state = "feasible" if self.feasible else "infeasible"
        return f"<Result of {self._outcome.name}: {len(self.front)} solutions, {state}>"

    @property
    def feasible(self) -> bool:
        """Whether the solutions keep every rule."""
        return bool(self.summary["feasible"])

    @cached_property
    def teams(self) -> pd.DataFrame:
        """The recommended solution, as teams.csv."""
        return self.pick(self.recommended).teams

    @cached_property
    def solutions(self) -> pd.DataFrame:
        """Every solution, as solutions.parquet."""
        staffing = self._outcome.staffing
        return self._outcome.variables if staffing is None else solutions_table(staffing)

    def pick(
        self,
        solution: int | None = None,
        *,
        weights: Mapping[str, float] | None = None,
        at_least: Mapping[str, float] | None = None,
        at_most: Mapping[str, float] | None = None,
        knee: bool = False,
    ) -> Choice:
        """A solution by its number; or, within the bounds, the best compromise or the knee."""
        if not len(self.front):
            raise InputError("The run found no solution to pick.")
        if sum(map(bool, (solution is not None, weights, knee))) > 1:
            raise InputError("Pick in one way: by number, by weights or by the knee.")
        if solution is not None and (at_least or at_most):
            raise InputError("Bounds cannot be combined with a solution's number.")
        if solution is None:
            solution = 1 + self._best_row(
                weights, self._within(at_least or {}, at_most or {}), knee
            )
        if not 1 <= solution <= len(self.front):
            raise InputError(
                f"There is no solution {solution}: the front has 1 to {len(self.front)}."
            )
        row, staffing = solution - 1, self._outcome.staffing
        return Choice(
            solution=int(solution),
            objectives={name: float(self.front[name][row]) for name in self._outcome.maximise},
            violation=float(self.front["violation"][row]),
            remarks=staffing.remarks[row] if staffing else (),
            teams=teams_table(staffing, row) if staffing else self.solutions.iloc[[row], 1:],
        )

    def plot_front(self, solution: int | None = None) -> "Figure":
        """The front, with this solution or the recommended one marked."""
        from tracking.report.plots import plot_front

        return plot_front(self.front, self._outcome.maximise, solution or self.recommended)

    def plot_history(self) -> "Figure":
        """Hypervolume over time, overall and by island."""
        from tracking.report.plots import plot_history

        return plot_history(self.history)

    def _objectives(self) -> list[Objective]:
        """With the ideal and worst that the recommendation used, for those that were searched."""
        outcome = self._outcome
        return [
            Objective(
                name,
                up,
                outcome.ideal.get(name, 0),
                outcome.worst.get(name, 0),
                name in outcome.ideal,
            )
            for name, up in outcome.maximise.items()
        ]

    def _within(self, at_least: Mapping[str, float], at_most: Mapping[str, float]) -> np.ndarray:
        objectives, inside = self._objectives(), np.ones(len(self.front), bool)
        for bounds, side, words in ((at_least, 1, "at least"), (at_most, -1, "at most")):
            for name, bound in bounds.items():
                for number in positions([name], objectives):
                    column = side * self.front[objectives[number].name].to_numpy()
                    nearest, others = side * column[inside].max(), not inside.all()
                    inside &= column >= side * bound - 1e-9 * abs(bound)
                    if not inside.any():
                        among = " within the other bounds" if others else ""
                        wish = f"{objectives[number].name} {words} {bound:g}"
                        raise InputError(
                            f"No solution{among} has {wish}; the nearest has {nearest:g}."
                        )
        return np.flatnonzero(inside)

    def _best_row(self, weights: Mapping[str, float] | None, rows: np.ndarray, knee: bool) -> int:
        objectives, searched = self._objectives(), self._outcome.weights
        if weights:  # an objective that was not searched counts only if it is named
            named = positions(weights, objectives)
            objectives = [o for n, o in enumerate(objectives) if o.name in searched or n in named]
        else:
            objectives, weights = [o for o in objectives if o.name in searched], searched
        points = self.front[[objective.name for objective in objectives]].to_numpy()
        compromise = Compromise.of_front(objectives, scaled_weights(weights, objectives), points)
        if knee:
            return int(rows[knee_row(compromise.scaled(points[rows]))])
        return int(rows[compromise.distances(points[rows]).argmin()])
