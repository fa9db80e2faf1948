"""What islands are worth, against one island, isolated ones and an older release."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import mannwhitneyu

from benchmarks.common.cases import Case, find_cases, with_folder
from benchmarks.common.checkouts import Code, costs, fronts, shown, standard_error
from benchmarks.common.processes import CHECKOUT
from benchmarks.common.running import count, launch, parser_for, positive
from benchmarks.common.tables import header, row


def times_longer(cost: float, alone: dict[float, float]) -> float:
    """How many times longer one island needs for this cost, within the factors that were tried.

    `alone` has one island's cost by that factor.
    """
    reached = np.minimum.accumulate(list(alone.values()))
    return float(2 ** np.interp(-cost, -reached, np.log2(list(alone))))


def worth(cost: float, alone: dict[float, float]) -> str:
    """`times_longer` for a table, which says when the cost lies outside what was tried."""
    first, last = min(alone), max(alone)
    if cost > alone[first] or cost < min(alone.values()):
        return f"under {first:g}" if cost > alone[first] else f"over {last:g}"
    return f"{times_longer(cost, alone):.1f}"


def against_one(case: Case, options: Namespace) -> dict[str, dict[int, list[float]]]:
    """By code and number of islands: the worth, and the same a standard error down and up."""
    header(f"Worth on {case.name}", "Code", "Seeds", "Islands", "Seconds each", "Result", "Worth")
    worths: dict[str, dict[int, list[float]]] = {}
    for code in options.codes:
        ours = code is options.codes[0]
        alone = {}  # one island's cost, by its seconds
        for factor in options.factors if ours else options.beside_factors or options.factors:
            seconds = factor * options.time
            each = costs(case, fronts(code, case, cores=1, islands=1, time=seconds))
            alone[seconds] = each.mean()
            row(code.label, code.seeds, "1", f"{seconds:g}", shown(case, each), "")
        crowds: list[tuple[str, dict[str, Any]]] = [
            (f"{n}", {"cores": n, "islands": n, "time": options.time}) for n in options.islands
        ]
        if options.ray:
            on_ray = {"cores": None, "backend": "ray", "time": options.ray_time or options.time}
            crowds.append(("The default, on Ray", on_ray))
        for name, settings in crowds:
            each, seconds = costs(case, fronts(code, case, **settings)), settings["time"]
            curve = {taken / seconds: cost for taken, cost in alone.items()}
            mean, error = each.mean(), standard_error(each)
            row(code.label, code.seeds, name, f"{seconds:g}", shown(case, each), worth(mean, curve))
            if settings["cores"]:
                band = [times_longer(cost, curve) for cost in (mean, mean + error, mean - error)]
                worths.setdefault(code.label, {})[settings["cores"]] = band
    return worths


def against_isolated(case: Case, options: Namespace) -> None:
    settings = {"cores": 1, "islands": options.islands[-1], "epochs": options.epochs}
    for code in options.codes:
        migrating, isolated = (
            costs(case, fronts(code, case, topology=topology, **settings))
            for topology in (None, "none")
        )
        p = mannwhitneyu(migrating, isolated, alternative="less").pvalue
        results = (shown(case, migrating), shown(case, isolated))
        row(case.name, code.label, options.epochs, *results, f"{p:.2g}")


def in_equal_time(case: Case, options: Namespace) -> None:
    where = {"cores": 1, "islands": 1} if options.one_island else {"cores": None, "backend": "ray"}
    name = f"{case.name}, `{options.algorithm}`" if options.algorithm else case.name
    for code in options.codes:
        found = fronts(code, case, time=options.time, algorithm=options.algorithm, **where)
        ends = ""
        if best := case.reference.get("best"):
            known = case.signs * [best[name] for name in case.names]
            short = np.mean([(points.min(axis=0) - known) / abs(known) for points in found], axis=0)
            ends = ", ".join(f"{round(share, 4) + 0.0:.2%}" for share in short)
        result = shown(case, costs(case, found))
        row(name, code.label, code.seeds, f"{options.time:g}", result, ends)


PARTS = {
    "worth": (against_one, ()),
    "migration": (against_isolated, ("Epochs", "Migrating", "Isolated", "p")),
    "quality": (
        in_equal_time,
        ("Seeds", "Seconds", "Result", "Each objective's best: short of the best known by"),
    ),
}


def parsed(arguments: list[str]) -> Namespace:
    parser = parser_for("benchmarks.scaling", __doc__)
    parser.add_argument("part", choices=PARTS)
    add = with_folder(parser).add_argument
    add("--beside", type=Path, metavar="CHECKOUT", help="also run the code in this folder")
    add("--seeds", type=count, default=10, help="runs of each setting (10)")
    add("--beside-seeds", type=count, help="the same for the other code (as many)")
    add("--time", type=positive, default=10, help="seconds for each island (10)")
    add("--islands", type=count, nargs="+", default=[4, 16], help="for migration, the last (4 16)")
    add("--factors", type=count, nargs="+", default=[1, 2, 4, 8, 16], help="of one island's time")
    add("--beside-factors", type=count, nargs="+", help="the same for the other code (as ours)")
    add("--ray", action="store_true", help="worth: also the default on this machine's real cores")
    add("--ray-time", type=positive, help="seconds for that (as --time)")
    add("--epochs", type=count, default=8, help="for migration (8, where a cycle ends)")
    add("--algorithm", help="for quality, instead of the default")
    add("--one-island", action="store_true", help="for quality: on one core, instead of on Ray")
    options = parser.parse_args(arguments)
    options.codes = [Code("This", CHECKOUT, options.seeds)]
    if options.beside:
        options.codes.append(Code("Beside", options.beside, options.beside_seeds or options.seeds))
    return options


def main(arguments: list[str]) -> None:
    options = parsed(arguments)
    measure, columns = PARTS[options.part]
    cases = find_cases(options.folder, options.match)
    if columns:
        header(options.part.capitalize(), "Problem", "Code", *columns)
    for case in cases:
        measure(case, options)


if __name__ == "__main__":
    launch(main)
