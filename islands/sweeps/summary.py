"""What the cells show: a table of them, the spread of each configuration, and who leads."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from islands.sweeps.cells import Trial
from islands.sweeps.grid import as_text
from islands.sweeps.plan import Plan
from islands.sweeps.rank_test import LEVEL, holm_corrected, midranks, rank_test, seeds_needed
from islands.sweeps.worker import CellResult
from problems.jit.arrays import Floats
from problems.wording import counted, listed

OVERALL = "(overall)"
MOST_NAMED = 6
COLUMNS = (
    *("problem", "configuration", "measure", "median", "iqr", "rank", "p", "verdict"),
    *("done", "infeasible", "failed", "refused", "pending", "front_size", "work", "seconds"),
)
_FIGURES = ("feasible", "hypervolume", "front_size", "compromise", "proven", "gap", "violation")
_WORK = ("epochs", "generations", "evaluations", "moves", "seconds")

# For each configuration on one problem, the measure of each seed, signed so that less is better.
Losses = dict[str, Floats]


class Summary(NamedTuple):
    """The comparison of a sweep's configurations."""

    table: pd.DataFrame  # a row for each problem and configuration, then the overall rows
    verdicts: dict[str, str]  # by problem, and `OVERALL` if there are several


def cells_table(plan: Plan, results: Mapping[str, CellResult]) -> pd.DataFrame:
    """A row for each cell. Settings have a prefix, as some share their names with results."""
    rows = []
    for cell in plan.cells:
        trial, result = cell.trial, results[cell.key]
        row = {"problem": trial.problem.name, "configuration": trial.configuration.name}
        if variant := trial.configuration.levels.get("variant"):
            row["variant"] = variant
        row |= {f"problem.{name}": value for name, value in trial.problem.options.items()}
        row |= {
            f"settings.{name}": as_text(value) if isinstance(value, list | dict) else value
            for name, value in trial.shown.items()
        }
        ending = {"seed": cell.seed, "status": result.status, "note": result.note}
        rows.append({**row, **ending, **result.figures, "cell": cell.key})
    table = pd.DataFrame(rows)
    first = ["problem", "configuration", "seed", "status", *_FIGURES]
    first += [*table.filter(regex=r"^best\."), *_WORK, "note"]
    return table.reindex(columns=[*first, *(name for name in table if name not in first)])


def summarise(plan: Plan, results: Mapping[str, CellResult]) -> Summary:
    """Compare the configurations on each problem, and over all problems.

    A winner is named only if it beats every other configuration in the corrected rank test.
    """
    seeds: dict[int, list[CellResult]] = defaultdict(list)
    for cell in plan.cells:
        seeds[id(cell.trial)].append(results[cell.key])
    rows: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    losses: dict[str, Losses] = defaultdict(dict)
    scales: dict[str, set[object]] = defaultdict(set)
    cut_short: dict[str, list[str]] = defaultdict(list)
    for trial in plan.trials:
        problem, name, by_seed = trial.problem.name, trial.configuration.name, seeds[id(trial)]
        rows[problem][name] = _summary_row(by_seed, plan.measure)
        if len(own := _losses(trial, by_seed, plan.measure)):
            losses[problem][name] = own
            scales[problem].add(trial.scale(plan.measure))
        unfinished = any(each.status == "done" and each.note != "complete" for each in by_seed)
        if unfinished and trial.adapter.traits.runs_alone:
            cut_short[problem].append(name)
    verdicts = {}
    for problem in plan.problems:
        if len(scales[problem]) > 1:
            del losses[problem]
            verdicts[problem] = (
                f"Not compared: objectives or weights, and so the scale of {plan.measure}, differ."
            )
        else:
            verdicts[problem] = _compare([losses.get(problem, {})], rows[problem])
        if cut_short[problem]:
            verdicts[problem] += (
                f" Stopped by the budget before its end: {_in_brackets(cut_short[problem])}."
            )
    if len(plan.problems) > 1 and losses:
        rows[OVERALL], verdicts[OVERALL] = _overall(list(losses.values()))
    flat = [
        {"problem": problem, "configuration": name, **row}
        for problem, by_name in rows.items()
        for name, row in by_name.items()
    ]
    return Summary(pd.DataFrame(flat, columns=list(COLUMNS)), verdicts)


def _value(result: CellResult, measure: str) -> float:
    """A cell's measure, or NaN if it found nothing feasible."""
    value = result.measured(measure)
    return np.nan if value is None else float(value)


def _losses(trial: Trial, by_seed: list[CellResult], measure: str) -> Floats:
    values = np.array([_value(each, measure) for each in by_seed if each.status == "done"])
    if len(values) and trial.maximises(measure):
        values = -values
    return np.where(np.isnan(values), np.inf, values)


def _spread(values: Any) -> dict[str, float]:
    if not len(values):
        return {}
    low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
    return {"median": median, "iqr": high - low}


def _summary_row(by_seed: list[CellResult], measure: str) -> dict[str, Any]:
    counts = Counter(each.status for each in by_seed)
    done = [each for each in by_seed if each.status == "done"]
    values = [value for each in done if not np.isnan(value := _value(each, measure))]
    row: dict[str, Any] = {name: counts[name] for name in ("done", "failed", "refused", "pending")}
    row["verdict"] = ""
    row |= {"measure": measure, "infeasible": len(done) - len(values), **_spread(values)}
    if not done:
        return row | {"verdict": counts.most_common(1)[0][0]}
    for name in ("front_size", "seconds"):
        row[name] = np.median([each.figures[name] for each in done])
    work = [each.figures["evaluations"] + each.figures["moves"] for each in done]
    return row | {"work": np.median(work)}


def _ranks(problems: list[Losses]) -> dict[str, Floats]:
    """Each run's rank among the runs on its problem, scaled as if each configuration had one."""
    ranks = defaultdict(list)
    for losses in problems:
        pooled = midranks(np.concatenate(list(losses.values())))
        scaled = (pooled - 0.5) * len(losses) / len(pooled) + 0.5
        ends = np.cumsum([len(each) for each in losses.values()])
        for name, own in zip(losses, np.split(scaled, ends[:-1]), strict=True):
            ranks[name].append(own)
    return {name: np.concatenate(parts) for name, parts in ranks.items()}


def _overall(problems: list[Losses]) -> tuple[dict[str, dict[str, Any]], str]:
    """The rows and verdict over all problems. Their scales differ, so only ranks are pooled."""
    names = list(dict.fromkeys(name for losses in problems for name in losses))
    shared = [name for name in names if all(name in losses for losses in problems)]
    common = [{name: losses[name] for name in shared} for losses in problems]
    rows = {
        name: {"measure": "rank", "verdict": "", "done": len(own), **_spread(own)}
        for name, own in (_ranks(common) if shared else {}).items()
    }
    verdict = _compare(common, rows)
    if partial := [name for name in names if name not in shared]:
        verdict += f" Left out, for lack of results on some problem: {_in_brackets(partial)}."
    return rows, verdict


def _compare(problems: list[Losses], rows: dict[str, dict[str, Any]]) -> str:
    """Put `rank`, `p` and `verdict` in the rows, and give the conclusion as a sentence."""
    if len(problems[0]) < 2:
        return "There is nothing to compare."
    mean_ranks = {name: own.mean() for name, own in _ranks(problems).items()}
    leader, *others = sorted(mean_ranks, key=lambda name: mean_ranks[name])
    tests = [rank_test([(each[leader], each[name]) for each in problems]) for name in others]
    p_values = dict(zip(others, holm_corrected(tests, len(mean_ranks)), strict=True))
    level = [leader, *(name for name in others if p_values[name] > LEVEL)]
    for name, rank in mean_ranks.items():
        word = "behind" if name not in level else "level" if len(level) > 1 else "best"
        rows[name] |= {"rank": rank, "p": p_values.get(name, np.nan), "verdict": word}
    if len(level) == 1:
        largest_p = max(p_values.values())
        return f"The best is {_in_brackets(level)}, ahead of every other (p ≤ {largest_p:.2g})."
    if (behind := len(mean_ranks) - len(level)) > 0:
        rest = f"{counted(behind, 'other is', 'others are')} behind"
        return f"No winner: {_in_brackets(level)} cannot be told apart; {rest}."
    needed = seeds_needed(len(mean_ranks), len(problems))
    if max(len(own) for each in problems for own in each.values()) < needed:
        return f"No winner: the test needs at least {needed} seeds to tell any of them apart."
    return f"No winner: {_in_brackets(level)} cannot be told apart."


def _in_brackets(names: list[str]) -> str:
    """A list of names for a sentence, each in brackets because it may hold commas."""
    words = [f"[{name}]" for name in names]
    if len(words) > MOST_NAMED + 1:
        words[MOST_NAMED:] = [f"{len(words) - MOST_NAMED} more"]
    return listed(words)
