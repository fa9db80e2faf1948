"""Which store, experiment and parent a run gets."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.tracking.mlflow_stores import (
    TEAMS,
    add_experiment,
    experiment_of,
    logged_run,
    pairs,
    query,
    trouble,
)
from tracking.mlflow.errors import LoggingError
from tracking.mlflow.store import TrackingStore

CALLER = """
import json, mlflow
from tests.tracking.mlflow_stores import logged_run
mlflow.set_experiment("set in Python")
alone = logged_run("alone")
with mlflow.start_run(experiment_id=mlflow.create_experiment("of the caller")) as active:
    nested = logged_run("nested")
    assert mlflow.active_run() is active
    assert mlflow.get_run(active.info.run_id).info.status == "RUNNING"
print(json.dumps([alone, nested, active.info.run_id]))
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("destination")


@pytest.fixture
def store(home, monkeypatch):
    monkeypatch.chdir(home)
    logged_run("makes the store")


@pytest.fixture
def ray_job(tmp_path, monkeypatch):
    folder = tmp_path / "ray/session_1/runtime_resources/working_dir_files/_ray_pkg_1"
    folder.mkdir(parents=True)
    monkeypatch.chdir(folder)
    return folder


def test_the_argument_comes_before_mlflows_variables_and_those_before_the_default(
    store, monkeypatch
):
    assert experiment_of(logged_run("default")) == "team-islands"
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "/Users/me/by name")
    assert experiment_of(logged_run("name")) == "/Users/me/by name"
    assert experiment_of(logged_run("argument", experiment="given")) == "given"
    monkeypatch.setenv("MLFLOW_EXPERIMENT_ID", add_experiment("by id", "/unused"))
    assert "Unset one of them" in trouble("both")
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "")
    assert experiment_of(logged_run("id")) == "by id"


@pytest.mark.parametrize(
    ("variable", "value", "said"),
    [
        ("MLFLOW_EXPERIMENT_ID", "999", "no experiment with the id 999"),
        ("MLFLOW_EXPERIMENT_ID", "a-name", "no experiment with the id a-name"),
        ("MLFLOW_RUN_ID", "0" * 32, "deleted or in another store"),
    ],
)
def test_an_unknown_id_is_reported(store, monkeypatch, variable, value, said):
    monkeypatch.setenv(variable, value)
    assert said in trouble(f"unknown {value}")


def test_a_run_nests_under_mlflow_run_id_in_its_experiment(store, monkeypatch):
    parent = logged_run("project", experiment="of the project")
    monkeypatch.setenv("MLFLOW_RUN_ID", parent)
    child = logged_run("step")
    assert pairs("tags", child)["mlflow.parentRunId"] == parent
    assert experiment_of(child) == "of the project"


def test_set_experiment_and_the_active_run_are_followed(store):
    given = {"PYTHONPATH": str(Path(__file__).parents[3]), "MLFLOW_EXPERIMENT_NAME": "overruled"}
    command = [sys.executable, "-c", CALLER]
    alone, nested, active = json.loads(subprocess.check_output(command, env=os.environ | given))
    assert (experiment_of(alone), experiment_of(nested)) == ("set in Python", "of the caller")
    assert pairs("tags", nested)["mlflow.parentRunId"] == active


def test_a_resumed_run_stays_where_it_is_unless_another_experiment_is_named(store, monkeypatch):
    first = logged_run("resumed", experiment="first")
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "ambient")
    query("update experiments set name = 'renamed' where name = 'first'")
    for name in (None, "first", "renamed"):
        assert logged_run("resumed", first, experiment=name) == first
    copy = logged_run("resumed", first, experiment="second")
    assert experiment_of(copy) == "second"
    assert logged_run("resumed", first, experiment="second") == copy


def test_a_deleted_experiment_is_reported_if_named_and_succeeded_if_the_default(store):
    logged_run("before", experiment="old")
    delete = "update experiments set lifecycle_stage = ? where name in ('old', 'team-islands')"
    query(delete, "deleted")
    assert "mlflow experiments restore" in trouble("named", experiment="old")
    assert experiment_of(logged_run("after")) == "team-islands-2"
    query(delete, "active")


def test_databricks_is_not_asked_for_an_experiment_whose_name_is_no_path():
    store = TrackingStore("databricks://profile", lambda: None)
    store._client = object()  # Any request would fail here.
    with pytest.raises(LoggingError, match="/Users/YOU/team-islands with --experiment"):
        store.callers_experiment(None, None)


def test_in_a_ray_job_the_store_is_beside_the_run_folder(ray_job, tmp_path):
    run_id = logged_run("job", artifacts=TEAMS, folder=str(tmp_path / "run"))
    assert (tmp_path / "mlartifacts" / run_id / "artifacts/teams.csv").exists()
    assert (tmp_path / "mlflow.db").exists()
    assert not os.listdir(ray_job)


@pytest.mark.parametrize("folder", [None, "run", "s3://bucket/run"])
def test_a_ray_job_with_no_lasting_local_folder_says_that_nothing_is_logged(ray_job, folder):
    assert "Set MLFLOW_TRACKING_URI" in trouble("job", folder=folder)
    assert not os.listdir(ray_job)
