"""What release 0.1.0 wrote must open, and go on, in every later release.

`0.1.0/` was made by `make_0_1_0.py` and is never made again: if these tests fail, the code must
learn to read it. They use only what is public, and hold whatever a search goes on to find.
"""

import json
import pickle
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.optimize import minimize

import islands
from tests.islands.commands import QUIET, command, contents, refusal, summary, teams

STORED = Path(__file__).with_name("0.1.0")
ANSWERS = json.loads((STORED / "answers.json").read_text())  # the release's own, for each run
PYMOO = [name for name in ANSWERS if "pymoo" in name]
TEAMS = [name for name in ANSWERS if name not in PYMOO]


@pytest.fixture
def run(name, here):
    """A copy of the named run, as `run` in the current folder."""
    return shutil.copytree(STORED / "runs" / name, here / "run")


def front_in(folder):
    return pd.read_csv(Path(folder, "front.csv"))


def assert_same(table, stored):
    """Every stored column has the values that it had. A later release may add columns."""
    pd.testing.assert_frame_equal(table[stored.columns], stored, check_dtype=False)


def assert_no_worse(name, folder):
    stored = STORED / "runs" / name
    before, after = summary(stored), summary(folder)
    assert after["feasible"] >= before["feasible"]
    if before["settings"]["compromise"] or before.get("proven"):
        assert after["compromise"] <= before["compromise"] + 1e-9
    elif before["feasible"]:
        for objective, maximise in ANSWERS[name]["maximise"].items():
            was, now = (front_in(each)[objective] * (maximise or -1) for each in (stored, folder))
            assert now.max() >= was.max() - 1e-6 * abs(was.max()), objective


@pytest.mark.parametrize("name", ANSWERS)
def test_a_run_opens_with_the_results_that_it_had_and_is_left_as_it_was(name, run):
    before, stored = contents(run), summary(run)
    result = islands.open_run(run)
    assert_same(result.front, front_in(run))
    assert_same(result.solutions, pd.read_parquet(run / "solutions.parquet"))
    if (run / "history.parquet").exists():
        assert_same(result.history, pd.read_parquet(run / "history.parquet"))
    if name in TEAMS:
        seats = ["team", "person", "role"]
        assert_same(result.teams.fillna({"role": ""}), teams(run / "teams.csv")[seats])
        assert list(result.teams) == list(teams(run / "teams.csv"))
    facts = "problem seed epochs generations evaluations moves stop_reason feasible recommended"
    for fact in (*facts.split(), "front_size", "input_hash", "mlflow_run_id"):
        assert result.summary[fact] == stored[fact], fact
    assert result.summary["hypervolume"] == pytest.approx(stored["hypervolume"])
    assert result.summary.get("proven") == stored.get("proven")
    assert contents(run) == before


@pytest.mark.parametrize("name", ANSWERS)
def test_a_run_gives_the_picks_that_it_gave_and_a_report(name, run):
    answers, result = ANSWERS[name], islands.open_run(run)
    assert result.pick(weights=answers["weights"]).solution == answers["weighted"]
    command("pick", run, "--knee")
    assert (run / f"solution-{answers['knee']}.csv").is_file()
    command("report", run)
    assert summary(run)["problem"] in (run / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", TEAMS)
def test_the_teams_of_a_run_score_as_they_did(name, run):
    score = json.loads(command("score", run, run / "teams.csv", "--json").out)
    row = front_in(run).set_index("solution").loc[summary(run)["recommended"]]
    assert score["objectives"] == pytest.approx(row.drop("violation").to_dict(), 1e-5, 1e-6)
    assert score["feasible"] == summary(run)["feasible"]


@pytest.mark.parametrize("name", ANSWERS)
def test_a_run_resumes_and_keeps_its_best(name, run):
    if name in PYMOO and sys.version_info[:2] != (3, 11):
        pytest.skip("Stored code runs only on the Python that stored it, which was 3.11.")
    before = summary(run)
    command("resume", run, "--epochs", 1, *QUIET)
    if before["stop_reason"] == "complete":
        assert_same(front_in(run), front_in(STORED / "runs" / name))
    else:
        assert summary(run)["epochs"] == before["epochs"] + 1
    assert_no_worse(name, run)
    assert_same(islands.open_run(run).front, front_in(run))


@pytest.mark.parametrize("name", ["interrupted"])
def test_an_interrupted_run_goes_on_to_the_end_of_its_budget(name, run):
    assert (summary(run)["stop_reason"], summary(run)["epochs"]) == ("interrupted", 2)
    history = pd.read_parquet(run / "history.parquet")
    result = islands.resume(run)
    assert (result.summary["stop_reason"], result.summary["epochs"]) == ("epochs", 4)
    assert_same(result.history[: len(history)], history)
    assert_no_worse(name, run)


def test_a_killed_run_opens_and_goes_on_from_its_checkpoint(here):
    """It is the run `interrupted`, as it was just before that wrote its results."""
    run = shutil.copytree(STORED / "unfinished/killed", here / "run")
    assert_same(islands.open_run(run).front, front_in(STORED / "runs/interrupted"))
    assert islands.resume(run).summary["epochs"] == 4
    assert_no_worse("interrupted", run)


def test_a_run_that_was_killed_before_any_results_starts_again(here):
    run = shutil.copytree(STORED / "unfinished/killed-at-the-start", here / "run")
    assert "resume" in refusal("pick", run)
    assert islands.resume(run).summary["epochs"] == 2


@pytest.mark.parametrize("name", ["finished", "pending"])
def test_a_sweep_goes_on_and_loses_none_of_its_cells(name, here):
    """A later release may run a stored cell again, but must keep the files of the old one."""
    shutil.copytree(STORED / "sweeps", here, dirs_exist_ok=True)
    before, files = pd.read_csv(f"{name}/cells.csv"), contents(f"{name}/cells")
    assert ("pending" in set(before.status)) == (name == "pending")
    result = islands.sweep("grid.toml", out=name, backend="inline", mlflow=False)

    assert files.items() <= contents(f"{name}/cells").items()
    for cell in before[before.status == "done"].itertuples():
        assert len(pd.read_csv(f"{name}/cells/{cell.cell}.csv")) == cell.front_size
    finished = STORED / "sweeps/finished"
    which = ["problem", "configuration", "seed", "status"]
    for cells in (result.cells, pd.read_csv(f"{name}/cells.csv")):
        # `exact` now takes the problem that it refused then.
        assert_same(cells, pd.read_csv(finished / "cells.csv")[which].replace("refused", "done"))
        assert set(before) <= set(cells)
    assert set(pd.read_csv(finished / "summary.csv")) <= set(result.summary)
    assert all(each in Path(name, "verdicts.txt").read_text() for each in result.verdicts.values())
    logged = json.loads((STORED / "sweeps" / name / "sweep.json").read_text())["mlflow"]
    assert (logged["run_id"] or logged["key"]) in Path(name, "sweep.json").read_text()


def unpickled(name):
    return pickle.loads((STORED / "pickles" / f"{name}.pickle").read_bytes())


def test_a_pickled_problem_scores_as_it_did_and_can_be_solved(here):
    """It is the problem of the run `nsga2`."""
    problem, run = unpickled("problem"), STORED / "runs/nsga2"
    assert isinstance(problem, islands.Problem)
    row = front_in(run).set_index("solution").loc[summary(run)["recommended"]].drop("violation")
    assert islands.score(problem, run / "teams.csv").objectives == pytest.approx(row.to_dict())
    result = islands.solve(problem, epochs=1, islands=1, out="run", backend="inline", mlflow=False)
    assert_same(islands.open_run("run").front, result.front)


def test_a_pickled_pymoo_problem_runs_with_a_pickled_algorithm_of_our_operators():
    problem = unpickled("to-pymoo")
    found = minimize(problem, unpickled("nsga2"), ("n_gen", 3), seed=1).pop[0]
    score = islands.score(unpickled("problem"), problem.teams(found.X))
    np.testing.assert_allclose(found.F * [-1, 1, 1], list(score.objectives.values()), atol=1e-6)
    assert found.G[0] == pytest.approx(score.violation)


def test_no_stored_file_holds_a_path_of_the_machine_that_made_it():
    path = re.compile(rb"/(home|Users|root|work|tmp|usr|opt|var)/|site-packages")
    assert not [file for file, content in contents(STORED).items() if path.search(content)]
