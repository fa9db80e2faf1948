import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tracking.storage.errors import FolderInUse, NotARun, StorageError
from tracking.storage.folder import RunFolder


@pytest.fixture(params=["path", "file-uri", "pyarrow"])
def folder(request, tmp_path):
    path = tmp_path / "my runs" / "one"
    places = {"path": path, "file-uri": path.as_uri(), "pyarrow": "mock:///bucket/one"}
    folder = RunFolder(places[request.param])
    folder.create(overwrite=False)
    return folder


def test_a_file_is_replaced_and_nothing_is_left_beside_it(folder):
    folder.write("checkpoint/a.gz", b"old")
    folder.write("checkpoint/a.gz", b"new")
    assert folder.read("checkpoint/a.gz") == b"new"
    assert folder.names("checkpoint") == ["a.gz"]


def test_a_missing_file_is_named(folder):
    assert not folder.exists("run.json")
    with pytest.raises(NotARun, match=r"run\.json"):
        folder.read("run.json")


def test_a_folder_that_holds_anything_is_refused_unasked(folder):
    folder.write("notes.txt", b"mine")
    with pytest.raises(FolderInUse, match="not empty"):
        folder.create(overwrite=False)


def test_overwriting_removes_only_what_a_run_writes(folder):
    ours = ["run.json", "teams.csv.partial", "checkpoint/state-000009.bin"]
    theirs = ["roster.csv", "checkpoint/model.bin"]
    folder.write_together(dict.fromkeys(ours + theirs, b"x"))
    folder.create(overwrite=True)
    assert [name for name in ours + theirs if folder.exists(name)] == theirs


def test_a_file_in_the_way_is_explained(tmp_path):
    (tmp_path / "run").write_text("")
    with pytest.raises(StorageError, match="a file stands where"):
        RunFolder(tmp_path / "run").create(overwrite=True)


def test_an_unknown_uri_is_refused_without_showing_its_password():
    with pytest.raises(StorageError, match="nosuch://bucket/run") as caught:
        RunFolder("nosuch://me:secret@bucket/run")
    assert "secret" not in str(caught.value)


def test_a_live_process_keeps_others_out_until_it_is_killed(tmp_path):
    (tmp_path / "run.json").write_text("{}")
    script = (
        "import sys; from tracking.storage.folder import RunFolder\n"
        "with RunFolder(sys.argv[1]).claim(): print(flush=True); input()"
    )
    command = [sys.executable, "-c", script, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        with pytest.raises(FolderInUse, match="Another process"), RunFolder(tmp_path).claim():
            pass
        with pytest.raises(FolderInUse, match="Another process"):
            RunFolder(tmp_path).create(overwrite=True)
        other.kill()
    with RunFolder(tmp_path).claim():
        assert (tmp_path / "run.json").exists()


def test_those_who_ask_at_once_get_different_unused_folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "run").mkdir()
    (tmp_path / "run-3").write_text("a file")
    with ThreadPoolExecutor(8) as pool:
        folders = list(pool.map(RunFolder.first_unused, ["run"] * 8))
    assert {str(folder) for folder in folders} == {f"run-{n}" for n in (2, *range(4, 11))}
    folders[0].create()
