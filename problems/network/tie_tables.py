"""A network from a table of ties."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from problems.errors import InputError
from problems.jit.arrays import Floats
from problems.network.costs import Network
from problems.network.graph import Ties
from problems.network.nodes import note_others, number_nodes
from problems.tables import Table
from problems.tables.name_matching import Directory

MOST_WEIGHT = 1e100


@dataclass(frozen=True)
class TieList:
    """Ties as a file lists them. `ends` holds every tie's one end, then every tie's other end."""

    file: str
    ends: pd.Series
    weight: Floats
    year: Floats
    error: Callable[[str, int], InputError]
    """Makes the error for a cause and the index of a tie."""


def from_ties(table: Table, directory: Directory, people: int) -> Network:
    """Read the columns from and to (or source and target), and any weight and year."""
    names = ("from", "to")
    if table.find("from") is None and table.find("source") is not None:
        names = ("source", "target")
    ends = pd.concat([table.frame[table.column(name)] for name in names])
    weight, year = table.find("weight"), table.find("year")
    absent = np.full(len(ends) // 2, np.nan)
    listed = TieList(
        file=table.file,
        ends=ends,
        weight=absent if weight is None else table.numbers(weight),
        year=absent if year is None else table.years(year),
        error=lambda cause, row: table.error(cause, row, None),
    )
    return from_list(listed, directory, people)


def from_list(listed: TieList, directory: Directory, people: int) -> Network:
    """Check a list of ties, fill in what it leaves out, and note all that was assumed."""
    count = len(listed.weight)
    if not count:
        raise InputError("it holds no ties.", listed.file)
    for blank in np.flatnonzero(listed.ends == "")[:1]:
        raise listed.error("a tie needs a name at both ends.", int(blank) % count)
    for bad in np.flatnonzero((listed.weight < 0) | (listed.weight > MOST_WEIGHT))[:1]:
        cause = f"the weight {listed.weight[bad]:g} is not a distance from 0 to {MOST_WEIGHT:g}."
        raise listed.error(f"{cause} Closer people have the smaller weight.", int(bad))
    nodes, others = number_nodes(
        listed.ends, directory, people, lambda cause, end: listed.error(cause, end % count)
    )
    one, other = nodes[:count], nodes[count:]
    weight = np.nan_to_num(listed.weight, nan=1.0)
    ties, differing = Ties.merged(people + len(others), one, other, weight, listed.year)
    dated = ties.year[~np.isnan(ties.year)]
    notes = note_others(others, nodes, people, listed.file)
    notes += _assumptions(listed, int((one == other).sum()), differing)
    return Network(ties, float(dated.max()) if len(dated) else None, tuple(notes))


def _assumptions(listed: TieList, loops: int, differing: int) -> list[str]:
    undated = np.isnan(listed.year)
    counted = [
        (np.isnan(listed.weight).sum(), "ties with no weight", "Each weighs 1."),
        (
            undated.sum(),
            "ties with no year",
            "Time plays no part." if undated.all() else "Each counts as old as the oldest tie.",
        ),
        (loops, "ties from a person to themselves", "They are left out."),
        (
            differing,
            "pairs listed again with other values",
            "Each keeps its least weight and its latest year.",
        ),
    ]
    return [f"{listed.file}: {what}: {count:,}. {rule}" for count, what, rule in counted if count]
