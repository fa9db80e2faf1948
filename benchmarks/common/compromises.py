"""Searching for a compromise, and how soon a run got there."""

import numpy as np

import islands
from benchmarks.common.cases import gap
from islands.engine.compromise import Compromise

SEARCHES = ("ga", "aco")


def distance_of(result: islands.Result) -> float:
    """Infinite if nothing feasible was found."""
    return result.summary["compromise"] if result.feasible else np.inf


def seconds_to_reach(result: islands.Result, target: float) -> float:
    """The search time at the end of the first epoch with a distance that low, or infinity."""
    summary, epochs = result.summary, result.history.drop_duplicates("epoch")
    epochs = epochs[epochs["overall.violation"] == 0]
    parts = (np.array(list(summary[part].values())) for part in ("weights", "ideal", "worst"))
    points = epochs[[f"overall.best.{name}" for name in summary["weights"]]].to_numpy()
    reached = [gap(distance, target) <= 0 for distance in Compromise(*parts).distances(points)]
    if any(reached):
        return float(epochs["seconds"][reached].min())
    return summary["search_seconds"] if gap(distance_of(result), target) <= 0 else np.inf
