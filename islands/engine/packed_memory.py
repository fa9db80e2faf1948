"""An island's arrays in one buffer, so that the driver can pass them on without reading them.

Pickling costs about as much for each small array as for ten kilobytes of plain bytes. An island has
about twenty arrays, and they pass through the driver twice in every epoch.
"""

import math
import pickle
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]

_LEAST_TO_NARROW = 1024  # elements; a smaller array is not worth scanning for its range
_NARROW_TYPES = ((np.uint8, 0, 255), (np.int16, -32768, 32767))
_SEPARATOR = "\0"


def narrowed(array: NDArray[Any]) -> NDArray[Any]:
    """A large array of int32 in a smaller type, if one holds its values. Else the array itself."""
    if array.dtype != np.int32 or array.size < _LEAST_TO_NARROW:
        return array
    least, most = int(array.min()), int(array.max())
    for dtype, lowest, highest in _NARROW_TYPES:
        if lowest <= least and most <= highest:
            return array.astype(dtype)
    return array


class _Entry(NamedTuple):
    """Where an array lies in the buffer, and how to restore it."""

    offset: int
    shape: tuple[int, ...]
    packed_dtype: str
    dtype: str


class PackedMemory(Mapping[str, NDArray[Any]]):
    """Named arrays, each unpacked into a new copy when it is read.

    Entries that are set later, or added with `|`, are kept beside the buffer, which never changes.
    """

    def __init__(self, names: str, layout: bytes, buffer: bytes, changes: Arrays) -> None:
        self._names, self._layout, self._buffer, self._changes = names, layout, buffer, changes

    @staticmethod
    def of(arrays: Arrays) -> "PackedMemory":
        """Pack a copy of these arrays of numbers."""
        layout, parts, offset = [], [], 0
        for array in arrays.values():
            packed = narrowed(array)
            layout.append((offset, array.shape, packed.dtype.str, array.dtype.str))
            parts.append(packed.tobytes())
            offset += packed.nbytes
        return PackedMemory(_SEPARATOR.join(arrays), pickle.dumps(layout), b"".join(parts), {})

    def __reduce__(self) -> tuple[Any, ...]:
        return PackedMemory, (self._names, self._layout, self._buffer, self._changes)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name in self._changes:
            return self._changes[name]
        entry = _Entry(*self._entries[_positions(self._names)[name]])
        flat = np.frombuffer(self._buffer, entry.packed_dtype, math.prod(entry.shape), entry.offset)
        return flat.reshape(entry.shape).astype(entry.dtype)

    def __setitem__(self, name: str, array: NDArray[Any]) -> None:
        self._changes[name] = array

    def __contains__(self, name: object) -> bool:
        return name in _positions(self._names) or name in self._changes

    def __iter__(self) -> Iterator[str]:
        return iter({**_positions(self._names), **self._changes})

    def __len__(self) -> int:
        return len(_positions(self._names).keys() | self._changes.keys())

    def __or__(self, other: Mapping[str, NDArray[Any]]) -> "PackedMemory":
        return PackedMemory(self._names, self._layout, self._buffer, {**self._changes, **other})

    def __ror__(self, other: Arrays) -> Arrays:
        return {**other, **self}

    @cached_property
    def _entries(self) -> Any:
        return pickle.loads(self._layout)


@cache
def _positions(names: str) -> dict[str, int]:
    """Each name's position in the layout. Most islands have the same names."""
    return {name: position for position, name in enumerate(names.split(_SEPARATOR)) if name}
