"""The result of a run as Python objects: its front, and ways to pick a solution from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from islands.engine.compromise import Compromise, positions, scaled_weights
from islands.engine.compromise import knee as knee_row
from islands.engine.priorities import Priorities
from problems.errors import InputError
from problems.problem import Objective
from tracking.records import Outcome
from tracking.report.shortlist import alternatives as offered_rows
from tracking.tables.teams import solutions_table, teams_table
from tracking.tables.words import explanation_of
from tracking.word_records import Explanation

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Choice:
    """One solution of a front. `Result.pick` returns one.

    Attributes
    ----------
    solution : int
        Its number in the front, from 1.
    objectives : dict of str to float
        The value of each objective, by name.
    violation : float
        How far it breaks the rules or constraints; 0 if it keeps them all.
    remarks : tuple of str
        A sentence for each rule that it breaks, and on teammates with no path between them.
    teams : pandas.DataFrame
        Who is in which team, as in teams.csv. For a pymoo problem, its variables in one row.
    constraints, outputs : dict
        For a pymoo problem, its row of `Result.constraints` and of `Result.outputs`, by name.

    Examples
    --------
    >>> import islands
    >>> result = islands.solve("bnh", epochs=2, islands=2, backend="inline", mlflow=False)
    >>> choice = result.pick(1)
    >>> choice.solution, list(choice.objectives), list(choice.teams)
    (1, ['f1', 'f2'], ['x1', 'x2'])
    """

    solution: int
    objectives: dict[str, float]
    violation: float
    remarks: tuple[str, ...]
    teams: pd.DataFrame = field(repr=False)
    constraints: dict[str, float] = field(default_factory=dict, repr=False)
    outputs: dict[str, Any] = field(default_factory=dict, repr=False)


class Result:
    """The best solutions that a run found, feasible or not.

    `solve`, `resume` and `open_run` return one. It is not meant to be built directly.

    Attributes
    ----------
    teams : pandas.DataFrame
        The recommended solution, as in teams.csv. For a pymoo problem, its variables in one row.
    feasible : bool
        Whether the solutions keep every rule. If not, they are the attempts that break them least.
    front : pandas.DataFrame
        A row for each non-dominated solution, as in front.csv: `solution` (its number, from 1),
        each objective, and `violation`. Where "exact" proves a front, also `proven`.
    recommended : int
        The number of the solution that is closest to being best in every objective at once, or
        that the objectives' priorities prefer.
    reason : str
        Why that solution is recommended.
    alternatives : tuple of int
        The numbers of up to five solutions that differ clearly from it and from each other.
    solutions : pandas.DataFrame
        The teams or variables of every solution, as in solutions.parquet.
    constraints : pandas.DataFrame
        For each solution of a pymoo problem: `solution`, its G as `g1`, ... and its H as `h1`, ...
    outputs : pandas.DataFrame
        For each solution of a pymoo problem: `solution`, and whatever else it wrote to `out`.
    history : pandas.DataFrame
        A row for each island and epoch, as in history.parquet.
    summary : dict
        The settings, the work done and the reason for stopping, as in run.json.
    notes : tuple of str
        What is worth knowing about the data and the search.
    folder : str or None
        Where the run was written, if anywhere.

    Examples
    --------
    >>> import islands, pandas as pd
    >>> people = pd.DataFrame({"id": list("abcd"), "mark": [1, 2, 3, 4]})
    >>> problem = islands.build({
    ...     "people": {"file": people},
    ...     "teams": {"size": 2},
    ...     "objective": [{"kind": "balance", "column": "mark", "name": "fairness"}],
    ... })
    >>> result = islands.solve(problem, epochs=1, islands=1, backend="inline", mlflow=False)
    >>> result.feasible, list(result.front)
    (True, ['solution', 'fairness', 'violation'])
    >>> result.teams.groupby("team")["mark"].sum().tolist()
    [5, 5]
    """

    def __init__(self, outcome: Outcome, folder: str | None) -> None:
        self._outcome = outcome
        self.folder = folder
        self.front = outcome.front
        self.history = outcome.history
        self.summary: dict[str, Any] = outcome.summary
        self.notes = outcome.notes
        self.recommended = outcome.recommended
        self.reason = outcome.reason

    def __repr__(self) -> str:
        state = "feasible" if self.feasible else "infeasible"
        return f"<Result of {self._outcome.name}: {len(self.front)} solutions, {state}>"

    @property
    def feasible(self) -> bool:
        """Whether the solutions keep every rule."""
        return bool(self.summary["feasible"])

    @cached_property
    def teams(self) -> pd.DataFrame:
        """The teams of the recommended solution, as in teams.csv."""
        return self.pick(self.recommended).teams

    @cached_property
    def solutions(self) -> pd.DataFrame:
        """The teams or variables of every solution, as in solutions.parquet."""
        staffing = self._outcome.staffing
        return self._outcome.variables if staffing is None else solutions_table(staffing)

    @cached_property
    def alternatives(self) -> tuple[int, ...]:
        """The solutions that the report offers beside the recommended one."""
        rows = offered_rows(self._outcome, self.recommended - 1) if len(self.front) else ()
        return tuple(row + 1 for row in rows)

    @property
    def constraints(self) -> pd.DataFrame:
        """The value of each constraint of a pymoo problem, for every solution."""
        table = self._outcome.constraints
        return self.front[["solution"]] if table is None else table

    @property
    def outputs(self) -> pd.DataFrame:
        """The extra outputs of a pymoo problem, for every solution."""
        table = self._outcome.outputs
        return self.front[["solution"]] if table is None else table

    def pick(
        self,
        solution: int | None = None,
        *,
        weights: Mapping[str, float] | None = None,
        at_least: Mapping[str, float] | None = None,
        at_most: Mapping[str, float] | None = None,
        knee: bool = False,
    ) -> Choice:
        """Choose one solution of the front: by its number, by weights, or as the knee.

        With no arguments, this is the recommended solution.

        Parameters
        ----------
        solution : int, optional
            The solution's number in `front`. It cannot be combined with any other argument.
        weights : mapping of str to float, optional
            How much each objective counts in the distance from the ideal point. A searched
            objective that is not named weighs 1. By default the run's own weights are used, within
            the objectives' priorities if they have any. Weights given here replace both.
        at_least, at_most : mapping of str to float, optional
            Bounds by objective. Only the solutions within all of them are considered.
        knee : bool, default False
            Choose the solution at which the front bulges furthest toward the ideal point. It
            cannot be combined with `weights`.

        Returns
        -------
        Choice
            The solution, with its objectives and its teams.

        Raises
        ------
        InputError
            If the front is empty, the arguments conflict, a number, weight or objective's name is
            wrong, or no solution is within the bounds.

        Examples
        --------
        >>> import islands
        >>> result = islands.solve("bnh", epochs=2, islands=2, backend="inline", mlflow=False)
        >>> result.pick().solution == result.recommended
        True
        >>> result.pick(weights={"f2": 5}, at_most={"f1": 50}).objectives["f1"] <= 50
        True
        """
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
            constraints=_row_by_name(self.constraints, row),
            outputs=_row_by_name(self.outputs, row),
        )

    def explain(self, solution: int | None = None) -> Explanation | None:
        """Put a solution into plain words.

        Parameters
        ----------
        solution : int, optional
            The solution's number in `front`. By default it is the recommended one.

        Returns
        -------
        dict or None
            `goals`, each with its `objective`, a `sentence`, and the figure of `random` teams;
            `teams`, each with its `round`, `team`, `members`, common `times` and what falls
            `short`; the `broken` rules; the `gains` and `costs` against the recommended solution;
            and `counting`, a sentence if people count more than once. None for a pymoo problem.

        Examples
        --------
        >>> import islands, pandas as pd
        >>> people = pd.DataFrame({"id": list("abcd"), "mark": [1, 2, 3, 4]})
        >>> problem = islands.build({
        ...     "people": {"file": people},
        ...     "teams": {"size": 2},
        ...     "objective": [{"kind": "balance", "column": "mark"}],
        ... })
        >>> result = islands.solve(problem, epochs=1, islands=1, backend="inline", mlflow=False)
        >>> result.explain()["goals"][0]["sentence"]
        "Every team's average of “mark” is 2.5."
        """
        chosen = self.pick(self.recommended if solution is None else solution)
        return explanation_of(self._outcome, chosen.solution - 1)

    def plot_front(self, solution: int | None = None) -> "Figure":
        """Plot the front: a scatter for two objectives, and otherwise parallel coordinates.

        Parameters
        ----------
        solution : int, optional
            The number of the solution to mark. By default it is the recommended one.

        Returns
        -------
        matplotlib.figure.Figure
            The plot, which is neither shown nor saved.

        Raises
        ------
        ValueError
            If the front has no such solution.

        Examples
        --------
        >>> import islands
        >>> result = islands.solve("bnh", epochs=2, islands=2, backend="inline", mlflow=False)
        >>> result.plot_front().savefig("front.png")
        """
        from tracking.report.plots import plot_front

        return plot_front(self.front, self._outcome.maximise, solution or self.recommended)

    def plot_history(self) -> "Figure":
        """Plot the hypervolume against search time, overall and for each island.

        Returns
        -------
        matplotlib.figure.Figure
            The plot, which is neither shown nor saved.

        Examples
        --------
        >>> import islands
        >>> result = islands.solve("bnh", epochs=2, islands=2, backend="inline", mlflow=False)
        >>> result.plot_history().savefig("history.png")
        """
        from tracking.report.plots import plot_history

        return plot_history(self.history)

    def _objectives(self) -> list[Objective]:
        """Every objective. The searched ones have the ideal and worst that the run chose by."""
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
        """The rows of the front that are within all the bounds."""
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
        """Of the given rows, the knee or the one that is closest to the ideal point."""
        objectives, searched = self._objectives(), self._outcome.weights
        if self._outcome.priorities and not (weights or knee):
            return self._preferred_row([o for o in objectives if o.name in searched], rows)
        if weights:  # An objective that was not searched counts only if it is named.
            named = positions(weights, objectives)
            objectives = [o for n, o in enumerate(objectives) if o.name in searched or n in named]
        else:
            objectives, weights = [o for o in objectives if o.name in searched], searched
        points = self.front[[objective.name for objective in objectives]].to_numpy()
        compromise = Compromise.of_front(objectives, scaled_weights(weights, objectives), points)
        if knee:
            return int(rows[knee_row(compromise.scaled(points[rows]))])
        return int(rows[compromise.distances(points[rows]).argmin()])

    def _preferred_row(self, objectives: list[Objective], rows: np.ndarray) -> int:
        """Of the given rows, the one that the problem's priorities prefer."""
        if self.recommended - 1 in rows:
            return self.recommended - 1
        names, outcome = [objective.name for objective in objectives], self._outcome
        weights = np.array([outcome.weights[name] for name in names])
        priorities = Priorities.of([outcome.priorities[n] for n in names], objectives, weights)
        assert priorities
        costs = self.front[names].to_numpy() * [-1 if each.maximise else 1 for each in objectives]
        return int(rows[priorities.best(costs[rows])])


def _row_by_name(table: pd.DataFrame, row: int) -> dict[str, Any]:
    return {name: table[name].iloc[[row]].item() for name in table.columns[1:]}
