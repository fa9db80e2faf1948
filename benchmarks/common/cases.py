"""A problem with what is known about it, and how a result compares with that."""

import json
from argparse import ArgumentParser
from dataclasses import dataclass, field
from fnmatch import fnmatch
from math import inf, isfinite
from pathlib import Path
from typing import Any

import moocore
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import islands
from islands.engine.hypervolume import EXACT_UP_TO
from problems.jit.arrays import Floats, Floats2

CORNER = 1.1  # of the hypervolume, where the known front runs from 0 to 1
FRONT_SIZE = 1000  # the product's default, and so the size of a peer's archive
ROUNDING = 1e-6  # known values are stored with so many digits that a smaller share is a tie


@dataclass(frozen=True, eq=False)
class Case:
    """Points have a column for each objective, turned so that less is better."""

    name: str
    path: Path
    problem: islands.Problem
    reference: dict[str, Any] = field(default_factory=dict)
    front: Floats2 | None = None

    @property
    def names(self) -> list[str]:
        return [objective.name for objective in self.problem.objectives]

    @property
    def signs(self) -> Floats:
        return np.array([-1.0 if each.maximise else 1.0 for each in self.problem.objectives])

    @property
    def kind(self) -> str:
        """What is asked for: a "compromise", a "front", or the "best" of one objective."""
        if "compromise" in self.reference:
            return "compromise"
        if len(self.names) < 2:
            return "best"
        anchored = all(objective.anchored for objective in self.problem.objectives)
        return "compromise" if anchored and self.front is None else "front"

    def points(self, front: pd.DataFrame) -> Floats2:
        """The feasible rows of a result's front."""
        return front.loc[front["violation"] == 0, self.names].to_numpy() * self.signs


def load_case(path: Path, name: str | None = None) -> Case:
    """X.toml, with X.reference.json and X.front.csv if they are there."""
    facts, front = path.with_suffix(".reference.json"), path.with_suffix(".front.csv")
    reference = json.loads(facts.read_text()) if facts.exists() else {}
    case = Case(name or path.resolve().parent.name, path.resolve(), islands.load(path), reference)
    if not front.exists():
        return case
    table = pd.read_csv(front)
    if missing := [name for name in case.names if name not in table]:
        raise islands.InputError(f"there is no column {missing[0]!r}.", str(front))
    points = table[case.names].to_numpy(float) * case.signs
    return Case(case.name, case.path, case.problem, reference, points)


def with_folder(parser: ArgumentParser) -> ArgumentParser:
    """Add the arguments that `find_cases` takes."""
    parser.add_argument("folder", type=Path)
    parser.add_argument("--match", action="append", metavar="GLOB", help="only these; may repeat")
    return parser


def find_cases(folder: Path, patterns: list[str] | None) -> list[Case]:
    """Every problem file whose name matches: its path in `folder`, less `/problem` and `.toml`."""
    cases = []
    for path in sorted(folder.rglob("*.toml")):
        name = f"/{path.relative_to(folder).with_suffix('').as_posix()}"
        name = name.removesuffix("/problem")[1:] or folder.resolve().name
        if any(fnmatch(name, pattern) for pattern in patterns or ["*"]):
            cases.append(load_case(path, name))
    if not cases:
        raise islands.InputError("no problem file matches.", str(folder))
    return cases


def hypervolume_ratio(points: Floats2, known: Floats2) -> float:
    """Above 1 if the points dominate more than the known front does."""
    best, extent = known.min(axis=0), np.ptp(known, axis=0)
    volume = moocore.hypervolume if len(best) <= EXACT_UP_TO else moocore.hv_approx
    ours, theirs = (
        volume((each - best) / np.where(extent > 0, extent, 1), ref=np.full(len(best), CORNER))
        for each in (points if len(points) else known, known)
    )
    return float(ours / theirs) if len(points) else 0.0


def share_found(points: Floats2, known: Floats2) -> float:
    """The share of the known points that are among `points`."""
    if not len(points):
        return 0.0
    unit = np.maximum(abs(known).max(axis=0), 1e-3)
    distances, _ = KDTree(points / unit).query(known / unit, p=np.inf)
    return float(np.mean(distances <= ROUNDING))


def gap(value: float, known: float) -> float:
    """By what share `value` is worse, where less is better: 0 for a tie, and below 0 if it wins."""
    if not (isfinite(value) and isfinite(known)):
        return inf if value == inf else -inf
    share = (value - known) / (abs(known) or 1)
    return 0.0 if abs(share) <= ROUNDING or abs(value - known) < 1e-9 else share
