"""Squads beside HiGHS alone: the time to find the best compromise, and the time to prove it."""

from math import inf
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.common.cases import Case
from benchmarks.common.compromises import SEARCHES, distance_of, seconds_to_reach
from benchmarks.common.running import finished, solve
from benchmarks.common.section import Job, Section
from benchmarks.common.tables import table
from benchmarks.common.traces import shown_seconds
from benchmarks.peers import highs


def _compare(case: Case, seconds: float, limit: float, seeds: range) -> dict[str, Any]:
    def runs(algorithm: str, time: float) -> list[Any]:
        how: dict[str, Any] = {"algorithm": algorithm, "time": time, "compromise": True}
        return [finished(solve(case.problem, seed=seed, **how)) for seed in seeds]

    searches, proofs = [runs(name, seconds) for name in SEARCHES], runs("exact", limit)
    peers = highs.runs(case.problem, limit)
    ours = [result for results in (*searches, proofs) for result in results]
    best = min(*map(distance_of, ours), *(run.cost for run in peers))
    found = [median(seconds_to_reach(result, best) for result in each) for each in searches]
    proven = median(r.summary["search_seconds"] if r.summary.get("proven") else inf for r in proofs)
    times = [*found, min(run.seconds_to(best) for run in peers)]
    times += [proven, min(run.proven_at for run in peers)]
    return {"name": case.name, "best": best, "times": times}


def measure(job: Job) -> dict[str, Any]:
    limit, seeds = job.sized(12, 2), range(job.sized(3, 1))
    rows = [
        _compare(c, 1, limit, seeds) for c in job.cases(job.sized("squads/[egp]*", "squads/p*"))
    ]
    rows += [
        _compare(c, 3, limit, seeds[:1]) for c in job.cases("squads/football") if not job.quick
    ]
    return {"limit": limit, "rows": rows}


def render(results: dict[str, Any], _: Path) -> str:
    columns = ["Problem", "Least distance", "Seconds to find it: `ga`", "`aco`", highs.NAME]
    columns += ["Seconds to the proof: `exact`", highs.NAME]
    rows = (
        [each["name"], f"{each['best']:.6f}", *map(shown_seconds, each["times"])]
        for each in results["rows"]
    )
    method = (
        "`ga` and `aco` get 1 s, and on squads/football 3 s and one seed. "
        f"`exact` and HiGHS get {results['limit']} s."
    )
    return f"{method}\n\n{table(columns, rows)}"


SECTION = Section(measure, render)
