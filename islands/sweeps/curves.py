"""A cell's progress against work and time, at positions that all cells share.

MLflow averages curves only where their x values are equal, and epochs end at other work and times
in each cell. So curves are read off at fixed positions, each 8% past the one before.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import moocore
import numpy as np
import pandas as pd

from islands.engine.adapter import ProblemAdapter
from islands.engine.island import Population, concatenate
from islands.teams.workspace import Workspace
from operators.pareto.archive import scores_of
from tracking.records import HistoryRow

STEPS_A_DECADE = 30
MOST_POINTS = 60  # the last of a curve, which leave out the first hundredth of its axis
ORIGINS = {"work": 1.0, "seconds": 1e-4}  # for each axis, the position of step 0
EARLY_EPOCHS = 12  # Later ones end about as close together as the positions are.


class CurvePoint(NamedTuple):
    """What a cell had reached by a position on an axis."""

    step: int
    position: float
    value: float


class EarlyGenerations:
    """Notes the islands' fronts within the first epochs, which alone would give too few points.

    It only copies them. They are measured after the search, and so outside its time.
    """

    def __init__(self) -> None:
        self._noted: dict[int, list[tuple[int, Population]]] = defaultdict(list)  # by generation

    def __call__(self, workspace: Workspace) -> None:
        """Note the loaded island's work and front, if its generation is one of those sampled."""
        done = workspace.generation + 1
        if workspace.island.epochs < EARLY_EPOCHS and _step(done + 1) > _step(done):
            scores = scores_of(workspace.archive)
            # Only the objectives of a compromise have to be worked out from its solutions.
            front = workspace.front() if workspace.config.compromise else Population(scores, scores)
            work = workspace.scorer.evaluations + workspace.scorer.moves_scored
            self._noted[done].append((work, front))

    def rows(self, adapter: ProblemAdapter) -> Iterator[dict[str, float]]:
        """The work and the quality of the merged front after each sampled generation."""
        searched = [adapter.objectives[number] for number in adapter.searched]
        for islands in self._noted.values():
            works, fronts = zip(*islands, strict=True)
            merged = concatenate(fronts)
            if len(islands) != adapter.settings.islands or not merged.size or not searched:
                continue
            merged = merged.take(merged.scores[:, -1] == merged.scores[:, -1].min())
            if len(islands) > 1:
                merged = merged.take(moocore.is_nondominated(merged.scores))
            quality = adapter.box.quality(adapter.values(merged))
            yield {
                "work": sum(works),
                "hypervolume": quality.hypervolume,
                "violation": quality.violation,
                **{
                    f"best.{each.name}": -best if each.maximise else best
                    for each, best in zip(searched, quality.best, strict=True)
                },
            }


def curve_rows(epochs: pd.DataFrame, early: list[dict[str, float]]) -> list[dict[str, Any]]:
    """The rows that `curve` needs, from the figures after each epoch and after early generations.

    Islands take turns, so the time of a generation is estimated from its work.
    """
    table = epochs.assign(work=epochs["evaluations"] + epochs["moves"])
    table = table.filter(regex=r"^(work$|seconds$|hypervolume$|violation$|best\.)")
    within = pd.DataFrame([row for row in early if row["work"] < table["work"].iloc[-1]])
    if len(within):
        within["seconds"] = np.interp(within["work"], [0, *table["work"]], [0, *table["seconds"]])
        table = pd.concat([within, table]).sort_values("work", kind="stable", ignore_index=True)
    last_before_a_position = np.zeros(len(table), bool)
    for axis, origin in ORIGINS.items():
        steps = (table[axis] / origin).map(_step)
        last_before_a_position |= ~steps.duplicated(keep="last").to_numpy()
    rows: list[Any] = table[last_before_a_position].to_dict("records")
    return rows


def curve(rows: list[HistoryRow], axis: str, figure: str) -> list[CurvePoint]:
    """The figure at each position where a feasible result was known, to the first past the end."""
    origin = ORIGINS[axis]
    reached = {
        _step(row[axis] / origin): row[figure]
        for row in rows
        if figure in row and row.get("violation") == 0
    }
    points: list[CurvePoint] = []
    for step in range(min(reached, default=0), max(reached, default=-1) + 1):
        value = reached[step] if step in reached else points[-1].value
        points.append(CurvePoint(step, origin * 10 ** (step / STEPS_A_DECADE), value))
    return points[-MOST_POINTS:]


def _step(amount: float) -> int:
    """The number of the first position at or past this multiple of the origin."""
    return math.ceil(STEPS_A_DECADE * math.log10(max(amount, 1)) - 1e-9)
