"""The history of a search: an array for each epoch, with a row for each island.

The columns are a stored format: epoch, island, evaluations, moves, found, seconds, the quality of
the island's front, and the quality of the overall front.
"""

from typing import Any

import numpy as np
import pandas as pd

from islands.engine.adapter import ProblemAdapter
from islands.engine.island import EpochResult, FrontQuality
from problems.jit.arrays import Floats, Floats2

_COUNTS = ("epoch", "island", "evaluations", "moves", "found")
_EPOCH, _ISLAND, _FOUND = (_COUNTS.index(name) for name in ("epoch", "island", "found"))
_SECONDS = len(_COUNTS)


def epoch_rows(
    epoch: int,
    seconds: float,
    results: list[EpochResult],
    found: list[int],
    overall: FrontQuality,
    previous: Floats2 | None,
) -> Floats2:
    """One epoch's rows. `found` is how many solutions of each result got into the overall front.

    With `async` migration an island may report twice in an epoch, and its last result counts.
    One that does not report keeps its figures from the `previous` epoch.
    """
    overall_columns = _flat(overall)
    rows: dict[int, list[float]] = {}
    for result, count in zip(results, found, strict=True):
        island = result.island
        total = count + (rows[island.number][_FOUND] if island.number in rows else 0)
        counts = [epoch, island.number, island.evaluations, island.moves, total]
        rows[island.number] = [*counts, seconds, *_flat(result.quality), *overall_columns]
    for row in [] if previous is None else previous.tolist():
        if (number := int(row[_ISLAND])) not in rows:
            row[_EPOCH], row[_FOUND], row[_SECONDS] = epoch, 0, seconds
            rows[number] = row[: -len(overall_columns)] + overall_columns
    return np.array([rows[number] for number in sorted(rows)], float)


def as_records(adapter: ProblemAdapter, epochs: list[Floats2]) -> list[dict[str, Any]]:
    """The rows as dictionaries, with each objective in its natural sign."""
    names, signs, integers = _columns(adapter)
    rows = np.concatenate(epochs or [np.zeros((0, len(names)))]) * signs
    columns = [
        (column.astype(np.int64) if name in integers else column).tolist()
        for name, column in zip(names, rows.T, strict=True)
    ]
    columns.append([adapter.settings.algorithm_of(island) for island in columns[_ISLAND]])
    names.append("algorithm")
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def as_table(adapter: ProblemAdapter, epochs: list[Floats2]) -> pd.DataFrame:
    """The rows as a table, with each objective in its natural sign."""
    names, signs, integers = _columns(adapter)
    rows = np.concatenate(epochs or [np.zeros((0, len(names)))])
    table = pd.DataFrame(rows * signs, columns=names).astype(dict.fromkeys(integers, "int64"))
    table.insert(2, "algorithm", table["island"].map(adapter.settings.algorithm_of))
    return table


def _columns(adapter: ProblemAdapter) -> tuple[list[str], Floats, set[str]]:
    """The columns' names, the factors that restore natural signs, and the integer columns."""
    searched = [adapter.objectives[number] for number in adapter.searched]
    quality = ["hypervolume", "front_size", "violation", *(f"best.{o.name}" for o in searched)]
    signs = [1, 1, 1, *(-1 if objective.maximise else 1 for objective in searched)]
    names = [*_COUNTS, "seconds", *quality, *(f"overall.{name}" for name in quality)]
    integers = {*_COUNTS, "front_size", "overall.front_size"}
    return names, np.array([1] * (_SECONDS + 1) + signs * 2), integers


def _flat(quality: FrontQuality) -> list[float]:
    return [quality.hypervolume, quality.front_size, quality.violation, *quality.best.tolist()]
