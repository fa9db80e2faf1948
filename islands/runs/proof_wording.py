"""What a run has proven, in plain words and as marks on its front."""

from typing import Any

import numpy as np

from islands.engine.adapter import ProblemAdapter
from islands.engine.proving import FRONT_PROOF
from problems.jit.arrays import Flags, Floats2


def proven_points(costs: Floats2, summary: dict[str, Any]) -> Flags:
    """Which points of a front, turned so that less is better, no solution can dominate."""
    points = np.reshape(summary[FRONT_PROOF]["points"], (-1, 2))
    same = np.isclose(costs[:, None], points, rtol=1e-10, atol=1e-13 * abs(points).max(initial=0))
    return np.asarray(np.any(np.all(same, axis=2), axis=1)) | bool(summary["proven"])


def what_is_proven(adapter: ProblemAdapter, summary: dict[str, Any]) -> str:
    """Some sentences, or none if no proof was tried."""
    if not summary["feasible"]:
        return ""
    if FRONT_PROOF in summary:
        return _of_front(summary)
    if "bound_of" not in summary and "proven_priorities" not in summary:
        return ""
    if summary["proven"]:
        return "No better teams exist for these goals: that is proven."
    if "proven_priorities" in summary:
        done = f"{summary['proven_priorities']} of the priorities"
        return f"The proof ended after {done}, as {summary['why_unproven']}."
    why = summary["why_unproven"]
    sentences = [f"There is no proof, as {why}."] if why else []
    if summary["gap"] is not None:
        beyond = "above" if adapter.objectives[adapter.searched[0]].maximise else "below"
        sentences.append(
            f"No teams can have {summary['bound_of']} {beyond} {summary['bound']:.6g}, "
            f"so at most {summary['gap']:.6g} is left to gain."
        )
    return " ".join(sentences)


def _of_front(summary: dict[str, Any]) -> str:
    if summary["proven"]:
        return "No better teams exist for these goals: the whole front is proven."
    return (
        f"Of the front's solutions, {summary['proven_points']} of {summary['front_size']} are "
        "proven: no teams are better in one goal without being worse in the other. The proof "
        f"ended there, as {summary['why_unproven']}."
    )
