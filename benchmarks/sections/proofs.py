"""One objective beside CP-SAT: the time to find the best teams, and the time to prove them."""

from collections.abc import Sequence
from concurrent.futures import Executor
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

import islands
from benchmarks.common.cases import Case, load_case
from benchmarks.common.processes import CHECKOUT
from benchmarks.common.running import finished, peer_processes, solve
from benchmarks.common.section import Job, Section
from benchmarks.common.tables import Cell, table
from benchmarks.common.traces import Side, Trace, by_proof, shown_seconds, side_of
from benchmarks.peers import cpsat
from problems import generators

EXAMPLE = CHECKOUT / "examples" / "class" / "problem.toml"
REPEAT_UNDER = 5.0  # seconds


class Trial(NamedTuple):
    case: Case
    target: str
    exact_seconds: float | None = None  # Without them, we run with no options.
    objective: int = 0
    seeds: int = 3
    peer_seconds: float = 10  # or as long as our slowest proof, if that is more
    peers: Sequence[cpsat.Setting] = cpsat.TO_PROVE


def trace_of(result: islands.Result, name: str, sign: float) -> Trace:
    """Teams that a proof finds have no time of their own, and count from the end of the run."""
    summary, epochs = result.summary, result.history.drop_duplicates("epoch")
    epochs = epochs[epochs["overall.violation"] == 0]
    steps = list(zip(epochs["seconds"], sign * epochs[f"overall.best.{name}"], strict=True))
    if result.feasible:
        steps.append((summary["search_seconds"], float(sign * result.front[name].iloc[0])))
    bound = -inf if summary.get("bound") is None else sign * summary["bound"]
    proven_at = summary["search_seconds"] if summary.get("proven") else inf
    return Trace(steps, summary["startup_seconds"], bound, proven_at)


def compare(processes: Executor, trial: Trial) -> dict[str, Any]:
    case, number = trial.case, trial.objective
    name, sign = case.names[number], float(case.signs[number])
    how: dict[str, Any] = (
        {"algorithm": "exact", "time": trial.exact_seconds} if trial.exact_seconds else {}
    )
    results = [
        finished(solve(case.problem, objectives=name, seed=seed, **how))
        for seed in range(trial.seeds)
    ]
    ours = Side("`exact`" if how else "no options", [trace_of(r, name, sign) for r in results])
    seconds = max(
        [trial.peer_seconds, *(run.proven_at for run in ours.runs if run.proven_at < inf)]
    )
    theirs = _peer(processes, trial, seconds)
    runs = ours.runs + theirs.runs
    if max(run.bound for run in runs) > min(run.cost for run in runs) + cpsat.TOLERANCE:
        raise RuntimeError(f"On {case.name}, a bound is past a solution: {ours}, {theirs}.")
    title = case.name + f", {name}" * (len(case.names) > 1)
    limits = [max(result.summary["search_seconds"] for result in results), seconds]
    return {
        "title": title,
        "target": trial.target,
        "sign": sign,
        "sides": [ours, theirs],
        "limits": limits,
    }


def _peer(processes: Executor, trial: Trial, seconds: float) -> Side:
    """No setting runs longer than another took to a proof. Only a quick proof is repeated."""
    problem, number = trial.case.problem, trial.objective
    first: list[tuple[cpsat.Setting, Trace]] = []
    for setting in trial.peers:
        if setting.fits(problem.model, number):
            limit = min([seconds, *(run.proven_at for _, run in first)])
            first.append((setting, cpsat.search(processes, problem, number, setting, limit, 0)))
    best, run = min(first, key=lambda each: by_proof(each[1]))
    seeds = range(1, trial.seeds) if run.proven_at < REPEAT_UNDER else ()
    others = [cpsat.search(processes, problem, number, best, seconds, seed) for seed in seeds]
    return Side(best.name, [run, *others])


def measure_classes(job: Job) -> list[dict[str, Any]]:
    (fives,) = generators.roster("fives", seed=0, people=40, size=5)
    # One cost, as in the classes, where a wish counts 1.
    one_cost = 'name = "fit"\nkind = "cohesion"\nweight = 40'
    fives.write_text(fives.read_text().replace('kind = "cohesion"', one_cost))
    example = load_case(EXAMPLE, "examples/class")
    small, middle, large, largest = job.cases(*(f"classes/{n}" for n in (32, 64, 120, 200)))
    listing = [cpsat.EVERY_TEAM]  # The other models fail even on the smallest class.
    trials = [
        Trial(small, "5 s"),
        Trial(middle, "5 s", peer_seconds=45, peers=listing),
        Trial(large, "30 s", 30),
        Trial(largest, "180 s", 180, seeds=1, peers=[cpsat.WHOLE_PORTFOLIO]),
        Trial(load_case(fives, "40 in fives"), "30 s", 30, peer_seconds=45, peers=listing),
        *(Trial(example, "30 s", 30, number) for number in range(len(example.names))),
        *(Trial(c, "a bound", 10, seeds=1) for c in job.cases("cohesion/5", "rosters/second-term")),
    ]
    if job.quick:
        trials = [
            t._replace(seeds=1, peer_seconds=1, exact_seconds=t.exact_seconds and 1) for t in trials
        ]
        trials = [trials[0], *trials[-3:]]
    with peer_processes() as processes:
        return [compare(processes, trial) for trial in trials]


def measure_allocations(job: Job) -> list[dict[str, Any]]:
    peers = (cpsat.LINEAR, cpsat.WHOLE_PORTFOLIO, cpsat.ONE_A_CORE)
    trials = [
        Trial(c, "2 s", seeds=job.sized(3, 1), peers=peers) for c in job.cases("allocation/*")
    ]
    with peer_processes() as processes:
        return [compare(processes, trial) for trial in trials]


def _row(title: str, target: str, sign: float, sides: list[Any], limits: list[float]) -> list[Cell]:
    ours, theirs = both = list(map(side_of, sides))
    best = min(run.cost for side in both for run in side.runs)

    def found(side: Side) -> str:
        if side.seconds_to(best) < inf:
            return shown_seconds(side.seconds_to(best))
        return f"only {sign * side.cost:.6g}" if side.cost < inf else "nothing"

    def proven(side: Side, limit: float) -> str:
        count = sum(run.proven_at < inf for run in side.runs)
        if side.proven_at < inf:
            some = f" ({count} of {len(side.runs)} seeds)" * (count < len(side.runs))
            return shown_seconds(side.proven_at) + some
        left = max(run.cost - run.bound for run in side.runs)
        return f"{f'gap {left:.3g}' if left < inf else 'no bound'} after {shown_seconds(limit)}"

    cells = [*map(found, both), *map(proven, both, limits)]
    run = ours.name + ", one seed" * (len(ours.runs) == 1)
    setting = theirs.name + ", one seed" * (len(theirs.runs) == 1)
    return [title, run, f"{sign * best + 0.0:.6g}", *cells, target, setting]


def render(results: list[dict[str, Any]], _: Path) -> str:
    columns = ["Problem", "Our run", "Best found", "Seconds to find it: ours", "CP-SAT"]
    columns += ["Seconds to the proof: ours", "CP-SAT", "Our target", "CP-SAT's best setting"]
    return table(columns, (_row(**each) for each in results))


CLASSES, ALLOCATIONS = Section(measure_classes, render), Section(measure_allocations, render)
