"""When a search stops, and why."""

from functools import cache

import numpy as np

from islands.engine.archipelago import Archipelago
from islands.engine.settings import BUDGETS
from problems.jit.arrays import Floats2

REASONS = {
    "time": "the time was used up",
    "epochs": "the epochs were done",
    "generations": "the generations were done",
    "evaluations": "the evaluations were used up",
    "stalled": "the front had stopped improving",
    "complete": "nothing was left to try",
    "unproven": "the proof could go no further",
    "stopped": "on_epoch asked it to stop",
    "interrupted": "it was interrupted",
    "failed": "the work failed",
}
REAL_GAIN = 1e-3  # as a share of the front's extent
LEAST_PATIENCE = 8  # epochs
SHARE_BEFORE_PROOF = 0.5  # the most of a budget of time that the islands take, if a proof follows


def budget_spent(archipelago: Archipelago) -> str | None:
    """The reason to stop if the budget is spent or every island has finished, else None."""
    settings = archipelago.adapter.settings
    if all(island.finished for island in archipelago.islands):
        return "complete"
    used = archipelago.used()
    used["time"] += archipelago.expected_epoch_seconds  # where the next epoch would end
    if archipelago.adapter.traits.proves:
        used["time"] /= SHARE_BEFORE_PROOF
    spent = [name for name in BUDGETS if used[name] >= (getattr(settings, name) or np.inf)]
    if spent and archipelago.adapter.traits.proves:  # The proof is still to come.
        return "complete"
    return spent[0] if spent else None


def front_settled(archipelago: Archipelago) -> str | None:
    """The reason to stop if the front cannot improve or has stopped improving, else None.

    With no budget, a search stops at a proof, or when its second half has brought no real gain.
    """
    adapter, front = archipelago.adapter, archipelago.front
    if front is None:
        return None
    if not adapter.searched and front.size and front.scores[0, -1] == 0:
        return "complete"
    if adapter.traits.ends_at_bound and is_proven(archipelago):
        return "complete"
    if adapter.settings.has_budget or adapter.traits.finite:
        return None
    if is_proven(archipelago):
        return "complete"
    waited = archipelago.epochs - archipelago.last_gain
    if waited < max(LEAST_PATIENCE, archipelago.last_gain):
        return None
    return "complete" if adapter.traits.proves else "stalled"


def is_proven(archipelago: Archipelago) -> bool:
    """Whether it has been shown that no solution is better than those of the front."""
    return bool(archipelago.summary_entries.get("proven"))


def note_progress(archipelago: Archipelago) -> None:
    """Record this epoch as the last gain if the front has improved noticeably.

    It has if its violation is lower, or if its least weighted sum has fallen by more than
    `REAL_GAIN`, on average over a fixed set of weightings.
    """
    if archipelago.front is None or not archipelago.front.size:
        return
    scores, before = archipelago.front.scores, archipelago.scores_at_last_gain
    best = scores.min(axis=0)
    if archipelago.first_best is None or (before is not None and best[-1] < before[0, -1]):
        archipelago.first_best, before = best, None
    extent = np.maximum(np.ptp(scores, axis=0), archipelago.first_best - best)[:-1]
    weights = _weightings(len(extent)) / np.where(extent > 0, extent, np.inf)
    sums = np.einsum("po,wo->pw", scores[:, :-1], weights)
    if before is not None:
        earlier = np.einsum("po,wo->pw", before[:, :-1], weights)
        if np.mean(earlier.min(axis=0) - sums.min(axis=0)) <= REAL_GAIN:
            return
    archipelago.scores_at_last_gain = scores[np.unique(sums.argmin(axis=0))]
    archipelago.last_gain = archipelago.epochs


@cache
def _weightings(objectives: int) -> Floats2:
    drawn = np.random.default_rng(0).exponential(size=(24, objectives))
    return np.vstack([np.eye(objectives), drawn / drawn.sum(axis=1, keepdims=True)])
