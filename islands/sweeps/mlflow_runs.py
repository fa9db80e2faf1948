"""The names, params and metrics of a sweep's runs in MLflow, chosen for what the UI does with them.

Its list shows some 16 letters of a name. Its Compare page plots the first metric that was logged
against the params that differ, and takes a missing param for a different one.
"""

import re
from collections.abc import Iterator
from typing import Any

from islands.sweeps.cells import Cell, Trial
from islands.sweeps.curves import ORIGINS, curve
from islands.sweeps.grid import as_text
from islands.sweeps.plan import Plan
from islands.sweeps.worker import CellResult
from tracking.mlflow.metrics import Point

SHORT = 13  # letters, for a configuration in a name
_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"),
    *("#56b4e9", "#7f3c8d", "#8c6d31", "#666666", "#a6b400"),
)


class SweepRuns:
    """Says how each run of a sweep appears in MLflow."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        levels = [each.levels for each in plan.configurations]
        # "variant" and the axes, if they have more than one value
        self.factors = [name for name in levels[0] if len({each[name] for each in levels}) > 1]
        names = [each.name for each in plan.configurations]
        labels = _short_names(levels, self.factors) if self.factors else ["all"]
        self.labels = dict(zip(names, labels, strict=True))  # by configuration
        self.final = f"final.{plan.measure}"
        # A measure that is known only at the end has no curve.
        traced = all(plan.measure in trial.traced for trial in plan.trials if not trial.refusal)
        self.curve_figure = plan.measure if traced else "hypervolume"
        self._numbers = {name: number for number, name in enumerate(names)}
        self._options = sorted({name for trial in plan.trials for name in trial.problem.options})
        self._settings = sorted({name for trial in plan.trials for name in trial.shown})

    def name(self, cell: Cell) -> str:
        """A cell's name, which holds only what sets it apart."""
        trial = cell.trial
        words = [self.labels[trial.configuration.name]] if self.factors else []
        if len(self._plan.problems) > 1 or not words:
            words.append(trial.problem.name)
        return " ".join([*words, f"#{cell.seed}"])

    def colour(self, cell: Cell) -> str:
        """A colour that the cells of a configuration share."""
        return _COLOURS[self._numbers[cell.trial.configuration.name] % len(_COLOURS)]

    def params(self, trial: Trial) -> dict[str, Any]:
        """All but the seed. Each cell has every setting, or charts would leave it out."""
        params = {"problem": trial.problem.name}
        options = trial.problem.options
        params |= {f"problem.{name}": options.get(name, "default") for name in self._options}
        if variant := trial.configuration.levels.get("variant"):
            params["variant"] = variant
        return params | {name: as_text(trial.shown.get(name, "default")) for name in self._settings}

    def parent_params(self) -> dict[str, Any]:
        """What the cells share, and "all" for whatever differs, or could if the grid grows."""
        cells = [self.params(trial) for trial in self._plan.trials]
        shared = {
            name: value if all(each.get(name) == value for each in cells) else "all"
            for name, value in {name: each[name] for each in cells for name in each}.items()
        }
        return shared | dict.fromkeys([*self._plan.configurations[0].levels, "seed"], "all")

    def points(self, cell: Cell, result: CellResult) -> Iterator[Point]:
        """The measure, and the curves. A key for each problem gives each problem its own chart."""
        problem = cell.trial.problem.name
        if (measure := result.measured(self._plan.measure)) is not None:
            for key in (self.final, problem_key("problem", self._plan.measure, problem)):
                yield Point(key, measure, 0, 0)
        for axis in ORIGINS:
            for step, position, value in curve(result.curves, axis, self.curve_figure):
                seconds = position if axis == "seconds" else 0
                yield Point(problem_key(axis, self.curve_figure, problem), value, step, seconds)
                yield Point(axis_key(axis), position, step, seconds)


def problem_key(by: str, figure: str, problem: str) -> str:
    """A metric of one problem's cells. `by` is "problem" for a final value, or a curve's axis."""
    return f"by_{by}.{figure}/{problem}"


def axis_key(axis: str) -> str:
    """The metric that holds the x values of the curves on this axis."""
    return f"curve/{axis}"


def _short_names(levels: list[dict[str, str]], factors: list[str]) -> list[str]:
    """A distinct name for each configuration, abbreviated if the full ones would be cut."""
    full = [" ".join(_in_full(name, each[name]) for name in factors) for each in levels]
    short = [" ".join(_in_brief(name, each[name], factors) for name in factors) for each in levels]
    fits = max(map(len, full)) <= SHORT
    return full if fits or len(set(short)) < len(set(full)) else short


def _in_full(factor: str, level: str) -> str:
    return level if factor in ("variant", "algorithm") else f"{factor}={level}"


def _in_brief(factor: str, level: str, factors: list[str]) -> str:
    """`c=0.8`, `NSGA2(12)` for `NSGA2(pop_size=12)`, and `small` for `algorithms.py:small`."""
    if factor == "algorithm":
        return re.sub(r"(?:(?<=\()|(?<=, ))[\w.]+=|[^,:]+:", "", level)
    return level if factor == "variant" else f"{_initials(factor, factors)}={level}"


def _initials(name: str, factors: list[str]) -> str:
    """The shortest start of a name that no other factor shares; three letters if it is alone."""
    others = [other for other in factors if other != name]
    starts = (name[:length] for length in range(1 if others else 3, len(name)))
    return next((start for start in starts if not any(o.startswith(start) for o in others)), name)
