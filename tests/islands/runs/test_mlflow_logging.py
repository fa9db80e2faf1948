"""What whole runs tell a real MLflow store."""

import re
import socket
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import islands
from islands.sweeps import mlflow_logging
from tests.islands import commands
from tests.islands.commands import CLASS, EPOCHS, INLINE, SEARCH, command, logged, summary
from tests.tracking.mlflow_stores import add_experiment, experiment_of, logged_run, pairs, steps

NAMES = re.compile(rf"\b({'|'.join(pd.read_csv(CLASS.with_name('survey.csv'))['Name'])})\b")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("logbook")


@pytest.fixture(autouse=True)
def _one_store(home, monkeypatch):
    monkeypatch.chdir(home)


@pytest.fixture
def bucket(monkeypatch):
    """An S3 bucket on a local mock server, to which MLflow is pointed."""
    import boto3
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    monkeypatch.setenv("MLFLOW_S3_ENDPOINT_URL", endpoint)
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"):
        monkeypatch.setenv(name, "testing")
    s3 = boto3.Session(region_name="us-east-1").resource("s3", endpoint_url=endpoint)
    yield s3.create_bucket(Bucket="mlflow")
    server.stop()


def artifacts(run_id):
    return {path.name: path.read_text() for path in Path("mlartifacts", run_id).rglob("*.*")}


def test_a_run_is_logged_whole_and_names_nobody():
    command("solve", CLASS, *SEARCH, *INLINE, "--out", "plain")
    run_id = summary("plain")["mlflow_run_id"]
    assert islands.open_run("plain").summary["mlflow_run_id"] == run_id
    params = dict(logged("SELECT key, value FROM params WHERE run_uuid = ?", run_id))
    assert params.items() >= {"problem": "class", "seed": "5", "islands": "3"}.items()
    last = dict(logged("SELECT key, value FROM latest_metrics WHERE run_uuid = ?", run_id))
    assert last["hypervolume"] == summary("plain")["hypervolume"]
    assert last["best.friends"] == pytest.approx(pd.read_csv("plain/front.csv").friends.max())
    assert artifacts(run_id) == {"front.csv": Path("plain/front.csv").read_text()}
    with closing(sqlite3.connect("mlflow.db")) as store:
        assert not NAMES.search("\n".join([*store.iterdump(), *artifacts(run_id).values()]))


def test_a_run_prints_its_links_and_logs_the_parameters_of_an_algorithm_object(capsys):
    from pymoo.algorithms.moo.nsga2 import NSGA2

    options = {"algorithm": NSGA2(pop_size=12), "epochs": 2, "islands": 1, "backend": "inline"}
    run_id = islands.solve("bnh", out="own", **options).summary["mlflow_run_id"]
    assert "http" not in capsys.readouterr().err
    assert pairs("params", run_id)["algorithm.pop_size"] == "12"
    assert pairs("tags", run_id)["mlflow.runName"] == "BNH NSGA2 #0"
    assert steps(run_id, "seconds") == steps(run_id, "work") == [1, 2]
    for said in (command("sync", "own").err, command("resume", "own", "--epochs", 1).err):
        keys = re.findall(r"(?:runs|comparison|curves) +http\S+viewStateShareKey=([\w-]+)", said)
        saved = {key.rpartition(".")[2] for (key,) in logged("SELECT key FROM experiment_tags")}
        assert len(keys) == 3
        assert set(keys) <= saved
    assert "in epoch 3" in pairs("tags", run_id)["mlflow.note.content"]


def test_teams_are_logged_when_asked_for():
    command("solve", CLASS, "--epochs", 1, *INLINE, "--out", "named", "--log-teams")
    sent = artifacts(summary("named")["mlflow_run_id"])["teams.csv"]
    assert sent == Path("named/teams.csv").read_text()
    assert len(NAMES.findall(sent)) == 30


def test_results_that_cannot_be_written_fail_the_mlflow_run_too(after_epoch):
    after_epoch({1: Path("blocked/teams.csv.partial").mkdir})
    said = command("solve", CLASS, "--epochs", 1, *INLINE, "--out", "blocked", code=1).err
    assert "Cannot write blocked/teams.csv" in said
    assert logged("SELECT status FROM runs ORDER BY start_time")[-1] == ("FAILED",)


def test_the_experiment_is_kept_by_a_resume_and_sync_copies_the_run_to_another():
    command("solve", CLASS, "--epochs", 1, *INLINE, "--out", "filed", "--experiment", "spring")
    first = summary("filed")["mlflow_run_id"]
    command("resume", "filed", "--epochs", 1)
    assert (summary("filed")["mlflow_run_id"], experiment_of(first)) == (first, "spring")
    command("sync", "filed", "--experiment", "autumn")
    copy = summary("filed")["mlflow_run_id"]
    assert (experiment_of(copy), commands.logged_steps(copy)) == ("autumn", [1, 2])


def test_without_boto3_runs_still_end_and_their_files_can_be_sent_later(here, bucket, monkeypatch):
    (here / "hiding").mkdir()
    hider = here / "hiding/boto3.py"
    hider.write_text("raise ModuleNotFoundError(name='boto3')")
    monkeypatch.chdir(here)
    monkeypatch.setenv("PYTHONPATH", str(hider.parent))
    monkeypatch.setattr(mlflow_logging, "MOST_UNDER_WAY", 1)
    logged_run("makes the store")
    add_experiment("cloud", "s3://mlflow/artifacts")
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "cloud")
    grid = {"problems": [str(CLASS)], "seeds": 3, "settings": {"epochs": 1, "islands": 1}}

    said = command("solve", CLASS, "--epochs", 1, *INLINE, "--out", "run").err
    assert "s3://mlflow/artifacts" in said
    assert "needs boto3" in said
    parent = islands.sweep(grid, backend="inline", out="sweep").mlflow_run_id
    assert experiment_of(parent) == "cloud"
    assert logged("SELECT status, count(*) FROM runs GROUP BY 1") == [("FINISHED", 6)]

    hider.unlink()
    command("sync", "run")
    islands.sweep(grid, backend="inline", out="sweep")
    assert sum(item.key.endswith("/front.csv") for item in bucket.objects.all()) == 4
    assert logged("SELECT status, count(*) FROM runs GROUP BY 1") == [("FINISHED", 6)]


@pytest.mark.parametrize("hangs", [False, True])
def test_a_server_that_is_down_or_hangs_costs_nothing_and_sync_catches_up(
    hangs, monkeypatch, undisturbed
):
    folder = f"unsent-{hangs}"
    with socket.socket() as server, monkeypatch.context() as patch:
        server.bind(("127.0.0.1", 0))
        if hangs:
            server.listen()
        patch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{server.getsockname()[1]}")
        said = command("solve", CLASS, *SEARCH, *INLINE, "--out", folder).err
        assert f"`islands sync {folder}` sends the rest" in said
        if not hangs:
            assert "Not all was logged" in command("sync", folder, code=1).err
    assert commands.findings(folder) == commands.findings(undisturbed)
    for _ in range(2):
        command("sync", folder)
        run_id = summary(folder)["mlflow_run_id"]
        assert commands.logged_steps(run_id) == list(range(1, EPOCHS + 1))
        assert commands.logged_status(run_id) == "FINISHED"
