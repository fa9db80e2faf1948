import dataclasses
import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
import urllib.request
from contextlib import closing, suppress
from pathlib import Path

import pandas as pd
import pytest

import islands
from islands.sweeps import plan, store, sweep_run
from islands.sweeps.worker import CellJob
from problems import generators
from tracking.storage.errors import FolderInUse

SETTINGS = {"local_search": False, "islands": 2, "population": 8, "generations": 5}
GRID = {"problems": ["small"], "seeds": 2, "settings": SETTINGS, "axes": {"mutation": [0.1, 0.9]}}
GRID_FILE = """
format = 1
seeds = 3
[settings]
local_search = false
[[variant]]
name = "=search"
generations = 5
[[variant]]
name = "proof"
algorithm = "exhaustive"
time = 0.0001
"""


@pytest.fixture(autouse=True)
def small(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return islands.load(generators.cohesion("small", seed=0, people=16, teams=4)[0])


@pytest.fixture
def searched(monkeypatch):
    """The tasks that run inline. No heat maps are drawn, as they take longer than the cells."""
    tasks, search = [], CellJob._search
    monkeypatch.setattr(
        CellJob, "_search", lambda job, task: tasks.append(task) or search(job, task)
    )
    monkeypatch.setattr(sweep_run, "draw_maps", lambda plan, summary: {})
    return tasks


def inline(grid=GRID, **options):
    return islands.sweep(grid, **{"backend": "inline", "mlflow": False} | options)


def sabotaged(problem, name, sabotage):
    """The problem, calling `sabotage` whenever a cell comes to describe its solutions."""

    class Sabotaged(islands.Problem):
        def __getattribute__(self, attribute):
            if attribute == "team_names" and sys._getframe(1).f_code.co_name != "replace":
                sabotage()
            return object.__getattribute__(self, attribute)

    return Sabotaged(**vars(dataclasses.replace(problem, name=name)))


def other(seed):
    return islands.load(generators.cohesion(f"other{seed}", seed=seed, people=8, teams=2)[0])


def test_cells_of_other_code_are_run_again_and_their_results_kept(searched, monkeypatch, capsys):
    folder = Path(inline().folder)
    before, cells = (folder / "cells.csv").read_bytes(), set(folder.glob("cells/*"))
    for module in (plan, store):
        monkeypatch.setattr(module, "code_hash", lambda: "other")
    inline()
    assert len(searched) == 8
    (kept,) = folder.glob("earlier/*/cells.csv")
    assert kept.read_bytes() == before
    assert cells < set(folder.glob("cells/*"))
    assert "last run by other code" in capsys.readouterr().err


def test_a_cell_finds_what_solve_finds_and_the_folder_keeps_it(small, tmp_path):
    result = inline(GRID | {"axes": {"mutation": [0.1, 0.9], "crossover": [0.2, 0.8]}}, seeds=[7])
    row = result.cells.iloc[-1]
    alone = islands.solve(
        small, seed=7, mutation=0.9, crossover=0.8, backend="inline", mlflow=False, **SETTINGS
    )
    assert row["configuration"] == "mutation=0.9, crossover=0.8"
    for figure in ("hypervolume", "front_size", "evaluations"):
        assert row[figure] == alone.summary[figure]
    assert row["best.cohesion"] == alone.front["cohesion"].max()
    folder = tmp_path / "sweep-grid"
    pd.testing.assert_frame_equal(
        pd.read_csv(folder / f"cells/{row['cell']}.csv"), alone.front, check_dtype=False
    )
    assert pd.read_csv(folder / "cells.csv")["hypervolume"].tolist() == pytest.approx(
        result.cells["hypervolume"].tolist()
    )
    assert result.verdicts["small"] in (folder / "verdicts.txt").read_text("utf-8")
    assert (folder / "maps/mutation-by-crossover.png").read_bytes().startswith(b"\x89PNG")


def test_an_interrupted_sweep_resumes_and_redoes_nothing(searched, monkeypatch):
    with monkeypatch.context() as patched:
        search = CellJob._search
        patched.setattr(
            CellJob,
            "_search",
            lambda job, task: (
                signal.raise_signal(signal.SIGINT) if len(searched) == 3 else search(job, task)
            ),
        )
        assert inline().cells["status"].tolist() == ["done", "done", "done", "pending"]
    resumed = inline()
    assert len(searched) == 4
    assert resumed.cells["hypervolume"].equals(inline(out="afresh").cells["hypervolume"])


def test_only_cells_whose_settings_or_input_have_changed_run_again(searched, tmp_path):
    before = inline()
    del searched[:]
    after = inline(GRID | {"axes": {"mutation": [0.5, 0.9]}})
    assert [task.settings.mutation for task in searched] == [0.5, 0.5]
    assert set(after.cells["settings.mutation"]) == {0.5, 0.9}
    problem = tmp_path / "small/problem.toml"
    problem.write_text(problem.read_text().replace("nominal", "interval"))
    assert not set(inline().cells["cell"]) & set(before.cells["cell"])
    assert len(searched) == 6


def test_a_damaged_cell_runs_again_and_overwriting_runs_all(searched, tmp_path):
    (tmp_path / f"sweep-grid/cells/{inline().cells['cell'][0]}.json").write_text("{")
    assert set(inline().cells["status"]) == {"done"}
    assert len(searched) == 5
    inline(overwrite=True)
    assert len(searched) == 9


def test_a_folder_of_something_else_or_of_a_later_version_is_left_alone(searched, tmp_path):
    with pytest.raises(FolderInUse, match="other than a sweep"):
        inline(out="small", overwrite=True)
    (tmp_path / "small/sweep.json").write_text('{"format": 2}')
    with pytest.raises(islands.InputError, match="format 2"):
        inline(out="small")
    assert not searched


def test_a_cell_that_raises_is_recorded_and_tried_again_next_time(small, searched):
    faults = [OSError("no disk")]

    def fail_once():
        if faults:
            raise faults.pop()

    problems = [sabotaged(small, "flaky", fail_once)]
    cells = inline(problems=problems).cells
    assert cells["status"].tolist() == ["failed", "done", "done", "done"]
    assert cells["note"][0] == "OSError: no disk"
    assert set(inline(problems=problems).cells["status"]) == {"done"}
    assert len(searched) == 5


def test_on_ray_a_cell_that_kills_its_workers_fails_alone(small, searched, monkeypatch):
    monkeypatch.setattr("cluster.ray_backend.backlog.TRIES", 1)
    deadly = sabotaged(other(1), "deadly", lambda: os._exit(1))
    grid = GRID | {"axes": {}, "seeds": 1}
    problems = [deadly, small, other(2), other(3)]
    cells = islands.sweep(grid, problems=problems, mlflow=False).cells
    assert cells["status"].tolist() == ["failed", "done", "done", "done"]
    assert "lost its worker" in cells["note"][0]
    assert not searched
    twins = inline(grid, problems=problems[1:], out="twins").cells
    assert cells["hypervolume"][1:].tolist() == twins["hypervolume"].tolist()


def test_the_command_takes_several_problems_and_shows_refusals(
    searched, tmp_path, monkeypatch, capsys
):
    from islands.cli.app import run

    def command(*words):
        monkeypatch.setattr(sys, "argv", ["islands", "sweep", "mine.toml", *words])
        return run()

    other(1)
    (tmp_path / "mine.toml").write_text(GRID_FILE)
    assert command("small") == command("--problems", "missing.toml") == 2
    assert (
        command(
            "--problems", "small", "other1", "--seeds", "1", "--backend", "inline", "--no-mlflow"
        )
        == 0
    )
    printed = capsys.readouterr().out
    assert "Refused: proof on small" in printed
    assert "4 cells: 3 done, 1 refused" in printed
    assert "'=search" in (tmp_path / "sweep-mine/cells.csv").read_text("utf-8")


def query(sql):
    with closing(sqlite3.connect("mlflow.db", timeout=60)) as database:
        return database.execute(sql).fetchall()


def test_a_real_server_catches_up_after_an_outage_and_gets_each_cell_once(
    searched, monkeypatch, capsys
):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        port = reserved.getsockname()[1]
    uri = f"http://127.0.0.1:{port}"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    assert inline(mlflow=True).mlflow_run_id is None
    assert "Running the sweep again sends the rest" in capsys.readouterr().err

    def fetch(path):
        with suppress(OSError), urllib.request.urlopen(f"{uri}/{path}") as answer:
            return answer.read()

    quiet = {
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
        "MLFLOW_MODEL_CATALOG_URI": "",
        "MLFLOW_TRACKING_URI": "",
    }
    command = [sys.executable, "-m", "mlflow", "server", "--workers", "1", "--port", str(port)]
    # Another setting gives the sweep a sender of its own, as a new process would have.
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "60")
    with subprocess.Popen(command, env=os.environ | quiet, process_group=0) as server:
        try:
            deadline = time.monotonic() + 180
            while not fetch("health"):
                assert server.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.2)
            parent = inline(mlflow=True).mlflow_run_id
            with open("sweep-grid/sweep.json", "r+") as file:  # as if killed before noting them
                state = json.load(file)
                state["mlflow"]["sent"] = {}
                file.seek(0), file.truncate(), json.dump(state, file)
            grown = inline(mlflow=True, seeds=3)
            changed = inline(GRID | {"axes": {"mutation": [0.9]}}, mlflow=True)
            summary = fetch(f"get-artifact?path=summary.csv&run_uuid={parent}")
        finally:
            os.killpg(server.pid, signal.SIGKILL)
    assert len(searched) == 6
    assert grown.mlflow_run_id == parent != changed.mlflow_run_id
    assert grown.mlflow_command is None
    assert grown.mlflow_links["curves"].startswith(f"{uri}/#/experiments/")
    assert "viewStateShareKey" in grown.mlflow_links["curves"]
    assert b"mutation=0.1" in summary
    children = dict(
        query("select value, count(*) from tags where key = 'mlflow.parentRunId' group by 1")
    )
    assert children == {parent: 6, changed.mlflow_run_id: 2}
    assert query("select distinct status from runs") == [("FINISHED",)]
    assert not query("select 1 from metrics group by run_uuid, key, step having count(*) > 1")
    logged = query(
        "select m.value, s.value, h.value from params m join params s using (run_uuid) "
        "join latest_metrics h using (run_uuid) "
        "where m.key = 'mutation' and s.key = 'seed' and h.key = 'hypervolume'"
    )
    rows = grown.cells[["settings.mutation", "seed", "hypervolume"]].itertuples(index=False)
    assert set(logged) == {(str(rate), str(seed), volume) for rate, seed, volume in rows}


OWN_PROBLEM = """
import numpy as np
from pymoo.core.problem import Problem

class Mine(Problem):
    def _evaluate(self, x, out, **_):
        out["F"] = np.column_stack([x[:, 0], 1 - x.mean(axis=1)])

mine = Mine(n_var=4, n_obj=2, xl=0, xu=1)
"""


def test_pymoo_problems_are_swept_and_known_again_when_their_code_is_loaded_anew(
    searched, tmp_path
):
    (tmp_path / "swept_own.py").write_text(OWN_PROBLEM)
    settings = {"islands": 1, "population": 8, "generations": 2, "mutation": "1/n"}
    grid = {"problems": ["zdt1", "swept_own:mine"], "seeds": 1, "settings": settings}
    for _ in range(2):
        cells = inline(grid).cells
        sys.modules.pop("swept_own")
    assert cells["status"].tolist() == ["done", "done"]
    assert cells["settings.mutation"].tolist() == [1 / 30, 1 / 4]
    assert len(searched) == 2
