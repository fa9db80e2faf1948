"""Solving with the code of any checkout, this one or an older release, and scoring the fronts."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.common.cases import Case, hypervolume_ratio
from problems.cores import local_cores
from problems.jit.arrays import Floats, Floats2


class Code(NamedTuple):
    """A checkout, as a table names it, and how many seeds it runs."""

    label: str
    checkout: Path
    seeds: int


def fronts(code: Code, case: Case, **settings: Any) -> list[Floats2]:
    """A front for each seed. Runs with `cores` are inline, and share the machine's real cores."""
    runs = [{"path": str(case.path), "seed": seed, **settings} for seed in range(code.seeds)]
    processes = min(local_cores(), code.seeds) if settings["cores"] else 1

    def solve(share: list[dict[str, Any]]) -> list[str]:
        return subprocess.run(
            [sys.executable, "-P", Path(__file__).with_name("trial.py")],
            input="\n".join(map(json.dumps, share)),
            env=os.environ | {"PYTHONPATH": str(code.checkout.resolve())},
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        ).stdout.splitlines()

    with ThreadPoolExecutor(processes) as pool:
        answers = pool.map(solve, [runs[first::processes] for first in range(processes)])
        return [case.points(pd.DataFrame(json.loads(line))) for lines in answers for line in lines]


def costs(case: Case, found: list[Floats2]) -> Floats:
    """For each front, a number to minimise: its one value, or minus its hypervolume ratio."""
    if len(case.names) == 1:
        return np.array([points.min(initial=np.inf) for points in found])
    return -np.array([hypervolume_ratio(points, _known_front(case)) for points in found])


def _known_front(case: Case) -> Floats2:
    """The best known front. Without one, the corners of the problem's own bounds give the scale."""
    if case.front is not None:
        return case.front
    return np.array([(each.ideal, each.worst) for each in case.problem.objectives]).T * case.signs


def standard_error(each: Floats) -> float:
    return float(each.std(ddof=1) / len(each) ** 0.5) if len(each) > 1 else 0.0


def shown(case: Case, each: Floats) -> str:
    """The mean of the costs with its natural sign, and its standard error."""
    sign, digits = (case.signs[0], 2) if len(case.names) == 1 else (-1, 4)
    error = f" ± {standard_error(each):.{digits}f}" if len(each) > 1 else ""
    return f"{sign * each.mean():.{digits}f}{error}"
