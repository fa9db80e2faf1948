"""Allocations of one objective: the default with its proof, and the search without it."""

from statistics import median

from benchmarks.common.cases import find_cases, with_folder
from benchmarks.common.running import count, finished, launch, parser_for, positive, solve
from benchmarks.common.tables import header, row


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.sections.allocation", __doc__)
    add = with_folder(parser).add_argument
    add("--time", type=positive, default=2, help="seconds for the search alone (2)")
    add("--seeds", type=count, default=5, help="runs of each problem (5)")
    options = parser.parse_args(arguments)
    columns = ("Best known", "Default", "Proven", "Seconds", "Search alone", "Feasible")
    header("Allocations, on one core", "Problem", *columns)
    for case in find_cases(options.folder, options.match):
        name, seeds = case.names[0], range(options.seeds)
        default, alone = (
            [finished(solve(case.problem, seed=seed, backend="inline", **budget)) for seed in seeds]
            for budget in ({}, {"time": options.time})
        )
        row(
            case.name,
            case.reference.get("best", {}).get(name),
            median(result.front[name][0] for result in default),
            sum(bool(result.summary.get("proven")) for result in default),
            median(result.summary["search_seconds"] for result in default),
            median(result.front[name][0] for result in alone),
            sum(result.feasible for result in alone),
        )


if __name__ == "__main__":
    launch(main)
