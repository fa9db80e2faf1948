"""Runs in S3, as the commands make and use them."""

import json
import re
import shlex
import signal
import time
import uuid

import numpy as np
import pytest
from pyarrow.fs import S3FileSystem

import islands
from islands.runs import life_cycle
from islands.runs.progress import Display
from tests.islands.commands import CLASS, QUIET, command, refusal
from tests.tracking.s3_server import ENVIRONMENT, S3Server
from tracking.storage import object_store
from tracking.storage.checkpoints import (
    Checkpoint,
    load_checkpoint,
    load_inputs,
    save_checkpoint,
    save_inputs,
)
from tracking.storage.errors import FolderInUse, NotARun, StorageError
from tracking.storage.folder import RunFolder

SHORT = ("--islands", 2, "--epochs", 2, *QUIET)
USER = "dummy-id:dummy%2Fsecret@"


@pytest.fixture(scope="module")
def server():
    with pytest.MonkeyPatch.context() as patch:
        for name, value in ENVIRONMENT.items():
            patch.setenv(name, value)
        patch.delenv("AWS_PROFILE", raising=False)
        with S3Server().running() as server:
            yield server


@pytest.fixture
def s3(server, tmp_path, monkeypatch):
    """The store, with the least rights: those to get, put and list under one new prefix."""
    server.reset()
    server.prefix, server.may_delete = f"runs/{uuid.uuid4().hex}/", False
    monkeypatch.chdir(tmp_path)
    yield server
    assert not list(tmp_path.glob("s3:*")), "a URI was taken for a path"


def uri(s3, name="", user=""):
    return s3.uri(f"{s3.prefix}{name}".rstrip("/"), user)


def stored_summary(s3):
    return json.loads(RunFolder(uri(s3)).read("run.json"))


def after_each_epoch(monkeypatch, action):
    monkeypatch.setattr(Display, "epoch", lambda _, archipelago: action(archipelago.epochs))


def test_a_run_takes_few_requests_and_no_rights_beyond_its_prefix(s3, monkeypatch):
    monkeypatch.setattr(life_cycle, "CHECKPOINT_SECONDS", 1000.0)  # however slow the machine is
    command("solve", CLASS, *SHORT, "--out", uri(s3))
    in_one_request = "allow_delayed_open" in S3FileSystem.__doc__  # pyarrow 20 takes three
    assert len(s3.requests) <= (20 if in_one_request else 50)
    assert [method for method, _ in s3.denied if method != "DELETE"] == []
    assert not any(name.endswith(".partial") for name in s3.objects(s3.prefix))
    assert stored_summary(s3)["epochs"] == 2


def test_every_command_takes_a_uri_whole_and_prints_it_without_credentials(s3):
    folder, picked = uri(s3, user=USER), uri(s3, "my picks/é.xlsx", USER)
    endings = [
        command("solve", CLASS, *SHORT, "--out", folder),
        command("resume", folder, "--epochs", 1),
        command("report", folder),
        command("pick", folder, 1),
        command("pick", folder, 1, "--out", picked),
    ]
    for ended, name in zip(
        endings, ["", "", "report.html", "solution-1.csv", "my picks/é.xlsx"], strict=True
    ):
        assert uri(s3, name) in ended.out
        assert "dummy" not in ended.out + ended.err
    assert "my picks/é.xlsx" in s3.objects(s3.prefix)
    assert f"{uri(s3, 'my picks/é.xlsx')}: this file exists" in refusal(
        "pick", folder, 1, "--out", picked
    )
    assert "30 people" in command("check", folder).out
    first = islands.open_run(folder).pick(1).objectives
    scored = json.loads(command("score", folder, picked, "--json").out)
    assert scored["objectives"] == pytest.approx(first)
    assert islands.score(islands.load(CLASS), uri(s3, "solution-1.csv")).objectives == (
        pytest.approx(first)
    )
    command("solve", folder, *SHORT, "--out", "again")
    regroup = ("--id", "person", "--size", 3, "--mix", "team")
    command("solve", uri(s3, "teams.csv"), *regroup, *SHORT, "--out", "anew")


@pytest.mark.parametrize(
    ("arguments", "name", "cause"),
    [
        (("score", CLASS), "none.csv", "there is no such file"),
        (("check",), "none", "is not the folder of a run"),
        (("resume",), "none", "is not the folder of a run"),
        (("solve",), "problem.toml", "must be on this machine"),
        (("init",), "people.csv", "must be on this machine"),
        (("pick", "run", "--out"), "teams.pdf", "must end in .csv or .xlsx"),
    ],
)
def test_a_uri_that_names_the_wrong_thing_is_refused_by_name(s3, arguments, name, cause):
    message = refusal(*arguments, uri(s3, name, USER))
    assert uri(s3, name) in message
    assert cause in message
    assert "dummy" not in message


def test_the_printed_resume_command_works_as_it_is(s3, monkeypatch):
    with monkeypatch.context() as patch:
        after_each_epoch(patch, lambda _: signal.raise_signal(signal.SIGINT))
        arguments = ("--islands", 2, "--epochs", 4, *QUIET, "--out", uri(s3, user=USER))
        ended = command("solve", CLASS, *arguments, code=130)
    assert "credentials are not shown" in ended.out
    words = shlex.split(re.search(r"`islands (resume .*)`", ended.out)[1])
    assert words == ["resume", uri(s3)]
    command(*words)
    assert stored_summary(s3)["epochs"] == 4


def test_the_search_goes_on_while_the_store_is_unavailable(s3, monkeypatch):
    monkeypatch.setattr(life_cycle, "CHECKPOINT_SECONDS", 0.0)
    monkeypatch.setattr(life_cycle, "CHECKPOINT_SHARE", 1.0)
    monkeypatch.setattr(life_cycle, "RETRY_SHARE", 1.0)
    # A checkpoint that waited out these five seconds would succeed, and give no warning.
    after_each_epoch(monkeypatch, lambda epoch: s3.go_down(5 if epoch < 4 else 0))
    ended = command("solve", CLASS, "--islands", 2, "--epochs", 6, *QUIET, "--out", uri(s3))
    assert ended.err.count("The search goes on") == 1
    assert "being written again" in ended.err
    assert stored_summary(s3)["epochs"] == 6


def test_the_results_wait_for_a_store_that_is_unavailable_at_the_end(s3, monkeypatch):
    after_each_epoch(monkeypatch, lambda epoch: s3.go_down(2 if epoch == 2 else 0))
    monkeypatch.setattr(object_store, "FIRST_PATIENCE", 0.0)
    command("solve", CLASS, *SHORT, "--out", uri(s3))
    assert stored_summary(s3)["stop_reason"] == "epochs"


def test_a_store_that_never_answers_is_given_up_on_before_the_search(s3, monkeypatch):
    monkeypatch.setattr(object_store, "FIRST_PATIENCE", 0.2)
    s3.go_down(20)
    message = command("solve", CLASS, *SHORT, "--out", uri(s3, user=USER), code=1).err
    assert f"Cannot list {uri(s3)}: " in message
    assert 1 < len(s3.requests) < 6


def test_missing_rights_are_reported_without_another_try(s3):
    with pytest.raises(StorageError, match=r"Cannot write s3://bucket/other/a\?.*ACCESS_DENIED"):
        RunFolder(s3.uri("other")).write("a", b"a")
    assert len(s3.requests) == 1


def test_google_s_client_does_not_keep_a_checkpoint_waiting(s3):
    s3.go_down(20)
    folder = RunFolder(f"gs://anonymous@bucket/a?endpoint_override={s3.endpoint}&scheme=http")
    began = time.monotonic()
    with pytest.raises(StorageError, match="UNAVAILABLE"), folder.without_retries():
        save_checkpoint(folder, Checkpoint({}, {}))
    assert time.monotonic() - began < 10


@pytest.mark.parametrize("may_delete", [True, False])
def test_checkpoints_do_not_pile_up(s3, may_delete):
    s3.may_delete, folder = may_delete, RunFolder(uri(s3))
    for epoch in range(8):
        save_checkpoint(folder, Checkpoint({"epoch": epoch}, {}))
    assert load_checkpoint(RunFolder(uri(s3)))[0].state == {"epoch": 7}
    assert len(folder.names("checkpoint")) == 2
    assert len(s3.objects(s3.prefix)) == (2 if may_delete else 3)


@pytest.mark.parametrize("may_delete", [True, False])
def test_overwriting_leaves_nothing_of_the_earlier_run(s3, may_delete):
    s3.may_delete, folder = may_delete, RunFolder(uri(s3))
    save_inputs(folder, {"people.csv": b"id", "empty.csv": b""}, {})
    assert load_inputs(folder)[0] == {"people.csv": b"id", "empty.csv": b""}
    save_checkpoint(folder, Checkpoint({}, {}))
    folder.write_together({"run.json": b"{}", "notes.txt": b"mine"})
    with pytest.raises(FolderInUse):
        folder.create()
    folder.create(overwrite=True)
    assert [name for name, size in s3.objects(s3.prefix).items() if size] == ["notes.txt"]
    assert not folder.exists("run.json")
    assert load_checkpoint(folder) == (None, [])
    with pytest.raises(NotARun):
        load_inputs(folder)


@pytest.mark.parametrize(("size", "failing"), [(9, 0), (11_000_000, 0), (11_000_000, 1)])
def test_an_upload_that_fails_at_any_request_leaves_the_old_file(s3, size, failing):
    folder, content = RunFolder(uri(s3)), np.random.default_rng(0).bytes(size)
    folder.write("file.bin", b"old")
    s3.failing = len(s3.requests) + failing
    with pytest.raises(StorageError), folder.without_retries():
        folder.write("file.bin", content)
    assert folder.read("file.bin") == b"old"
    s3.failing = len(s3.requests) + failing
    folder.write("file.bin", content)
    assert folder.read("file.bin") == content


def test_a_bucket_is_made_only_if_the_uri_allows_it(s3):
    s3.prefix = None
    with pytest.raises(StorageError, match="NO_SUCH_BUCKET"):
        RunFolder(f"s3://new-bucket/a?{s3.options}").write("a", b"a")
    folder = RunFolder(f"s3://new-bucket/a?{s3.options}&allow_bucket_creation=true")
    folder.create()
    folder.write("a", b"a")
    assert folder.read("a") == b"a"


def test_a_sweep_is_written_taken_up_and_overwritten_with_the_same_rights(s3):
    grid = {"format": 1, "name": "two", "problems": [str(CLASS)], "seeds": 2}
    grid["settings"] = {"epochs": 1, "islands": 1}
    where = {"out": uri(s3), "backend": "inline", "mlflow": False}

    def cells_written(**more):
        s3.requests.clear()
        assert set(islands.sweep(grid, **where, **more).cells["status"]) == {"done"}
        return (
            len({path for method, path in s3.requests if method == "PUT" and ".json" in path}) - 1
        )

    assert [cells_written(), cells_written(), cells_written(overwrite=True)] == [2, 0, 2]
