"""The best class in which nobody is left without a friend, beside CP-SAT."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import islands
from benchmarks.common.running import peer_processes
from benchmarks.common.section import Job, Section
from benchmarks.common.traces import shown_seconds
from benchmarks.race import Race, race_for_best, race_of
from benchmarks.sections.over_time import tables

RULE = '\n[[objective]]\nkind = "friendless"\nlikes = "likes"\nat_most = 0\n'
LEAST_FIT = -53.0  # of classes/64 under that rule


def measure(job: Job) -> Race:
    (case,) = job.cases("classes/64")
    shutil.copyfile(case.path.with_name("people.csv"), "people.csv")
    path = Path("problem.toml").resolve()
    path.write_text(case.path.read_text() + RULE)
    case = replace(
        case, path=path, problem=islands.load(path), reference={"best": {"fit": LEAST_FIT}}
    )
    with peer_processes() as processes:
        return race_for_best(processes, case, job.sized(10, 1), job.sized(5, 1))


def render(results: Sequence[Any], _: Path) -> str:
    race = race_of(results)
    times = [shown_seconds(run.seconds_to(LEAST_FIT)) for run in race.ours.runs]
    reached = f"Our seconds to {LEAST_FIT:g}, by seed: {', '.join(times)}. The target is 10."
    return f"{tables([race])}\n\n{reached}"


SECTION = Section(measure, render)
