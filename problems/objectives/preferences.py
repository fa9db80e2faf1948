"""Reads which teams people want: from a column for each rank, or a grid of ranks or ratings."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from problems.context import ProblemContext
from problems.errors import suggestion
from problems.jit.arrays import Flags, Floats, Floats2, Longs
from problems.people.columns import Column
from problems.spec.allocation import PreferenceKeys
from problems.tables.exports.rewriting import ranking_as_columns
from problems.wording import counted, listed

UNLISTED = -1
# Survey tools head a grid's columns "Question [Robots]", "Question - Robots" or "Question: Robots".
_TEAM_IN_HEADER = (r"\[(.+)\]$", r" [-–] (.+)$", r".* [-–] (.+)$", r"[:?] (.+)$")


class Preferences(NamedTuple):
    """What people on the roster said of teams, with an entry for each such person and team.

    The entries are sorted by person and then by team.
    """

    people: Longs
    teams: Longs
    savings: Floats  # how much less the team costs them than one that they said nothing of
    ranks: Longs  # 0 for a first choice; `UNLISTED` for a rating of less than 0
    otherwise: Floats  # by person: the cost of a team that they said nothing of
    choosers: Flags  # by person: whether they listed any team


def read_preferences(keys: PreferenceKeys, context: ProblemContext) -> Preferences:
    """Read people's choices. A choice of a project stands for each of its copies."""
    if not keys.grid:
        return _from_lists(keys.columns or [], context)
    columns, teams = zip(*_grid_columns(keys, context), strict=True)
    cells = np.column_stack([_grid_numbers(column, keys) for column in columns])
    if keys.grid == "ratings":
        savings = np.nan_to_num(cells)
        otherwise, ranks = savings.max(axis=1).clip(min=0), _ranks_of(savings)
    else:
        last = np.nan_to_num(cells).max()
        ranks = np.nan_to_num(cells).astype(int) - 1
        savings, otherwise = (last - ranks) * (ranks >= 0), last * (ranks >= 0).any(axis=1)
    people, at = np.nonzero(savings)
    entry, team = _each_team(at, teams)
    people, at, choosers = people[entry], at[entry], ranks.max(axis=1) >= 0
    return _sorted(people, team, savings[people, at], ranks[people, at], otherwise, choosers)


def _from_lists(names: list[str], context: ProblemContext) -> Preferences:
    """A team that someone did not choose ranks after all of the columns."""
    parts, choosers = [], np.zeros(len(context.roster), bool)
    columns = _in_order(names, context)
    for rank, column in enumerate(columns):
        codes, labels = column.codes()
        people = np.flatnonzero(codes >= 0)
        choosers[people] = True
        teams = [_teams_in(column, code, label, context) for code, label in enumerate(labels)]
        entry, team = _each_team(codes[people], teams)
        parts.append((people[entry], team, np.full(len(team), rank)))
    people, team, ranks = map(np.concatenate, zip(*parts, strict=True))
    last = float(len(columns))
    return _sorted(people, team, last - ranks, ranks, last * choosers, choosers)


def _in_order(names: list[str], context: ProblemContext) -> list[Column]:
    """A column for each rank. A single column may hold a whole ranking in each cell."""
    columns = [context.column(name) for name in names]
    first = columns[0]
    if len(columns) > 1 or any(map(context.seating.teams_named, first.codes()[1])):
        return columns
    if (ranked := ranking_as_columns(first.table, first.header)) is None:
        return columns
    return [Column(ranked, header, first.rows) for header in ranked.columns]


def _teams_in(column: Column, code: int, label: str, context: ProblemContext) -> Sequence[int]:
    seating = context.seating
    if (teams := seating.teams_named(label)) is not None:
        return teams
    if _teams_of_header(column.header, context) is not None:
        hint = 'If each column stands for a team, add `grid = "ranks"` or `grid = "ratings"`.'
    elif seating.named_by_user:
        hint = suggestion(label, seating.known_names)
    else:
        hint = "Name the teams with `names` under [teams]."
    raise column.error(f"there is no team {label!r}. {hint}", (column.codes()[0] == code).argmax())


def _each_team(codes: Longs, teams: Sequence[Sequence[int]]) -> tuple[Longs, Longs]:
    """Repeat each entry once for each team that its code stands for. Gives entries and teams."""
    counts = np.array([len(each) for each in teams], int)[codes]
    entry = np.repeat(np.arange(len(codes)), counts)
    copy = np.arange(len(entry)) - (np.cumsum(counts) - counts)[entry]
    first = np.array([each[0] if each else 0 for each in teams], int)  # copies lie side by side
    return entry, first[codes[entry]] + copy


def _sorted(
    people: Longs, teams: Longs, savings: Floats, ranks: Longs, otherwise: Floats, choosers: Flags
) -> Preferences:
    """Put the entries in order. A team that someone gave twice keeps its better entry."""
    order = np.lexsort((-savings, teams, people))
    new = (np.diff(people[order], prepend=-1) != 0) | (np.diff(teams[order], prepend=-1) != 0)
    kept = order[new]
    return Preferences(people[kept], teams[kept], savings[kept], ranks[kept], otherwise, choosers)


def names_in_header(header: str) -> list[str]:
    """What a grid's header may name a team by: all of it, and then each way of reading its end."""
    found = (re.search(pattern, header) for pattern in _TEAM_IN_HEADER)
    return [header, *(match[1].strip() for match in found if match)]


def _teams_of_header(header: str, context: ProblemContext) -> Sequence[int] | None:
    teams = map(context.seating.teams_named, names_in_header(header))
    return next((each for each in teams if each is not None), None)


def _grid_columns(
    keys: PreferenceKeys, context: ProblemContext
) -> list[tuple[Column, Sequence[int]]]:
    """The grid's columns with their teams: those given, or else all whose header names a team."""
    roster, seating = context.roster, context.seating
    found: list[tuple[Column, Sequence[int]]] = []
    header_of: dict[int, str] = {}
    for column in map(roster.column, keys.columns) if keys.columns else roster.columns():
        teams = _teams_of_header(column.header, context)
        if teams is None and keys.columns:
            teams = _teams_of_header(column.table.question(column.header), context)
        if teams is not None:
            found.append((column, teams))
        elif keys.columns:
            hint = suggestion(column.header, seating.known_names)
            raise column.error(f"a grid's columns are named after teams, but this is not. {hint}")
        for team in teams or ():
            if (other := header_of.setdefault(team, column.header)) != column.header:
                cause = f"this column and {other!r} both stand for {seating.names[team]}."
                raise column.error(f"{cause} List the grid's `columns`.")
    if not found:
        example = f"such as {seating.known_names[0]!r}"
        raise keys.error(f"a grid needs a column for each team, {example}, but there is none.")
    if not keys.columns:
        headers = listed(repr(column.header) for column, _ in found)
        roster.notes.append(f"The grid of {keys.grid} is read from {headers}.")
    if missing := [name for team, name in enumerate(seating.names) if team not in header_of]:
        teams_missing = f"{counted(len(missing), 'team')}: {listed(missing)}"
        roster.notes.append(f"The grid of {keys.grid} has no column for {teams_missing}.")
    return found


def worded_ranks(column: Column) -> Floats | None:
    """The whole number in each cell, as in "2nd" or "Choice 2"; None unless each has just one."""
    codes, labels = column.codes()
    found = [re.fullmatch(r"[^\d.,-]*(\d{1,6})\D*", label) for label in labels]
    numbers = [float(match[1]) for match in found if match]
    return np.array([*numbers, np.nan])[codes] if all(found) else None


def _grid_numbers(column: Column, keys: PreferenceKeys) -> Floats:
    if keys.grid == "ratings":
        return column.numbers(keys.order)
    if keys.order or (ranks := worded_ranks(column)) is None:
        ranks = column.numbers(keys.order)
    for person in np.flatnonzero((ranks < 1) | (ranks % 1 > 0) | (ranks > 999_999))[:1]:
        cause = f"{ranks[person]:g} is not a rank. Write 1 for a first choice, and leave a team "
        raise column.error(cause + 'blank if it is not chosen, or use `grid = "ratings"`.', person)
    return ranks


def _ranks_of(ratings: Floats2) -> Longs:
    """For each rating above 0, how many different ratings that person gave above it."""
    order = np.argsort(-ratings, axis=1, kind="stable")
    descending = np.take_along_axis(ratings, order, axis=1)
    steps = np.cumsum(np.diff(descending, axis=1, prepend=descending[:, :1]) < 0, axis=1)
    ranks = np.empty_like(order)
    np.put_along_axis(ranks, order, steps, axis=1)
    return np.where(ratings > 0, ranks, UNLISTED)
