"""Matches the names in a network's file to the people, and numbers the other nodes."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from problems.errors import InputError
from problems.jit.arrays import Longs
from problems.tables import fold
from problems.tables.name_matching import Directory


def number_nodes(
    names: list[str] | pd.Series,
    directory: Directory,
    people: int,
    error: Callable[[str, int], InputError],
) -> tuple[Longs, list[str]]:
    """The node of each name, and the names of the nodes beyond the people.

    `error` makes the error for a cause and the index of a name.
    """
    codes, distinct = pd.factorize(pd.Series(names))
    nodes = np.empty(len(distinct), np.int64)
    others: dict[str, tuple[int, str]] = {}
    for code, name in enumerate(distinct.tolist()):
        if not directory.knows(name):
            nodes[code], _ = others.setdefault(fold(name), (people + len(others), name))
            continue
        try:
            nodes[code] = directory.position(name)
        except InputError as ambiguous:
            raise error(ambiguous.cause, int(np.argmax(codes == code))) from None
    return nodes[codes], [name for _, name in others.values()]


def note_others(others: list[str], nodes: Longs, people: int, file: str) -> list[str]:
    """Say which names are not among the people, as one may be a typing error."""
    if not others:
        return []
    shown = ", ".join(map(repr, others[:5])) + (", ..." if len(others) > 5 else "")
    if nodes.min() >= people:
        raise InputError(f"none of its names ({shown}) is among the people.", file)
    return [
        f"{file}: names that are not among the people: {len(others):,} ({shown}). "
        "Paths may pass through them, but they join no team."
    ]
