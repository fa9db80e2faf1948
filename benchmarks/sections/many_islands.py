"""The sections that `benchmarks.scaling` and `benchmarks.archipelago` measure."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import islands
from benchmarks import archipelago, scaling
from benchmarks.common.cases import find_cases
from benchmarks.common.plots import GUIDE, OURS, THEIRS, panels
from benchmarks.common.running import finished, solve
from benchmarks.common.section import Job, Section, of_command, printed, without_titles
from problems import generators

LONG_RUN_SECONDS = 600
CODES = {"This": "This version", "Beside": "0.1.0"}


def _arguments(job: Job, folder: Path, match: str, real: str, quick: str) -> list[str]:
    beside = ["--beside", str(job.beside)] if job.beside else []
    return [str(folder), "--match", match, *beside, *job.sized(real, f"{quick} --seeds 1").split()]


def _one_table(printouts: Iterable[str]) -> str:
    """The rows of several printed tables, under the header of the first."""
    tables = [re.findall(r"(?m)^\|.*", printout) for printout in printouts]
    return "\n".join([*tables[0][:2], *(line for table in tables for line in table[2:])])


def _render(markdown: str, folder: Path) -> str:
    for label, name in CODES.items():
        markdown = markdown.replace(f"| {label} |", f"| {name} |")
    return without_titles(markdown, folder)


def _worth(job: Job) -> dict[str, Any]:
    real = "--time 5 --ray --ray-time 10 --beside-seeds 2 --beside-factors 1 2"
    quick = "--time 0.2 --factors 1 2 --islands 2"
    options = scaling.parsed(["worth", *_arguments(job, job.problems, "classes/2000", real, quick)])
    (case,), worths = find_cases(options.folder, options.match), {}
    table = printed(lambda _: worths.update(scaling.against_one(case, options)))
    return {"table": table, "worths": worths}


def _render_worth(results: dict[str, Any], folder: Path) -> str:
    with panels(folder / "worth.png") as (axes,):
        for (label, by_count), colour in zip(
            results["worths"].items(), (OURS, THEIRS), strict=False
        ):
            counts = [1, *map(int, by_count)]
            worth, low, high = zip([1, 1, 1], *by_count.values(), strict=True)
            axes.plot(counts, worth, "o-", color=colour, label=CODES[label])
            axes.fill_between(counts, low, high, color=colour, alpha=0.15, linewidth=0)
        axes.plot(counts, counts, "--", color=GUIDE, label="Each island worth a whole one")
        axes.set(xticks=counts, xlabel="Islands", ylabel="Times longer that one island needs")
        axes.set_title("A class of 2,000 in fours, at equal time for each island")
        axes.legend(frameon=False)
    return _render(results["table"], folder)


def _migration(job: Job) -> str:
    job, quick = job._replace(beside=None), "--epochs 2 --islands 2"
    # With one objective, a chain first has room for most of its selections after 16 epochs.
    runs = {"cohesion/7": "", "experts/lfr/setting-8": "", "grouping/*n480*": "--epochs 16"}
    return _one_table(
        printed(scaling.main, "migration", *_arguments(job, job.problems, match, real, quick))
        for match, real in runs.items()
    )


def _quality(job: Job, folder: Path, match: str, options: str) -> str:
    return printed(scaling.main, "quality", *_arguments(job, folder, match, options, "--time 0.5"))


def _one_island(job: Job) -> str:
    names = ("classes/200", "rosters/*", "grouping/*n480*", "cohesion/7", "experts/lfr/setting-8")
    return _one_table(_quality(job, job.problems, name, "--one-island --time 2") for name in names)


def _fronts(job: Job) -> str:
    return _one_table(
        [
            _quality(job, job.problems, "cohesion/[67]", "--beside-seeds 3"),
            _quality(job, job.problems, "experts/vis", "--beside-seeds 3"),
            _quality(job, job.problems, "experts/vis", "--beside-seeds 3 --algorithm moca"),
        ]
    )


def _long_run(job: Job) -> str:
    """A generated problem, with the front of one long run as the best known."""
    (path,) = generators.cohesion("generated/cohesion-160", seed=0, people=160, teams=6)
    long = finished(solve(islands.load(path), time=job.sized(LONG_RUN_SECONDS, 1), seed=100))
    long.front.to_csv(path.with_suffix(".front.csv"), index=False)
    return _quality(job, Path.cwd(), "generated/*", "--beside-seeds 3")


def _grouping(job: Job) -> str:
    for people, teams in job.sized([(960, 24), (2000, 50)], [(60, 4)]):
        generators.grouping(f"generated/{people}-in-{teams}", seed=0, people=people, teams=teams)
    seeds = "--seeds 5 --beside-seeds 2"
    return _one_table(
        [
            _quality(job, job.problems, "grouping/RanReal_n240*", f"--time 20 {seeds}"),
            _quality(job, job.problems, "grouping/*n480*", f"--time 30 {seeds}"),
            _quality(job, Path.cwd(), "generated/*", f"--time 30 {seeds}"),
        ]
    )


def _archipelago(job: Job) -> list[object]:
    real = "--only speed-up overhead large many"
    quick = "--only many --islands 4 --epochs 1"
    return [job.problems / "cohesion/7/problem.toml", *job.sized(real, quick).split()]


SECTIONS = {
    "worth": Section(_worth, _render_worth),
    "migration": Section(_migration, _render),
    "one-island": Section(_one_island, _render),
    "fronts": Section(_fronts, _render),
    "long-run": Section(_long_run, _render),
    "grouping": Section(_grouping, _render),
    "archipelago": of_command(archipelago.main, _archipelago),
}
