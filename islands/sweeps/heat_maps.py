"""Choosing a sweep's heat maps, and the values and shades in each."""

import itertools

import pandas as pd

from islands.sweeps.plan import Plan
from islands.sweeps.summary import OVERALL
from tracking.mlflow.metrics import safe_key
from tracking.report.heat_maps import Panel, heat_maps

MOST_PANELS, MOST_LINES, MOST_PAIRS = 12, 40, 10


def draw_maps(plan: Plan, summary: pd.DataFrame) -> dict[str, bytes]:
    """PNG files by name: maps of configurations against problems, and of each pair of axes."""
    rows = summary[summary["problem"] != OVERALL]
    if not rows["done"].any():
        return {}
    maximised = {
        trial.problem.name: trial.maximises(plan.measure)
        for trial in plan.trials
        if not trial.refusal
    }
    measure = safe_key(plan.measure.replace("/", "\\").replace(" ", "\\"))
    maps = {measure: _overview(rows, "median", f"Median {plan.measure}", maximised)}
    for name, up in (("front_size", True), ("seconds", False)):
        if name != plan.measure:
            maps[name] = _overview(rows, name, f"Median {name}", dict.fromkeys(maximised, up))
    levels = pd.DataFrame({each.name: each.levels for each in plan.configurations}).T
    factors = [name for name in levels if 1 < levels[name].nunique() <= MOST_LINES]
    for down, across in itertools.islice(itertools.combinations(factors, 2), MOST_PAIRS):
        panels = [
            _panel(rows[rows["problem"] == problem], levels[[down, across]], problem, up)
            for problem, up in itertools.islice(maximised.items(), MOST_PANELS)
        ]
        over = ", over the other axes" if len(factors) > 2 else ""
        title = f"Median {plan.measure}{over}"
        title += _truncation_note(len(panels), len(maximised), "problems")
        maps[f"{down}-by-{across}"] = heat_maps(title, panels)
    return {f"maps/{name}.png": picture for name, picture in maps.items()}


def _truncation_note(shown: int, count: int, what: str) -> str:
    return f", the first {shown} of {count} {what}" if shown < count else ""


def _overview(rows: pd.DataFrame, column: str, title: str, maximised: dict[str, bool]) -> bytes:
    """Configurations against problems. Scales differ, so each problem's column is shaded alone."""
    names, problems = rows["configuration"].unique(), rows["problem"].unique()
    values, gaps = (
        rows.assign(gap=rows["verdict"].where(rows["done"] == 0, "infeasible"))
        .pivot(index="configuration", columns="problem", values=what)
        .reindex(index=names[:MOST_LINES], columns=problems[:MOST_LINES])
        .rename_axis(index=None, columns=None)
        for what in (column, "gap")
    )
    signs = pd.Series({problem: 1 if maximised.get(problem) else -1 for problem in values})
    title += _truncation_note(len(values), len(names), "configurations")
    title += _truncation_note(len(values.columns), len(problems), "problems")
    merit = values.astype(float) * signs
    shades = (merit - merit.min()) / (merit.max() - merit.min()).where(_varies(merit))
    return heat_maps(title, [Panel("Darker is better, within a problem", values, shades, gaps)])


def _panel(rows: pd.DataFrame, levels: pd.DataFrame, problem: str, maximised: bool) -> Panel:
    down, across = levels.columns
    medians = rows.set_index("configuration")["median"].astype(float)
    values = levels.assign(median=medians).groupby([down, across])["median"].median().unstack()
    values = values.reindex(index=levels[down].unique(), columns=levels[across].unique())
    merit = values if maximised else -values
    flat = pd.DataFrame(merit.to_numpy().ravel())
    extent = (flat.max() - flat.min()).where(_varies(flat))[0]
    return Panel(f"{problem} (darker is better)", values, (merit - flat.min()[0]) / extent, None)


def _varies(merit: pd.DataFrame) -> pd.Series:
    """Whether each column varies by more than rounding, which must not be shaded as a range."""
    return merit.max() - merit.min() > 1e-9 * merit.abs().max()
