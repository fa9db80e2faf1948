"""Everyday numpy that numba lacks, written in what it has. `more_numpy.py` puts these in."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from numba.cpython.unsafe.tuple import tuple_setitem
from numba.extending import overload

_jit = numba.njit(boundscheck=True, error_model="numpy")


@_jit
def block_index(rows: Any, columns: Any) -> Any:
    """For `np.ix_`. It is nested, so that numba refuses it wherever `take_block` was not put in."""
    return (_positions(np.asarray(rows)), _positions(np.asarray(columns))), None


def _positions(index: Any) -> Any:
    """An index as numbers, though it may be a mask. Only its compiled form exists."""


@overload(_positions, strict=False)
def _compiled_positions(index: Any) -> Any:
    is_mask = isinstance(index.dtype, numba.types.Boolean)
    return (lambda index: np.flatnonzero(index)) if is_mask else (lambda index: index)


@_jit
def take_block(table: Any, index: Any) -> Any:
    """For `table[np.ix_(rows, columns)]`."""
    rows, columns = index[0]
    block = np.empty((len(rows), len(columns)), table.dtype)
    for row in range(len(rows)):
        for column in range(len(columns)):
            block[row, column] = table[rows[row], columns[column]]
    return block


@_jit
def _around(table: Any, axis: int) -> Any:
    """A copy with three axes: all those before this one, this one, and all those after it."""
    if not -table.ndim <= axis < table.ndim:
        raise ValueError("axis is out of bounds")
    before = after = 1
    for other in range(table.ndim):
        before *= table.shape[other] if other < axis % table.ndim else 1
        after *= table.shape[other] if other > axis % table.ndim else 1
    return table.copy().reshape(before, table.shape[axis], after)


@cache
def reduction(name: str) -> Any:
    """For numpy's function of this name, with `axis` and `ddof`."""
    function = getattr(np, name, None)
    special: dict[str, Callable[..., Any]] = {
        "var": lambda line, ddof: line.var() * line.size / max(line.size - ddof, 0),
        "std": lambda line, ddof: np.sqrt(line.var() * line.size / max(line.size - ddof, 0)),
        "norm": lambda line, ddof: np.sqrt((line * line).sum()),
        "percentile": lambda line, share: np.percentile(line, share),
        "quantile": lambda line, share: np.quantile(line, share),
    }
    reduce = _jit(special.get(name, lambda line, ddof: function(line)))  # type: ignore[misc]

    def along(table: Any, axis: Any = None, ddof: int = 0) -> Any:
        if axis is None:
            return reduce(table, ddof)
        lines = _around(table, axis)
        if table.ndim == 1:
            return reduce(lines[0, :, 0], ddof)
        before, _, after = lines.shape
        values = [reduce(lines[at // after, :, at % after], ddof) for at in range(before * after)]
        shape = table.shape[1:]
        for other in range(axis % table.ndim):
            shape = tuple_setitem(shape, other, table.shape[other])
        return np.array(values).reshape(shape)

    return _jit(along)


@cache
def reduction_keeping_axis(name: str) -> Any:
    """The same with `keepdims=True`."""
    along = reduction(name)

    def kept(table: Any, axis: int, ddof: int = 0, keepdims: bool = True) -> Any:
        values = np.asarray(along(table, axis, ddof))
        return values.reshape(tuple_setitem(table.shape, axis % table.ndim, 1))

    return _jit(kept)


@cache
def quantile(name: str) -> Any:
    """For `np.quantile` or `np.percentile`, with one share and an axis."""
    along = reduction(name)
    return _jit(lambda table, share, axis: along(table, axis, share))


@_jit
def sort(table: Any, axis: int) -> Any:
    lines = _around(table, axis)
    for before in range(lines.shape[0]):
        for after in range(lines.shape[2]):
            lines[before, :, after].sort()
    return lines.reshape(table.shape)


@_jit
def unique_with_counts(table: Any, return_counts: bool) -> Any:
    """As in numpy, all NaNs count as one value."""
    ordered = np.sort(table.ravel())
    starts, counts, found = np.zeros(len(ordered), np.int64), np.zeros(len(ordered), np.int64), 0
    for place in range(len(ordered)):
        previous = ordered[place - 1]
        if not place or (ordered[place] != previous and previous == previous):
            starts[found] = place
            found += 1
        counts[found - 1] += 1
    return ordered[starts[:found]], counts[:found]


@_jit
def clip(values: Any, low: Any, high: Any) -> Any:
    """numba's own takes no single number."""
    if low is None:
        return np.minimum(values, high)
    if high is None:
        return np.maximum(values, low)
    return np.minimum(np.maximum(values, low), high)


@cache
def outer(ufunc: np.ufunc) -> Any:
    """For `ufunc.outer` of two vectors."""

    def of_vectors(left: Any, right: Any) -> Any:
        (rows,), (columns,) = left.shape, right.shape
        return ufunc(left.copy().reshape(rows, 1), right.copy().reshape(1, columns))

    return _jit(of_vectors)


@cache
def as_type(kind: type) -> Any:
    """For `array.astype(int)`, and likewise `float` and `bool`."""
    numpy_type = np.dtype(kind).type
    return _jit(lambda array: array.astype(numpy_type))
