"""Ties and skill levels from a history of who worked on what, and when."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from problems.errors import InputError
from problems.jit.arrays import Floats, Longs
from problems.limits import MAX_PEOPLE
from problems.network.costs import Network
from problems.network.graph import Ties
from problems.network.nodes import note_others, number_nodes
from problems.tables import Table, fold
from problems.tables.name_matching import Directory

MOST_PAIRS = 20_000_000
"""The limit on pairs of colleagues, or of a person and a skill, summed over the projects."""


@dataclass(frozen=True)
class _History:
    entries: pd.DataFrame
    """For each name in the table: its `row`, `project` and `node`."""
    years: Floats
    """Each project's year; NaN only if the table has none at all."""
    others: list[str]
    notes: list[str]

    @property
    def latest_year(self) -> float | None:
        return None if np.isnan(self.years).all() else float(self.years.max())


def from_history(table: Table, directory: Directory, people: int, min_shared: int) -> Network:
    """Tie those who share at least `min_shared` projects, weighted by their Jaccard distance."""
    history = _read(table, directory, people)
    members = history.entries[["project", "node"]].drop_duplicates()
    nodes = people + len(history.others)
    sizes = np.bincount(members["project"])
    _check_size(table, int((sizes * (sizes - 1) // 2).sum()), "pairs of colleagues")
    one, other, project = _colleagues(members, sizes)
    pairs = pd.Series(history.years[project]).groupby(one * nodes + other).agg(["size", "max"])
    pairs = pairs[pairs["size"] >= min_shared]
    first, second = np.divmod(pairs.index.to_numpy(np.int64), nodes)
    shared, worked_on = pairs["size"].to_numpy(), np.bincount(members["node"], minlength=nodes)
    weight = 1 - shared / (worked_on[first] + worked_on[second] - shared)
    ties = Ties(nodes, first, second, weight, pairs["max"].to_numpy(float))
    notes = history.notes
    if not len(pairs):
        notes.append(f"{table.file}: no two people share {min_shared} or more projects.")
    return Network(ties, history.latest_year, tuple(notes))


def history_levels(
    table: Table, directory: Directory, now: float | None, skill_decay: float
) -> pd.DataFrame:
    """Each person's share of the work done in a skill, less `skill_decay` for each idle year.

    The columns are `person` (a position), `skill` and `level`. The work of those who are not among
    the people counts toward the whole. A history with no column of skills gives no rows.
    """
    history = _read(table, directory, MAX_PEOPLE)
    column = table.find("skills")
    rows, typed = _flatten([] if column is None else table.lists(column, split_commas=False))
    skills = pd.DataFrame({"row": rows, "skill": pd.Series(typed, dtype=str)})
    spelled: dict[str, str] = {}
    spelling = {name: spelled.setdefault(fold(name), name) for name in skills["skill"].unique()}
    skills["skill"] = skills["skill"].map(spelling)
    size = history.entries["row"].value_counts().mul(skills["row"].value_counts()).sum()
    _check_size(table, int(size), "pairs of a person and a skill")
    work = history.entries.merge(skills, on="row").drop_duplicates(["project", "node", "skill"])
    work["year"] = history.years[work["project"]]
    held = work.groupby(["skill", "node"])["year"].agg(["size", "max"]).reset_index()
    level = held["size"] / held.groupby("skill")["size"].transform("sum")
    if history.latest_year is not None:
        level -= skill_decay * ((history.latest_year if now is None else now) - held["max"])
    levels = pd.DataFrame({"person": held["node"], "skill": held["skill"], "level": level})
    return levels[levels["person"] < MAX_PEOPLE].reset_index(drop=True)


def _read(table: Table, directory: Directory, people: int) -> _History:
    """Read the history. Names that are not on the roster become nodes numbered from `people`."""
    column = table.column("people")
    lists = table.lists(column, split_commas=False)
    rows, names = _flatten(lists)
    if not names:
        raise InputError("no project has any people.", table.file)
    nodes, others = number_nodes(
        names, directory, people, lambda cause, name: table.error(cause, int(rows[name]), column)
    )
    notes = note_others(others, nodes, people, table.file)
    project = _projects(table, len(lists), notes)
    entries = pd.DataFrame({"row": rows, "project": project[rows], "node": nodes})
    return _History(entries, _years(table, project, notes), others, notes)


def _projects(table: Table, rows: int, notes: list[str]) -> Longs:
    """Each row's project. Rows that give the same name are one project."""
    column = table.find("project")
    names = [""] * rows if column is None else table.text(column)
    numbers: dict[str | int, int] = {}
    project = [numbers.setdefault(name or row, len(numbers)) for row, name in enumerate(names)]
    if len(numbers) < rows:
        notes.append(
            f"{table.file}: rows that name a project again: {rows - len(numbers):,}. "
            "They add to that project, which takes their latest year."
        )
    return np.array(project, np.int64)


def _years(table: Table, project: Longs, notes: list[str]) -> Floats:
    years = np.full(project.max() + 1, np.nan)
    if (column := table.find("year")) is not None:
        np.fmax.at(years, project, table.years(column))
    undated = np.isnan(years)
    if undated.all():
        notes.append(f"{table.file}: no project has a year. Time plays no part.")
    elif undated.any():
        years[undated] = np.nanmin(years)
        notes.append(
            f"{table.file}: projects with no year: {undated.sum():,}. "
            "Each counts as old as the oldest."
        )
    return years


def _flatten(lists: list[list[str]]) -> tuple[Longs, list[str]]:
    lengths = np.array([len(items) for items in lists], np.int64)
    return np.repeat(np.arange(len(lists)), lengths), [item for items in lists for item in items]


def _colleagues(members: pd.DataFrame, sizes: Longs) -> tuple[Longs, Longs, Longs]:
    """Each pair within a project: the lower node, the higher, and the project."""
    members = members.sort_values(["project", "node"])
    node, project = members["node"].to_numpy(), members["project"].to_numpy()
    index = np.arange(len(node))
    later = np.cumsum(sizes)[project] - 1 - index
    one = np.repeat(index, later)
    other = np.arange(len(one)) - np.repeat(np.cumsum(later) - later - index - 1, later)
    return node[one], node[other], project[one]


def _check_size(table: Table, count: int, what: str) -> None:
    if count > MOST_PAIRS:
        cause = f"its projects hold {count:,} {what}, and the limit is {MOST_PAIRS:,}."
        raise InputError(f"{cause} Leave out or split the largest projects.", table.file)
