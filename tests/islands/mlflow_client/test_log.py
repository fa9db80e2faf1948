import json
import os
import signal
import socket
import subprocess
import sys
import urllib.request
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from islands.mlflow_client import log as mlflow_log
from tests.tracking.mlflow_stores import PATIENCE, eventually, pairs, query, start, steps
from tests.tracking.outcomes import history_rows

DRIVER = """
import json, sys
from islands.mlflow_client.log import MlflowLog
log = MlflowLog(name="run", run_id=None, key=sys.argv[1], params={}, tags={})
log.log(json.loads(sys.argv[2]))
print(log.wait_for_id(120), log._channel._process.pid, "mlflow" in sys.modules, flush=True)
input()
sys.exit(log.finish("FINISHED", {}, {}, 120))
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("my class é")


@pytest.fixture(autouse=True)
def default_store(home, monkeypatch):
    monkeypatch.chdir(home)
    monkeypatch.setenv("XDG_CACHE_HOME", str(home / "cache"))
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)


def start_driver(key, epochs):
    command = [sys.executable, "-c", DRIVER, key, json.dumps(history_rows(epochs))]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def has_ended(pid):
    with suppress(OSError):
        os.kill(int(pid), 0)
        status = Path(f"/proc/{pid}/status")
        return status.exists() and "zombie" in status.read_text()
    return True


def test_a_run_lands_in_the_working_directory_with_only_what_was_passed(home):
    log = start("plain", params={"seed": np.int64(1), "rate (%)": 0.5}, tags={"epochs": 3})
    log.log(history_rows(3, objectives=["cost ($)"]))
    closing_metrics = {"hypervolume": 9.0, "restarts": np.int64(0), "gap": float("nan")}
    assert log.finish("FINISHED", closing_metrics, {"front.csv": b"a,b"}, PATIENCE) is None
    latest = pairs("latest_metrics", log.run_id)
    assert latest["hypervolume"] == 0.7 - 0.4 / 3
    assert (latest["front_size"], latest["island_1/front_size"], latest["restarts"]) == (6, 4, 0)
    assert [value for key, value in latest.items() if key.startswith("best.cost")] == [1.0]
    assert sorted(pairs("params", log.run_id).values()) == ["0.5", "1"]
    assert set(pairs("tags", log.run_id)) == {"epochs", "team_islands.key", "mlflow.runName"}
    run = query("select status, user_id from runs where run_uuid = ?", log.run_id)
    assert run == [("FINISHED", "unknown")]
    assert (home / "mlartifacts" / log.run_id / "artifacts" / "front.csv").read_bytes() == b"a,b"


@pytest.mark.parametrize("known", ["id", "key", "id of another store"])
def test_a_replay_goes_on_in_the_same_run_with_each_step_once(known):
    key = f"it's {known}"
    first = start(key, params={"seed": 1}, tags={"epochs": 3})
    first.log(history_rows(3))
    assert first.finish("KILLED", {"restarts": 0, "startup": 2}, {}, PATIENCE) is None
    run_id = {"id": first.run_id, "key": None}.get(known, "0" * 32)
    second = start(key, run_id, params={"seed": 1.0}, tags={"epochs": 5})
    for epochs in (4, 5):
        second.log([row | {"seconds": 77} for row in history_rows(epochs)])
    assert second.finish("FINISHED", {"restarts": 1, "startup": 2}, {}, PATIENCE) is None
    assert second.run_id == first.run_id
    assert steps(first.run_id) == steps(first.run_id, "island_1/moves") == [1, 2, 3, 4, 5]
    assert (steps(first.run_id, "restarts"), steps(first.run_id, "startup")) == ([3, 5], [3])
    assert pairs("tags", first.run_id)["epochs"] == "5"


def test_children_nest_and_need_not_be_waited_for():
    parent = start("sweep")
    children = [
        start(f"cell-{cell}", parent_run_id=parent.wait_for_id(PATIENCE)) for cell in range(10)
    ]
    for child in children:
        child.log(history_rows(2))
        child.finish("FINISHED", {}, {}, 0)
    assert parent.finish("FINISHED", {}, {"maps/a.png": b"png"}, PATIENCE) is None
    for child in children:
        assert pairs("tags", child.run_id)["mlflow.parentRunId"] == parent.run_id
        assert steps(child.run_id) == [1, 2]


def test_drivers_share_a_new_store_and_a_killed_one_takes_its_sender_along(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mlflow.py").write_text("raise SystemExit('a user has a file of this name')")
    with start_driver("killed", 3) as killed, start_driver("spared", 4) as spared:
        killed_id, sender, imported_mlflow = killed.stdout.readline().split()
        spared_id, *_ = spared.stdout.readline().split()
        eventually(lambda: steps(killed_id) == [1, 2, 3])
        assert not has_ended(sender)
        killed.kill()
        eventually(lambda: has_ended(sender))
        spared.communicate("\n")
    assert (spared.returncode, imported_mlflow, steps(spared_id)) == (0, "False", [1, 2, 3, 4])
    places = query("select artifact_location from experiments")
    assert [tmp_path.name in place for (place,) in places] == [True, True]
    resumed = start("killed")
    resumed.log(history_rows(5))
    assert resumed.finish("FINISHED", {}, {}, PATIENCE) is None
    assert (resumed.run_id, steps(killed_id)) == (killed_id, [1, 2, 3, 4, 5])


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="needs /proc")
def test_the_sender_does_not_wait_on_standard_input_which_hangs_imports_on_windows():
    log = start("pipes")
    assert log.wait_for_id(PATIENCE)
    assert os.readlink(f"/proc/{log._channel._process.pid}/fd/0") == os.devnull
    assert log.finish("FINISHED", {}, {}, PATIENCE) is None


@pytest.mark.parametrize(("listens", "cause"), [(False, "refused"), (True, "does not answer")])
def test_a_dead_or_hanging_server_costs_only_a_sentence(monkeypatch, listens, cause):
    with socket.create_server(("127.0.0.1", 0)) if listens else socket.socket() as server:
        if not listens:
            server.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{server.getsockname()[1]}"
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:secret@{address}")
        log = start("down")
        log.log(history_rows(300))
        sentence = log.finish("FINISHED", {}, {"front.csv": b""}, patience=20)
    assert cause in sentence
    assert f"http://{address}" in sentence
    assert log.run_id is None


def test_a_real_server_that_comes_up_late_gets_everything(home, tmp_path, monkeypatch):
    assert start("makes the database").wait_for_id(PATIENCE)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        port = reserved.getsockname()[1]
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{port}")
    log = start("served")
    log.log(history_rows(2))
    assert log.wait_for_id(PATIENCE) is None
    quiet = {
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
        "MLFLOW_MODEL_CATALOG_URI": "",
        "MLFLOW_TRACKING_URI": "",
    }
    command = [sys.executable, "-m", "mlflow", "server", "--workers", "1", "--port", str(port)]

    def fetch(path):
        with suppress(OSError), urllib.request.urlopen(f"http://127.0.0.1:{port}/{path}") as answer:
            return answer.read()

    with subprocess.Popen(command, env=os.environ | quiet, process_group=0) as server:
        try:
            eventually(lambda: server.poll() is not None or fetch("health"))
            log.log(history_rows(4))
            assert log.finish("FINISHED", {}, {"front.csv": b"a,b"}, PATIENCE) is None
            assert fetch(f"get-artifact?path=front.csv&run_uuid={log.run_id}") == b"a,b"
            slow = start("slow")
            assert slow.wait_for_id(PATIENCE)
            os.killpg(server.pid, signal.SIGSTOP)  # A server that has answered is not given up.
            monkeypatch.setattr(mlflow_log, "_LEAST_SECONDS_FOR_A_FIRST_ANSWER", 0)
            assert "took more than 1 s" in slow.finish("FINISHED", {}, {"front.csv": b"a,b"}, 1)
            os.killpg(server.pid, signal.SIGCONT)
            assert slow.finish("FINISHED", {}, {}, PATIENCE) is None
        finally:
            os.killpg(server.pid, signal.SIGKILL)
    assert steps(log.run_id) == [1, 2, 3, 4]
