"""Proposes an allocation: from a table of projects, or from a grid with a column for each."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from problems.objectives.preferences import names_in_header, worded_ranks
from problems.people.column_groups import is_ranked
from problems.people.column_kinds import Guess
from problems.people.roster import Roster
from problems.spec.schema import TeamsSpec
from problems.tables import Table, read_table
from problems.tables.exports.cell_shapes import most
from problems.tables.known_words import mentions
from problems.tables.text_matching import category
from problems.teams.projects import SIZE_COLUMNS, read_projects
from problems.wording import counted, listed

_CHOICE_WORDS = ("choice", "project", "rank 1", "rank 2", "rank 3", "rank 4", "rank 5")


class ProposedAllocation(NamedTuple):
    """The keys of `[teams]`, of the objective `choices` beside its kind, and of each rule."""

    teams: dict[str, Any]
    choices: dict[str, Any]
    rules: list[dict[str, Any]]


def from_projects(
    path: Path, roster: Roster, guesses: list[Guess], size: int | None
) -> ProposedAllocation:
    """An allocation to the projects in this table, none of which has to run."""
    table = read_table(path, expect=SIZE_COLUMNS)
    projects = read_projects(table, TeamsSpec.read({}, None, "[teams]"))
    teams: dict[str, Any] = {"file": str(path.resolve())}
    teams |= {"optional": True} if table.find("min_size") else {"min_size": 0}
    if size or any(project.max_size is None for project in projects.projects):
        least = max(project.min_size or 1 for project in projects.projects)
        teams["max_size"] = size or max(least, _roomy_size(len(roster), len(projects.rows)))
    ranked = [column for guess in guesses if guess.kind == "choices" for column in guess.columns]
    open_columns = [
        column
        for guess in guesses
        if guess.kind not in ("id", "name", "earlier", "likes", "dislikes")
        for column in guess.columns
    ]
    grid = [
        column
        for column in open_columns
        if any(category(name) in projects.teams for name in names_in_header(column))
    ]
    lists = [
        column
        for column in roster.table.columns
        if column in open_columns
        if (labels := roster.table.codes(column)[1])
        and 2 * sum(category(label) in projects.teams for label in labels) > len(labels)
    ]
    # Where projects are numbered, any column of small numbers seems to name them.
    lists = [column for column in lists if mentions(column, *_CHOICE_WORDS)] or lists
    lists = ranked if set(ranked) == set(lists) else lists
    choices = _grid(roster, grid) or {"columns": lists}
    if not choices["columns"]:
        raise roster.table.error(
            f"no column names the projects in {table.file}, in its header or in its cells."
        )
    return ProposedAllocation(teams, choices, [{"kind": "chosen"}, *_capacity(table)])


def from_grid(roster: Roster, size: int | None) -> ProposedAllocation | None:
    """An allocation to the projects that head a grid, as in "Rank the projects [Robots]"."""
    by_question: dict[str, dict[str, str]] = {}
    for column in roster.table.columns:
        asked = roster.table.question(column)
        for name in names_in_header(asked)[1:2]:
            question = asked[: asked.rindex(name)]
            of_teams = mentions(question, "project") or _holds_ranks(roster.table, column)
            if of_teams and not mentions(question, "attribute"):
                by_question.setdefault(question, {})[name] = column
    for columns in by_question.values():
        if len(columns) > 1 and (choices := _grid(roster, list(columns.values()))):
            largest = size or _roomy_size(len(roster), len(columns))
            if largest * len(columns) >= len(roster):
                teams = {"names": list(columns), "min_size": 0, "max_size": largest}
                return ProposedAllocation(teams, choices, [])
    return None


def _holds_ranks(table: Table, column: str) -> bool:
    """Whether the cells of a column say "1st choice", "2nd choice" and so on."""
    return most(map(is_ranked, table.different(column, 20)))


def _roomy_size(people: int, teams: int) -> int:
    """A greatest size that leaves some freedom: 1 if each can have a team of their own."""
    return 1 if teams >= people else -(-people // teams) + 1


def _grid(roster: Roster, columns: list[str]) -> dict[str, Any] | None:
    """Ranks if nearly everyone gave 1, 2, 3 and so on once each, and otherwise ratings."""
    table, cells = roster.table, []
    for column in columns:
        if table.is_numeric(column):
            cells.append(table.numbers(column))
        elif (ranks := worded_ranks(roster.column(column))) is not None:
            cells.append(ranks[: len(table)])
        else:
            return None
    if not cells:
        return None
    rows = np.sort(np.column_stack(cells), axis=1)
    in_order = (np.isnan(rows) | (rows == np.arange(1, len(columns) + 1))).all(axis=1)
    worded = any(table.codes(column)[1] and not table.is_numeric(column) for column in columns)
    grid = "ranks" if worded or in_order.mean() >= 0.8 else "ratings"
    best, other = ("1", "ratings") if grid == "ranks" else ("the highest", "ranks")
    table.note(
        f"{counted(len(columns), 'column')} ({listed(map(repr, columns), 2)}): read as {grid} of "
        f'the teams, where {best} is best. If not, set `grid = "{other}"`'
    )
    return {"grid": grid, "columns": columns}


def _capacity(table: Table) -> list[dict[str, Any]]:
    """The rule for a column of supervisors, if another gives each of them one number."""
    columns = [column for column in table.columns[1:] if category(column) not in SIZE_COLUMNS]
    limits = [
        column
        for column in columns
        if re.search("(?i)capacit|load|limit|quota", column) and table.is_numeric(column)
    ]
    for by in (column for column in columns if mentions(column, "someone else")):
        for limit in limits:
            given = {
                (code, number)
                for code, number in zip(table.codes(by)[0], table.numbers(limit), strict=True)
                if not np.isnan(number)
            }
            if by != limit and len(given) == len(dict(given)):
                return [{"kind": "capacity", "by": by, "max": limit}]
    return []
