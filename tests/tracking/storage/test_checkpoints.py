import numpy as np
import pytest

from tracking.storage import checkpoints
from tracking.storage.checkpoints import (
    Checkpoint,
    load_checkpoint,
    load_inputs,
    save_checkpoint,
    save_inputs,
)
from tracking.storage.errors import NotARun, StorageError
from tracking.storage.folder import RunFolder


@pytest.fixture
def folder(tmp_path):
    return RunFolder(tmp_path)


def save_epochs(folder, count):
    for epoch in range(1, count + 1):
        save_checkpoint(folder, Checkpoint({"epoch": epoch}, {"seats": np.arange(50)}))


def test_state_and_arrays_come_back_exactly_and_writable(folder):
    state = {"random": 2**127 + 1, "best": float("inf"), "name": "é\n", "count": np.int64(3)}
    arrays = {
        "odd": np.array([True, False, True]),
        "strided": np.arange(12.0).reshape(3, 4).T[::2] / 7,
        "empty": np.empty((0, 5), np.int32),
        "scalar": np.array(2**63, np.uint64),
        "text": np.array(["ga", "aco"]),
        "last": np.empty(0),
    }
    save_checkpoint(folder, Checkpoint(state, arrays))
    loaded, warnings = load_checkpoint(folder)
    assert (loaded.state, warnings) == (state, [])
    for name, array in arrays.items():
        np.testing.assert_array_equal(loaded.arrays[name], array, strict=True)
        assert loaded.arrays[name].flags.writeable


def test_objects_are_refused(folder):
    with pytest.raises(TypeError, match="things"):
        save_checkpoint(folder, Checkpoint({}, {"things": np.array([{}])}))


def test_a_folder_without_one_has_no_checkpoint(folder):
    assert load_checkpoint(folder) == (None, [])


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[:-9],
        lambda content: content[:-1] + b"\x01",
        lambda content: content.replace(b"islands 1", b"islands 3"),
    ],
)
def test_damage_falls_back_on_the_one_before_and_then_fails(folder, tmp_path, damage):
    save_epochs(folder, 4)
    before, last = sorted((tmp_path / "checkpoint").iterdir())
    last.write_bytes(damage(last.read_bytes()))
    loaded, (warning,) = load_checkpoint(folder)
    assert loaded.state == {"epoch": 3}
    assert last.name in warning
    before.write_bytes(damage(before.read_bytes()))
    with pytest.raises(StorageError, match="No sound checkpoint"):
        load_checkpoint(folder)


def test_a_newer_format_is_refused_not_skipped(folder, monkeypatch):
    save_epochs(folder, 1)
    with monkeypatch.context() as future:
        future.setattr(checkpoints, "FORMAT", 2)
        save_epochs(folder, 1)
    with pytest.raises(StorageError, match=r"format 2.*newer"):
        load_checkpoint(folder)


def test_inputs_come_back_under_their_labels_and_stay_inside(tmp_path):
    folder = RunFolder(tmp_path / "run")
    files = {"../../roster.csv": b"id\n1\n", "problem.toml": b""}
    save_inputs(folder, files, {"seed": 4})
    assert load_inputs(folder) == (files, {"seed": 4})
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_a_changed_copy_of_the_input_is_refused_by_name(folder):
    with pytest.raises(NotARun):
        load_inputs(folder)
    save_inputs(folder, {"roster.csv": b"id\n1\n"}, {})
    folder.write("checkpoint/input/file-0.bin", b"id\n2\n")
    with pytest.raises(StorageError, match=r"roster\.csv"):
        load_inputs(folder)


def test_overwriting_a_run_leaves_nothing_to_resume(folder):
    save_inputs(folder, {"roster.csv": b"id"}, {})
    save_epochs(folder, 2)
    folder.create(overwrite=True)
    assert load_checkpoint(folder) == (None, [])
    assert folder.names("checkpoint/input") == []
