"""What MLflow's UI is given to show of a sweep."""

import json
from urllib.parse import parse_qs

import pytest

import islands
from islands.sweeps import sweep_run
from islands.sweeps.curves import curve
from islands.sweeps.mlflow_runs import SweepRuns
from islands.sweeps.mlflow_views import sweep_views
from islands.sweeps.plan import plan_sweep
from islands.sweeps.worker import CellJob, CellTask
from tests.tracking.mlflow_stores import pairs, query, steps
from tracking.mlflow.saved_views import PREFIX

SMALL = {"kind": "cohesion", "people": 16, "teams": 4}
SETTINGS = {"local_search": False, "islands": 2, "population": 8, "generations": 50}
AXES = {"crossover": [0.2, 0.8], "mutation": ["1/n", 0.05]}
GRID = {"generate": [SMALL], "seeds": 1, "settings": SETTINGS, "axes": AXES}


def curves_of(grid, **settings):
    (trial,) = plan_sweep(grid | {"axes": {}}, None, None).trials
    task = CellTask(0, trial.settings.changed(settings))
    return CellJob({0: trial.accepted}).prepare()(task)


def saved_state(link):
    key = parse_qs(link.partition("?")[2])["viewStateShareKey"][0]
    ((saved,),) = query("select value from experiment_tags where key = ?", PREFIX + key)
    return json.loads(json.loads(saved)["state"])


def test_every_view_names_only_what_was_logged_even_after_the_grid_grows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sweep_run, "draw_maps", lambda plan, summary: {})
    first = islands.sweep(GRID | {"axes": AXES | {"crossover": [0.2]}}, backend="inline")
    result = islands.sweep(GRID | {"measure": "best.cohesion"}, backend="inline")
    parent = result.mlflow_run_id
    assert parent == first.mlflow_run_id
    assert parent in result.mlflow_links["summary"]
    assert str(tmp_path / "mlflow.db") in result.mlflow_command
    cells = dict(query("select value, run_uuid from tags where key = 'label'"))
    assert set(cells) == {"c=0.2 m=1/n", "c=0.2 m=0.05", "c=0.8 m=1/n", "c=0.8 m=0.05"}

    table, comparison, curves = (
        saved_state(result.mlflow_links[name]) for name in ("runs", "comparison", "curves")
    )
    (parallel,) = comparison["compareRunCharts"]
    assert parallel["selectedParams"] == ["crossover", "mutation"]
    assert (table["orderByKey"], table["orderByAsc"]) == ("metrics.`best.cohesion`", False)
    for cell in cells.values():
        kinds = {"metrics": "latest_metrics", "params": "params", "tags": "tags"}
        logged = {f"{kind}.`{key}`" for kind in kinds for key in pairs(kinds[kind], cell)}
        assert set(table["selectedColumns"]) <= logged
        latest = pairs("latest_metrics", cell)
        assert latest[parallel["selectedMetrics"][0]] == latest["best.cohesion"]
        for chart in curves["compareRunCharts"]:
            assert steps(cell, chart["metricKey"]) == steps(cell, chart["selectedXAxisMetricKey"])
            assert chart["range"]["yMin"] < latest[chart["metricKey"]] < chart["range"]["yMax"]
        assert steps(cell) == [1, 2, 3, 4, 5]

    # The Compare page plots the first metric that runs share, and a missing param as "unknown".
    newest = cells["c=0.8 m=0.05"]
    in_order = query("select key from latest_metrics where run_uuid = ? order by rowid", newest)
    assert in_order[0] == ("final.best.cohesion",)
    assert pairs("latest_metrics", parent)["final.best.cohesion"] == pytest.approx(
        result.cells["best.cohesion"].median()
    )
    assert pairs("params", parent).keys() == pairs("params", newest).keys()
    assert result.verdicts["cohesion"] in pairs("tags", parent)["mlflow.note.content"]


def test_a_curve_within_epochs_is_what_shorter_runs_reach():
    result = curves_of(GRID)
    by_work = {row["work"]: row["hypervolume"] for row in result.curves}
    for generations in (3, 14):
        shorter = curves_of(GRID, generations=generations).figures
        assert by_work[shorter["evaluations"]] == pytest.approx(shorter["hypervolume"])
    points = curve(result.curves, "work", "hypervolume")
    assert len(points) > 30
    assert points[-1].value == result.figures["hypervolume"]


def test_a_search_for_a_compromise_has_curves_of_its_objectives():
    squads = {"kind": "squads", "people": 40, "skills": 6}
    result = curves_of(GRID | {"generate": [squads]}, compromise=True, generations=10)
    assert len(result.curves) > 5
    assert all(row.keys() == result.curves[-1].keys() for row in result.curves)


def test_a_curve_never_shows_a_value_before_it_was_reached_or_while_infeasible():
    reached = ((5, 1, 9.0), (10, 0, 1.0), (95, 0, 2.0))
    rows = [dict(zip(("work", "violation", "f"), row, strict=True)) for row in reached]
    points = curve(rows, "work", "f")
    assert [points[0].position, points[-1].position] == pytest.approx([10, 100])
    assert [point.value for point in points] == [1.0] * 30 + [2.0]
    assert curve(rows[:1], "work", "f") == []


def test_the_views_of_a_large_sweep_fit_in_tags():
    axes = {"migration_interval": list(range(1, 13)), "migrants": list(range(10))}
    plan = plan_sweep(GRID | {"axes": axes}, None, None)
    runs = SweepRuns(plan)
    assert runs.name(plan.cells[0]) == "migrat=1 migran=0 #0"
    plan.problems[:] = [f"a problem with a long name {number}" for number in range(50)]
    for view in sweep_views(plan, runs, "0" * 32, {}).values():
        assert len(json.dumps(json.dumps(view.state))) < 19_000


def test_the_name_of_a_variant_is_never_abbreviated():
    variants = [{"name": "first: one (size=8)"}, {"name": "second: two"}]
    plan = plan_sweep(GRID | {"axes": {}, "variant": variants}, None, None)
    assert SweepRuns(plan).name(plan.cells[0]) == "first: one (size=8) #0"
