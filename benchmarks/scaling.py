"""What islands are worth, against one island, isolated ones and an older release."""

import json
import os
import subprocess
import sys
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

from benchmarks.common.cases import Case, find_cases, hypervolume_ratio, with_folder
from benchmarks.common.processes import CHECKOUT
from benchmarks.common.running import count, launch, parser_for, positive
from benchmarks.common.tables import header, row
from problems.cores import local_cores
from problems.jit.arrays import Floats, Floats2


def fronts(checkout: Path, case: Case, seeds: int, **settings: Any) -> list[Floats2]:
    """A front for each seed, by the code in that checkout. Inline runs share the cores."""
    runs = [{"path": str(case.path), "seed": seed, **settings} for seed in range(seeds)]
    processes = min(local_cores(), seeds) if settings["cores"] else 1

    def solve(share: list[dict[str, Any]]) -> list[str]:
        return subprocess.run(
            [sys.executable, "-P", Path(__file__).with_name("trial.py")],
            input="\n".join(map(json.dumps, share)),
            env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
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
    return -np.array([hypervolume_ratio(points, known_front(case)) for points in found])


def known_front(case: Case) -> Floats2:
    """The best known front. Without one, the corners of the problem's own bounds give the scale."""
    if case.front is not None:
        return case.front
    return np.array([(each.ideal, each.worst) for each in case.problem.objectives]).T * case.signs


def shown(case: Case, each: Floats) -> str:
    """The mean with its natural sign, and its standard error."""
    sign, digits = (case.signs[0], 2) if len(case.names) == 1 else (-1, 4)
    error = each.std(ddof=1) / len(each) ** 0.5 if len(each) > 1 else np.nan
    return f"{sign * each.mean():.{digits}f} ± {error:.{digits}f}"


def worth(cost: float, alone: dict[int, float]) -> str:
    """How many times longer one island needs for this cost. `alone` has its cost by that factor."""
    factors, reached = np.array(list(alone)), np.minimum.accumulate(list(alone.values()))
    if not reached[-1] <= cost <= reached[0]:
        return f"over {factors[-1]}" if cost < reached[-1] else "under 1"
    return f"{2 ** np.interp(-cost, -reached, np.log2(factors)):.1f}"


def against_one(case: Case, options: Namespace) -> None:
    header(f"Worth on {case.name}", "Code", "Islands", "Seconds each", "Result", "Worth")
    for label, checkout in options.checkouts.items():
        alone = {}
        for factor in options.factors:
            seconds = factor * options.time
            each = costs(
                case, fronts(checkout, case, options.seeds, cores=1, islands=1, time=seconds)
            )
            alone[factor] = each.mean()
            row(label, "1", f"{seconds:g}", shown(case, each), "")
        crowds: dict[str, dict[str, Any]] = {
            f"{n}": {"cores": n, "islands": n} for n in options.islands
        }
        if options.ray:
            crowds["The default, on Ray"] = {"cores": None, "backend": "ray"}
        for name, settings in crowds.items():
            each = costs(case, fronts(checkout, case, options.seeds, time=options.time, **settings))
            row(label, name, f"{options.time:g}", shown(case, each), worth(each.mean(), alone))


def against_isolated(case: Case, options: Namespace) -> None:
    settings = {"cores": 1, "islands": options.islands[-1], "epochs": options.epochs}
    for label, checkout in options.checkouts.items():
        migrating, isolated = (
            costs(case, fronts(checkout, case, options.seeds, topology=topology, **settings))
            for topology in (None, "none")
        )
        p = mannwhitneyu(migrating, isolated, alternative="less").pvalue
        row(case.name, label, shown(case, migrating), shown(case, isolated), f"{p:.2g}")


def in_equal_time(case: Case, options: Namespace) -> None:
    settings = {"cores": None, "backend": "ray", "algorithm": options.algorithm}
    for label, checkout in options.checkouts.items():
        found = fronts(checkout, case, options.seeds, time=options.time, **settings)
        ends = ""
        if best := case.reference.get("best"):
            known = case.signs * [best[name] for name in case.names]
            short = np.mean([(points.min(axis=0) - known) / abs(known) for points in found], axis=0)
            ends = ", ".join(f"{round(share, 4) + 0.0:.2%}" for share in short)
        row(case.name, label, shown(case, costs(case, found)), ends)


PARTS = {
    "worth": (against_one, ()),
    "migration": (against_isolated, ("Migrating", "Isolated", "p")),
    "quality": (in_equal_time, ("Result", "Each objective's best: short of the best known by")),
}


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.scaling", __doc__)
    parser.add_argument("part", choices=PARTS)
    add = with_folder(parser).add_argument
    add("--beside", type=Path, metavar="CHECKOUT", help="also run the code in this folder")
    add("--seeds", type=count, default=10, help="runs of each setting (10)")
    add("--time", type=positive, default=10, help="seconds for each island (10)")
    add("--islands", type=count, nargs="+", default=[4, 16], help="for migration, the last (4 16)")
    add("--factors", type=count, nargs="+", default=[1, 2, 4, 8, 16], help="of one island's time")
    add("--ray", action="store_true", help="worth: also the default on this machine's real cores")
    add("--epochs", type=count, default=12, help="for migration (12)")
    add("--algorithm", help="for quality, instead of the default")
    options = parser.parse_args(arguments)
    options.checkouts = {"This": CHECKOUT} | ({"Beside": options.beside} if options.beside else {})
    measure, columns = PARTS[options.part]
    cases = find_cases(options.folder, options.match)
    if columns:
        header(options.part.capitalize(), "Problem", "Code", *columns)
    for case in cases:
        measure(case, options)


if __name__ == "__main__":
    launch(main)
