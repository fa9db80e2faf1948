"""Finds out whether a function is a weighted sum of its members' numbers, and with what weights.

The function is called on symbols in place of people and numbers. They can be added up and scaled,
but any other use raises: a comparison, a product of two, a look-up in another table. So a call that
returns has taken the path that every team of its size takes, and its result is a proof.
"""

from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from problems.jit.arrays import Floats, Floats2

MOST_SYMBOLS = 20_000  # over all sizes; more would take longer than it is worth


def weights_of(function: Callable[..., Any], sizes: Iterable[int], columns: int) -> Floats | None:
    """By column: its weight in the sum, if the function is the same such sum for all the sizes."""
    sizes, weights = list(sizes), None
    if not 0 < sum(sizes) * columns <= MOST_SYMBOLS:
        return None
    for size in sizes:
        by_member = _traced(function, size, columns)
        if by_member is None:
            return None
        weights = by_member[0] if weights is None else weights
        if not (np.isfinite(by_member).all() and (by_member == weights).all()):
            return None
    return weights


def _traced(function: Callable[..., Any], size: int, columns: int) -> Floats2 | None:
    """The factor of each member's number in each column."""
    members = np.array([_Member(place) for place in range(size)])
    cells = np.array([_Sum({cell: 1.0}) for cell in range(size * columns)]).reshape(size, columns)
    try:
        result = function(members, _Table(cells), _Symbol())
    except Exception:
        return None
    if not isinstance(result, _Sum):
        return None
    factors = np.zeros(size * columns)
    factors[list(result.factors)] = list(result.factors.values())
    return factors.reshape(size, columns)


class _Symbol:
    """Something unknown. Python refuses most uses of an object, and this refuses the rest."""

    def _refuse(self, *_: object) -> NoReturn:
        raise TypeError("The value is not known.")

    __bool__ = __eq__ = __ne__ = __hash__ = __str__ = _refuse


class _Member(_Symbol):
    def __init__(self, place: int) -> None:
        self.place = place


class _Sum(_Symbol):
    def __init__(self, factors: dict[int, float]) -> None:
        self.factors = factors  # by cell of the members' rows

    def __add__(self, other: Any) -> "_Sum":
        if not isinstance(other, _Sum):
            return self if isinstance(other, Real) and other == 0 else NotImplemented
        added = {cell: self.factors.get(cell, 0) + more for cell, more in other.factors.items()}
        return _Sum(self.factors | added)

    def __mul__(self, other: Any) -> "_Sum":
        if not isinstance(other, Real):
            return NotImplemented
        return _Sum({cell: factor * float(other) for cell, factor in self.factors.items()})

    def __truediv__(self, other: Any) -> "_Sum":
        return self * (1 / other)

    def __neg__(self) -> "_Sum":
        return self * -1

    def __sub__(self, other: Any) -> "_Sum":
        return self + -other

    def __rsub__(self, other: Any) -> "_Sum":
        return -self + other

    __radd__, __rmul__ = __add__, __mul__


class _Table(_Symbol):
    """Everyone's rows, of which only the members' can be taken out."""

    def __init__(self, cells: np.ndarray) -> None:
        self._cells = cells

    def __getitem__(self, key: Any) -> Any:
        rows, *rest = key if isinstance(key, tuple) else (key,)
        if isinstance(rows, slice) and rows == slice(None) and None not in rest:
            return _Table(self._cells[(rows, *rest)])
        if isinstance(rows, _Member):
            return self._cells[(rows.place, *rest)]
        return self._cells[(np.array([member.place for member in rows], int), *rest)]
