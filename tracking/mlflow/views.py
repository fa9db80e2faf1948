"""Saved views of MLflow's UI: which runs a page lists, with which columns and charts.

The UI keeps a user's own choice of columns in the browser, so a saved view is the only way to
offer one. The keys here are those of the UI's own state in MLflow 3.18, which ignores unknown ones.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from tracking.mlflow.metrics import digest, safe_key

Chart = dict[str, Any]

NEWEST_FIRST = ("attributes.start_time", False)
_RUN_NAME, _SECTION = "attributes.`Run Name`", "team-islands"
_PIXELS_A_LETTER = 8


class View(NamedTuple):
    """A named state of an experiment's page of runs."""

    key: str  # stands in links
    name: str  # stands in the UI's menu of views
    state: dict[str, Any]


def column(kind: str, name: str) -> str:
    """The UI's name for one of the "metrics", "params" or "tags"."""
    return f"{kind}.`{safe_key(name)}`"


def view(
    identity: str,
    name: str,
    *,
    where: str = "",
    order: tuple[str, bool] = NEWEST_FIRST,
    columns: Iterable[str] = (),
    longest_name: int = 20,
    charts: Sequence[Chart] = (),
    all_in_charts: bool = True,
) -> View:
    """A view of the runs that match the filter `where`. It replaces one of the same `identity`.

    `order` is a column and whether it rises. Unless `all_in_charts`, ten runs are drawn.
    """
    columns = list(dict.fromkeys(columns))
    widths = {each: _width(len(each.partition(".")[2])) for each in columns}
    state = {
        "searchFilter": where,
        "orderByKey": order[0],
        "orderByAsc": order[1],
        "selectedColumns": columns,
        "columnOrder": [_RUN_NAME, *columns],
        "columnWidths": {_RUN_NAME: _width(longest_name + 5), **widths},
        "runsHiddenMode": "SHOW_ALL" if all_in_charts else "FIRST_10_RUNS",
    }
    if charts:
        section = {"uuid": _SECTION, "name": name, "display": True, "isReordered": True}
        state |= {
            "compareRunSections": [section | {"columns": 1, "cardHeight": 420}],
            "isAccordionReordered": True,  # keeps it above the sections that the UI adds
            "compareRunCharts": [
                {"uuid": f"{_SECTION}-{number}", "metricSectionId": _SECTION, **chart}
                for number, chart in enumerate(charts)
            ],
        }
    return View(f"islands-{digest(identity)[:8]}", name, state)


def grouped(plain: View, tag: str, values: Iterable[str]) -> View:
    """The view with a folded row for each value of a tag. Charts show each one's mean and range."""
    by = {"aggregateFunction": "average", "groupByKeys": [{"mode": "tag", "groupByData": tag}]}
    folded = {f"tag.{tag}.{value}": False for value in values}
    return plain._replace(state=plain.state | {"groupBy": by, "groupsExpanded": folded})


def line_chart(x: str, y: str, y_range: Sequence[float] = (), markers: bool = True) -> Chart:
    """A chart of the metric `y` against the metric `x`, which has the same steps."""
    return {
        "type": "LINE",
        "metricKey": safe_key(y),
        "xAxisKey": "metric",
        "selectedXAxisMetricKey": safe_key(x),
        "useGlobalXaxisKey": False,
        "lineSmoothness": 0,  # Without this key, lines are smoothed and lag behind their values.
        "range": dict(zip(("yMin", "yMax"), y_range, strict=False)),
        **({} if markers else {"displayPoints": False}),
    }


def parallel_chart(params: Iterable[str], metric: str) -> Chart:
    """A parallel-coordinates chart of the runs that have all these params and the metric."""
    return {
        "type": "PARALLEL",
        "selectedParams": [safe_key(name) for name in params],
        "selectedMetrics": [safe_key(metric)],
        "showAllRuns": True,
    }


def _width(letters: int) -> int:
    return min(max(_PIXELS_A_LETTER * letters + 30, 90), 420)
