"""Artifacts follow a store that is moved, and a failed or slow upload harms nothing else."""

import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.tracking.mlflow_stores import (
    PATIENCE,
    TEAMS,
    add_experiment,
    logged_run,
    query,
    start,
)
from tracking.mlflow.artifacts import upload
from tracking.mlflow.errors import LoggingError


def status(run_id):
    return query("select status from runs where run_uuid = ?", run_id)[0][0]


def files(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A store with a run in each kind of experiment, and those runs' ids."""
    folder = tmp_path_factory.mktemp("my class é")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        for name in ("TRACKING_URI", "EXPERIMENT_NAME", "EXPERIMENT_ID", "RUN_ID"):
            patch.delenv(f"MLFLOW_{name}", raising=False)
        runs = {None: logged_run("old", artifacts=TEAMS)}
        query("delete from experiment_tags where key like 'team_islands%'")  # as in version 0.1.0
        add_experiment("the user's", str(folder / "mlruns/7"))
        for name in ("named", "the user's"):
            runs[name] = logged_run("old", artifacts=TEAMS, experiment=name)
    return folder, runs


@pytest.mark.parametrize("how", ["moved", "copied"])
def test_nothing_is_written_where_a_store_was(original, how, tmp_path, monkeypatch, request):
    old, runs = original
    new = shutil.copytree(old, tmp_path / "new")
    if how == "moved":
        aside = old.rename(tmp_path / "aside")
        request.addfinalizer(lambda: aside.rename(old))
    before = files(old)
    monkeypatch.chdir(new)
    for experiment, earlier in runs.items():
        added = logged_run("new", artifacts=TEAMS, experiment=experiment)
        assert (new / "mlartifacts" / added / "artifacts/teams.csv").exists()
        ((recorded,),) = query("select artifact_uri from runs where run_uuid = ?", earlier)
        assert recorded.startswith(new.as_uri()) == (experiment != "the user's")
        logged_run("old", earlier, {"teams.csv": b"Grace"})
        assert (new / "mlartifacts" / earlier / "artifacts/teams.csv").read_bytes() == b"Grace"
    assert (old.exists(), files(old)) == (how == "copied", before)


def test_a_folder_that_a_server_names_is_not_made_again(tmp_path):
    gone = (tmp_path / "gone/mlartifacts/abc/artifacts").as_uri()
    with pytest.raises(LoggingError, match="the store was moved"):
        upload(None, "abc", gone, {"teams.csv": b""})


def test_a_folder_that_the_user_chose_is_kept(original, tmp_path, monkeypatch):
    monkeypatch.chdir(original[0])
    add_experiment("chosen", str(tmp_path / "shared/mlartifacts"))
    (tmp_path / "shared").mkdir()
    run_id = logged_run("chosen", artifacts=TEAMS, experiment="chosen")
    assert (tmp_path / "shared/mlartifacts" / run_id / "artifacts/teams.csv").exists()


def test_a_run_ends_even_if_its_metrics_are_refused(original, monkeypatch):
    monkeypatch.chdir(original[0])
    query("create trigger refuse before insert on metrics begin select raise(abort, 'full'); end")
    log = start("refused")
    assert "full" in log.finish("FINISHED", {"gap": 1.0}, {}, PATIENCE)
    query("drop trigger refuse")
    assert status(log.run_id) == "FINISHED"


def test_a_slow_upload_is_waited_for_and_holds_up_no_other_run(original, monkeypatch):
    monkeypatch.chdir(original[0])
    begun, may_end = threading.Event(), threading.Event()

    class Artifacts(BaseHTTPRequestHandler):
        def do_PUT(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            begun.set()
            may_end.wait(PATIENCE)
            self.send_response(200)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Artifacts) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        root = f"http://127.0.0.1:{server.server_port}/api/2.0/mlflow-artifacts/artifacts"
        add_experiment("slow", root)
        log = start("slow", experiment="slow")
        log.finish("FINISHED", {}, TEAMS, 0)
        assert begun.wait(PATIENCE)
        assert status(log.run_id) == status(logged_run("meanwhile")) == "FINISHED"
        may_end.set()
        assert log.finish("FINISHED", {}, {}, PATIENCE) is None
        server.shutdown()
