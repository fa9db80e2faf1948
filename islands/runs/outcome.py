"""From the state of a search to what is written and shown: front, recommendation and summary."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from islands.engine.adapter import ProblemAdapter
from islands.engine.archipelago import Archipelago
from islands.engine.compromise import Compromise, scaled_weights
from islands.engine.proving import FRONT_PROOF
from islands.pymoo_bridge.failures import FAILURES, count_failures, remark_on_total
from islands.runs.proof_wording import proven_points, what_is_proven
from islands.teams.adapter import TeamAdapter
from islands.words.front import WordedFront
from problems.wording import listed
from tracking.records import Outcome

LIBRARIES = ("team-islands", "numpy", "numba", "ray", "pymoo", "moocore", "mlflow", "highspy")


def outcome_of(archipelago: Archipelago) -> Outcome:
    """The results of a search that has a front.

    Solutions are sorted by the first searched objective, best first, and numbered from 1.
    """
    adapter, front = archipelago.adapter, archipelago.front
    assert front is not None
    front = front.take(np.lexsort(front.scores.T[::-1]))
    searched = [adapter.objectives[number] for number in adapter.searched]
    costs = adapter.values(front)[:, :-1]
    points = costs * [-1 if each.maximise else 1 for each in searched]
    weights = scaled_weights(adapter.settings.weights, searched)
    compromise = Compromise.of_front(searched, weights, points)
    distances = compromise.distances(points)
    row = int(distances.argmin()) if front.size else 0
    summary = _summary(archipelago)
    levels = adapter.priorities.levels if adapter.priorities else ()
    ranks = {searched[n].name: rank for rank, level in enumerate(levels, 1) for n in level}
    if adapter.priorities and front.size:
        row, summary["priorities"] = adapter.priorities.best(costs), ranks
    elif front.size and (adapter.settings.compromise or all(each.anchored for each in searched)):
        summary["compromise"] = float(distances[row])
    if adapter.settings.compromise:
        front, row = front.take(slice(row, row + 1)), 0
    solutions = adapter.describe(front)
    table = pd.DataFrame(
        solutions.values, columns=[*(o.name for o in adapter.objectives), "violation"]
    )
    for each in (table, solutions.variables, solutions.constraints, solutions.outputs):
        if each is not None:
            each.insert(0, "solution", np.arange(1, front.size + 1))
    if FRONT_PROOF in summary:
        marks = proven_points(adapter.values(front)[:, :-1], summary)
        summary["proven_points"] = int(marks.sum())
        table["proven" + "_" * ("proven" in table)] = marks  # An objective may have that name.
    names = [objective.name for objective in searched]
    weights_by, ideal, worst = (dict(zip(names, part.tolist(), strict=True)) for part in compromise)
    summary |= {
        "recommended": row + 1 if front.size else None,
        "feasible": bool(front.size and table["violation"][row] == 0),
        "front_size": front.size,
        "weights": weights_by,
        "ideal": ideal,
        "worst": worst,
    }
    if front.size and solutions.staffing and solutions.staffing.optional_teams:
        summary["not_run"] = solutions.staffing.not_run(row)
    return Outcome(
        name=adapter.name,
        front=table,
        maximise={objective.name: objective.maximise for objective in adapter.objectives},
        weights=weights_by,
        ideal=ideal,
        worst=worst,
        recommended=row + 1,
        reason=f"{_why_recommended(adapter, summary)} {what_is_proven(adapter, summary)}".rstrip(),
        staffing=solutions.staffing,
        variables=solutions.variables,
        constraints=solutions.constraints,
        outputs=solutions.outputs,
        history=archipelago.history_table(),
        notes=(*adapter.notes, *summary["remarks"]),
        summary=summary,
        priorities=ranks,
        words=WordedFront(adapter.problem, solutions) if isinstance(adapter, TeamAdapter) else None,
    )


def input_hash(adapter: ProblemAdapter) -> str:
    """A hash of all the files that the problem was built from."""
    digest = hashlib.sha256()
    for _, content in sorted(adapter.inputs.files.items()):
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()


@cache
def versions() -> dict[str, str | None]:
    """The versions of Python and of `LIBRARIES`; None for one that is not installed."""
    found: dict[str, str | None] = {"python": platform.python_version()}
    for library in LIBRARIES:
        try:
            found[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            found[library] = None
    return found


@cache
def code_hash() -> str:
    """A hash of all the code that decides what a search finds. A version number is too coarse."""
    libraries = [versions()[name] for name in ("numpy", "numba", "pymoo", "moocore", "highspy")]
    digest, root = hashlib.sha256(repr(libraries).encode()), Path(__file__).parents[2]
    for package in ("islands", "operators", "problems"):
        for source in sorted((root / package).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:20]


def _summary(archipelago: Archipelago) -> dict[str, Any]:
    """The part of run.json that does not depend on which solution is recommended."""
    adapter, remarks = archipelago.adapter, list(archipelago.remarks)
    if failures := count_failures(archipelago.islands):
        remarks.append(remark_on_total(failures, archipelago.evaluations + archipelago.moves))
    return {
        "problem": adapter.name,
        "seed": adapter.settings.seed,
        "settings": adapter.settings.model_dump(mode="json", exclude={"address"}),
        "epochs": archipelago.epochs,
        "generations": archipelago.generations,
        "evaluations": archipelago.evaluations,
        "moves": archipelago.moves,
        "search_seconds": archipelago.seconds,
        "hypervolume": archipelago.quality().hypervolume,
        "remarks": remarks,
        "startup_seconds": 0.0,
        "stop_reason": "interrupted",  # stays only if the run was killed before it noted one
        "restarts": 0,
        "mlflow_run_id": None,
        **archipelago.summary_entries,
        **({FAILURES: failures} if failures else {}),
        "versions": versions(),
        "input_hash": input_hash(adapter),
    }


def _why_recommended(adapter: ProblemAdapter, summary: dict[str, Any]) -> str:
    weights = summary["weights"]
    if summary.get("infeasible"):
        return "It is proven that no teams keep every rule. This attempt breaks them least."
    if not summary["feasible"]:
        return "Nothing that keeps every rule was found. This attempt breaks them least."
    if not weights:
        return "It keeps every rule."
    tried_all = adapter.traits.enumerates and summary.get("stop_reason") == "complete"
    which = "there is" if tried_all or summary.get("proven") else "found"
    if len(weights) == 1:
        return f"It has the best {next(iter(weights))} {which}."
    if adapter.priorities:
        names = list(weights)
        first, *later = (
            names[level[0]]
            if len(level) == 1
            else f"compromise of {listed(names[n] for n in level)}"
            for level in adapter.priorities.levels
        )
        then = "".join(f", and with that the best {each}" for each in later)
        return f"It follows the priorities: it has the best {first} {which}{then}."
    if summary["front_size"] == 1 and not adapter.settings.compromise:
        return f"It is the best {which} in every objective at once."
    weighing = "counting equally" if len(set(weights.values())) == 1 else "weighted as asked"
    return (
        f"It is the best compromise {which}: the closest to being best in every objective at once, "
        f"with the objectives {weighing}."
    )
