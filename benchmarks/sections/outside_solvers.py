"""Maximally diverse grouping, beside the solvers that were given with `--outside`."""

from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.common.running import finished, solve
from benchmarks.common.section import Job, Section
from benchmarks.common.tables import table


def measure(job: Job) -> dict[str, Any]:
    seconds, seeds, rows = job.sized(30, 1), range(job.sized(3, 1)), []
    for case in job.cases(job.sized("grouping/*480*", "grouping/*120*")) if job.outside else ():
        results = [finished(solve(case.problem, seed=seed, time=seconds)) for seed in seeds]
        costs = [[case.points(result.front).min() for result in results]]
        costs += [[solver.search(case, seconds, seed) for seed in seeds] for solver in job.outside]
        rows.append([case.name, *(f"{case.signs[0] * median(each):.2f}" for each in costs)])
    names = [solver.name for solver in job.outside]
    return {"seconds": seconds, "seeds": len(seeds), "solvers": names, "rows": rows}


def render(results: dict[str, Any], _: Path) -> str:
    if not results["solvers"]:
        return "No outside solver was run on this machine."
    method = "Cohesion ↑ after {seconds} s; seeds: {seeds}.".format_map(results)
    return f"{method}\n\n{table(['Problem', 'Ours', *results['solvers']], results['rows'])}"


SECTION = Section(measure, render)
