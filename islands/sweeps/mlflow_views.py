"""A sweep's pages in MLflow's UI: its cells, their comparison, their curves, and a summary."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from islands.runs.mlflow_logging import ALL_RUNS
from islands.sweeps.curves import ORIGINS
from islands.sweeps.mlflow_runs import SweepRuns, axis_key, problem_key
from islands.sweeps.plan import Plan
from islands.sweeps.summary import OVERALL, Summary
from tracking.mlflow import markdown
from tracking.mlflow.views import View, column, grouped, line_chart, parallel_chart, view

MOST_PROBLEMS, MOST_GROUPS, MOST_ROWS = 12, 100, 20  # A view and a description must fit in a tag.
# The UI loads 100 runs at first. In this order, they hold all configurations and problems alike.
_BY_SEED = (column("params", "seed"), True)

Span = tuple[float, float]  # the least and the greatest value


def sweep_views(
    plan: Plan, runs: SweepRuns, parent: str, spans: Mapping[str, Span]
) -> dict[str, View]:
    """The views, by the names of their links. `spans` has each problem's range in its curves."""
    problems, several = list(plan.problems)[:MOST_PROBLEMS], len(plan.problems) > 1
    maximised = next(each for each in plan.trials if not each.refusal).maximises(plan.measure)
    params = [*runs.factors, *["problem"] * several, "seed"]
    figures = (plan.measure, "front_size", "seconds", "work")
    shared: dict[str, Any] = {
        "where": f"tags.`mlflow.parentRunId` = '{parent}'",
        "longest_name": max(len(runs.name(cell)) for cell in plan.cells),
        "columns": [
            column("metrics", plan.measure),
            *(column("params", name) for name in params),
            *(column("metrics", name) for name in figures),
            column("tags", "note"),
        ],
    }

    def named(what: str, **own: Any) -> View:
        return view(f"{parent} {what}", f"{plan.name}: {what}", **shared, **own)

    measures = [problem_key("problem", plan.measure, name) for name in problems]
    measures = measures if several else [runs.final]
    comparisons = [parallel_chart(runs.factors or ["seed"], measure) for measure in measures]
    curves = [
        line_chart(
            axis_key(axis),
            problem_key(axis, runs.curve_figure, problem),
            y_range=_padded(spans.get(problem)),
            markers=False,
        )
        for axis in ORIGINS
        for problem in problems
    ]
    groups = list(runs.labels.values())[:MOST_GROUPS]
    return {
        "runs": named("cells", order=(column("metrics", plan.measure), not maximised)),
        "comparison": named("comparison", order=_BY_SEED, charts=comparisons),
        "curves": grouped(named("curves", order=_BY_SEED, charts=curves), "label", groups),
        "experiment": ALL_RUNS,
    }


def sweep_description(plan: Plan, summary: Summary, pages: Mapping[str, str]) -> str:
    """The parent run's description: links to the views, then each verdict with its ranking."""
    links = " · ".join(f"[{name.capitalize()}]({page})" for name, page in pages.items())
    paragraphs = [links, *_verdicts(plan, summary)]
    return markdown.description(paragraphs, if_cut="The rest is in the artifact summary.csv.")


def _verdicts(plan: Plan, summary: Summary) -> Iterator[str]:
    for problem in sorted(summary.verdicts, key=lambda name: name != OVERALL):
        yield f"**{markdown.escaped(problem)}**: {markdown.escaped(summary.verdicts[problem])}"
        rows = summary.table[summary.table["problem"] == problem].sort_values("rank", kind="stable")
        measure = "rank" if problem == OVERALL else plan.measure
        lines = [f"- {_standing(row, measure)}" for row in rows.head(MOST_ROWS).itertuples()]
        if len(rows) > MOST_ROWS:
            lines.append(f"- ... and {len(rows) - MOST_ROWS:,} more")
        yield "\n".join(lines)


def _standing(row: Any, measure: str) -> str:
    """One configuration's row of the summary. The UI draws a table with no room between cells."""
    figures = (
        (f"median {markdown.escaped(measure)}", row.median, ".6g"),
        ("IQR", row.iqr, ".3g"),
        ("p", row.p, ".2g"),
        ("runs", row.done, ".0f"),
    )
    known = (f"{name} {number:{form}}" for name, number, form in figures if pd.notna(number))
    words = ", ".join(filter(None, [row.verdict, *known]))
    return f"**{markdown.escaped(row.configuration)}**: {words}"


def _padded(span: Span | None) -> tuple[float, ...]:
    """A range for the y axis. Left to itself, a chart of groups starts at 0 and hides the gaps."""
    if span is None or span[0] == span[1]:
        return ()
    margin = (span[1] - span[0]) / 25
    return span[0] - margin, span[1] + margin
