"""What the product and its peers find in a given time, against the best that is known."""

from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import Executor
from statistics import median

import numpy as np

import islands
from benchmarks.common.cases import Case, gap, hypervolume_ratio, share_found
from benchmarks.common.compromises import SEARCHES, distance_of, seconds_to_reach
from benchmarks.common.running import finished, solve
from benchmarks.common.tables import header, row, shown_gap
from benchmarks.common.traces import best_setting, by_proof
from benchmarks.peers import cpsat, highs, nsga2
from problems.jit.arrays import Floats2


def compare(processes: Executor, cases: list[Case], options: Namespace) -> None:
    """Print a table for each kind of problem among the cases."""
    fronts, bests, compromises = (
        [case for case in cases if case.kind == kind] for kind in ("front", "best", "compromise")
    )
    columns: tuple[str, ...]
    if fronts:
        columns = ("Points", "Hypervolume ratio", "Exact front found", "Best of each (gap)")
        header("Fronts", "Problem", "Search", "Seconds", *columns)
    for case in fronts:
        _front(processes, case, options)
    alone = [*bests, *(fronts if options.alone else [])]
    if alone:
        columns = (
            "Objective",
            "Median",
            "Best seed",
            "Best known",
            "Gap",
            "Mean",
            "Published mean",
        )
        header("One objective", "Problem", "Search", "Seconds", *columns)
    for case in alone:
        for number in range(len(case.names)):
            _best(processes, case, number, options)
    if compromises:
        columns = ("Distance", "Best known", "Gap", "Seeds at the target", "Seconds to the target")
        header("Compromises", "Problem", "Search", "Seconds", *columns, "Target")
    for case in compromises:
        _compromise(case, options)


def _runs(
    case: Case,
    options: Namespace,
    seconds: float,
    algorithm: str | None,
    objective: str | None = None,
) -> list[islands.Result]:
    return [
        finished(
            solve(
                case.problem,
                seed=seed,
                time=seconds,
                algorithm=algorithm,
                objectives=objective and [objective],
                compromise=case.kind == "compromise",
                front_size=options.front_size,
                backend=options.backend,
            )
        )
        for seed in range(options.seeds)
    ]


def _ours(results: list[islands.Result]) -> tuple[str, float]:
    """The cells that say who searched, and for how long."""
    algorithms = ",".join(results[0].summary["settings"]["algorithm"])
    return f"islands {algorithms}", median(each.summary["search_seconds"] for each in results)


def _front(processes: Executor, case: Case, options: Namespace) -> None:
    results = _runs(case, options, options.time, options.algorithm)
    _front_row(case, *_ours(results), [case.points(each.front) for each in results])
    if not options.peers:
        return
    seconds = options.peer_time or options.time

    def front(setting: nsga2.Setting, seed: int) -> Floats2:
        answer = nsga2.search(processes, case.problem, setting, seconds, seed)
        return next(answer.fronts(options.front_size))

    first = {setting: front(setting, 0) for setting in nsga2.SETTINGS}
    scale = np.concatenate(list(first.values())) if case.front is None else case.front
    best = max(first, key=lambda each: len(scale) and hypervolume_ratio(first[each], scale))
    others = [front(best, seed) for seed in range(1, options.peer_seeds or options.seeds)]
    _front_row(case, str(best), seconds, [first[best], *others])


def _front_row(case: Case, search: str, seconds: float, fronts: list[Floats2]) -> None:
    ratio = found = None
    if (known := case.front) is not None:
        ratio = f"{median(hypervolume_ratio(points, known) for points in fronts):.4f}"
        if case.reference.get("exact"):
            found = f"{median(share_found(points, known) for points in fronts):.2%} of {len(known)}"
    bests = np.median([points.min(axis=0, initial=np.inf) for points in fronts], axis=0)
    each = []
    for name, sign, best in zip(case.names, case.signs, bests, strict=True):
        value = case.reference.get("best", {}).get(name)
        behind = "" if value is None else f" ({shown_gap(gap(best, sign * value))})"
        each.append(f"{name} {sign * best:.6g}{behind}")
    row(case.name, search, seconds, round(median(map(len, fronts))), ratio, found, "; ".join(each))


def _best(processes: Executor, case: Case, number: int, options: Namespace) -> None:
    own = case.kind == "best"
    seconds = case.reference.get("published_seconds", options.time) if own else options.alone
    results = _runs(case, options, seconds, options.algorithm, case.names[number])
    values = [case.points(each.front)[:, number].min(initial=np.inf) for each in results]
    _best_row(case, number, *_ours(results), values)
    if not (options.peers and own):
        return
    seconds, seeds = options.peer_time or seconds, options.peer_seeds or options.seeds
    for solver in options.outside:
        if solver.fits(case):
            values = [solver.search(case, seconds, seed) for seed in range(seeds)]
            _best_row(case, number, solver.name, seconds, values)
    settings = cpsat.searches(processes, case.problem, number, seconds)
    if settings and not cpsat.installed():
        row(case.name, f"{cpsat.NAME}: ortools is not installed", *[None] * 8)
    elif settings:
        peer = best_setting(settings, seeds)
        _best_row(case, number, peer.name, seconds, [run.cost for run in peer.runs])


def _best_row(
    case: Case, number: int, search: str, seconds: float, values: Sequence[float]
) -> None:
    name, sign = case.names[number], case.signs[number]
    known, published = (
        case.reference.get("best", {}).get(name),
        case.reference.get("published_mean"),
    )
    behind = None if known is None else shown_gap(gap(median(values), sign * known))
    if known is not None and gap(min(values), sign * known) < 0 <= gap(
        median(values), sign * known
    ):
        behind = f"{behind}, **beaten** by the best seed"
    ours = (sign * median(values), sign * min(values), known)
    means = (sign * np.mean(values), published)
    row(case.name, search, seconds, name, *map(_digits, ours), behind, *map(_digits, means))


def _compromise(case: Case, options: Namespace) -> None:
    """The target is the least distance that is known or that any search here finds."""
    searches = [options.algorithm] if options.algorithm else SEARCHES
    runs = [_runs(case, options, options.time, algorithm) for algorithm in searches]
    known = case.reference.get("compromise")
    peer = None
    if options.peers and highs.fits(case.problem):
        peer = min(highs.runs(case.problem, options.peer_time or options.time), key=by_proof)
    found = [distance_of(result) for results in runs for result in results]
    target = min(*found, peer.cost if peer else np.inf, np.inf if known is None else known)
    proofs = [case.reference.get("exact"), peer and peer.proven_at < np.inf]
    proofs += [result.summary.get("proven") for results in runs for result in results]
    about = f"{target:.6f}, {'proven' if any(proofs) else 'the best seen'}"

    def show(search: str, seconds: float, distances: list[float], times: list[float]) -> None:
        distance, soon = median(distances), median(times)
        behind = None if known is None else shown_gap(gap(distance, known))
        reached = f"{sum(gap(each, target) <= 0 for each in distances)} of {len(distances)}"
        cells = (
            _digits(distance),
            _digits(known),
            behind,
            reached,
            soon if soon < np.inf else None,
        )
        row(case.name, search, seconds, *cells, about)

    for results in runs:
        times = [seconds_to_reach(result, target) for result in results]
        show(*_ours(results), [distance_of(result) for result in results], times)
    if peer:
        proof = "to its proof" if peer.proven_at < np.inf else "unproven"
        seconds = min(peer.proven_at, options.peer_time or options.time)
        show(f"{highs.NAME}, {proof}", seconds, [peer.cost], [peer.seconds_to(target)])


def _digits(value: float | None) -> str | None:
    return None if value is None else f"{value + 0.0:.7g}"
