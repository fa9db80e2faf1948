"""An island's memory is the same after packing, and is smaller on the way."""

import pickle

import numpy as np
import pytest

from islands.engine.island import Population
from islands.engine.packed_memory import PackedMemory


@pytest.mark.parametrize(
    "array",
    [
        np.array(1.5),
        np.zeros((0, 7), np.int32),
        np.array([True, False, True]),
        np.arange(6.0).reshape(2, 3).T,
        *(
            np.resize(np.array(ends, np.int32), (40, 50))
            for ends in ((0, 255), (0, 256), (-1, 9), (0, 32767), (0, 32768), (-32769, 0))
        ),
    ],
)
def test_an_array_comes_back_as_it_was(array):
    packed = PackedMemory.of({"odd length": np.ones(3, bool), "array": array})
    restored = pickle.loads(pickle.dumps(packed))["array"]
    np.testing.assert_array_equal(restored, array, strict=True)
    assert restored.flags.writeable
    assert restored.flags.aligned


@pytest.mark.parametrize("rows", [0, 3, 20_000])
def test_a_population_is_the_same_after_pickling(rows):
    sent = Population(np.arange(5 * rows, dtype=np.int32).reshape(5, rows).T, np.ones((rows, 2)))
    for received, array in zip(pickle.loads(pickle.dumps(sent)), sent, strict=True):
        np.testing.assert_array_equal(received, array, strict=True)
        assert received.flags.writeable


def test_entries_are_replaced_and_added_without_changing_the_original():
    packed = PackedMemory.of({"a": np.array(1), "b": np.array(2)})
    changed = pickle.loads(pickle.dumps(packed | {"b": np.array(3), "c": np.array(4)}))
    assert (dict(changed), len(changed)) == ({"a": 1, "b": 3, "c": 4}, 3)
    assert dict(packed) == {"a": 1, "b": 2}
    assert "c" not in packed
    assert not PackedMemory.of({})


def test_solutions_of_few_people_travel_in_a_byte_for_each_seat():
    solutions = np.tile(np.arange(200, dtype=np.int32), (100, 1))
    assert len(pickle.dumps(PackedMemory.of({"front": solutions}))) < 1.05 * solutions.size
