"""Reads `file` under `[teams]`: a row for each project, which runs as one team or as several."""

from typing import NamedTuple

import numpy as np

from problems.jit.arrays import Longs
from problems.limits import MAX_PEOPLE
from problems.spec.schema import TeamsSpec
from problems.tables import Table
from problems.tables.text_matching import category

SIZE_COLUMNS = ("min_size", "max_size", "copies", "optional")
_YES, _NO = ("true", "yes", "y", "x", "1"), ("false", "no", "n", "0")


class Project(NamedTuple):
    """One row of the table, with the keys of `[teams]` in place of its blanks."""

    name: str
    min_size: int | None
    max_size: int | None
    copies: int
    optional: bool

    @property
    def team_names(self) -> list[str]:
        """Its own name, or with several copies "Robots (1)", "Robots (2)" and so on."""
        if self.copies == 1:
            return [self.name]
        return [f"{self.name} ({copy})" for copy in range(1, self.copies + 1)]


class ProjectTable(NamedTuple):
    """The table of projects, and which teams stand for each."""

    table: Table
    projects: list[Project]
    rows: Longs  # by team, its row of the table
    teams: dict[str, range]  # by the `category` of a project's name


def read_projects(table: Table, keys: TeamsSpec) -> ProjectTable:
    """Read the projects. One with no copies or no seats is known by name, but has no team."""
    if not len(table):
        raise table.error("there are no teams under the header.")
    columns = (
        _names(table),
        whole_numbers(table, "min_size", keys.size or keys.min_size),
        whole_numbers(table, "max_size", keys.size or keys.max_size),
        whole_numbers(table, "copies", keys.copies),
        _yes_or_no(table, "optional", keys.optional),
    )
    projects, teams, count = [], {}, 0
    for row, (name, least, most, copies, optional) in enumerate(zip(*columns, strict=True)):
        if least and most and least > most:
            cause = f"{name} has a `min_size` of {least}, above its `max_size` of {most}."
            raise table.error(cause, row)
        projects.append(Project(name, least, most, 0 if most == 0 else copies or 0, optional))
        teams[category(name)] = range(count, count := count + projects[-1].copies)
    if not 0 < count <= MAX_PEOPLE:
        raise table.error(f"it makes {count:,} teams, and there must be 1 to {MAX_PEOPLE:,}.")
    rows = np.repeat(np.arange(len(projects)), [project.copies for project in projects])
    return ProjectTable(table, projects, rows, teams)


def whole_numbers(table: Table, name: str, default: int | None) -> list[int | None]:
    """A column of counts. `default` stands for each blank, and for a column that is not there."""
    if (header := table.find(name)) is None:
        return [default] * len(table)
    numbers = table.numbers(header)
    for row in np.flatnonzero((numbers < 0) | (numbers % 1 > 0) | (numbers > MAX_PEOPLE))[:1]:
        cause = f"{numbers[row]:g} is not a whole number from 0 to {MAX_PEOPLE:,}."
        raise table.error(cause, row, header)
    return [default if np.isnan(number) else int(number) for number in numbers]


def _names(table: Table) -> list[str]:
    header, first_row = table.columns[0], dict[str, int]()
    if any(table.find(name) == header for name in SIZE_COLUMNS):
        raise table.error("the first column must hold the teams' names.", None, header)
    for row, name in enumerate(names := table.text(header)):
        if not name:
            raise table.error("this team has no name.", row, header)
        if (first := first_row.setdefault(category(name), row)) != row:
            cause = f"{name!r} is also in {table.place(first)}. To run it twice, give it `copies`."
            raise table.error(cause, row, header)
    return names


def _yes_or_no(table: Table, name: str, default: bool) -> list[bool]:
    if (header := table.find(name)) is None:
        return [default] * len(table)
    cells = table.text(header)
    for row, cell in enumerate(cells):
        if cell and category(cell) not in _YES + _NO:
            raise table.error(f"{cell!r} is neither yes nor no.", row, header)
    return [category(cell) in _YES if cell else default for cell in cells]
