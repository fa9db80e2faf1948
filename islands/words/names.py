"""What people are called on a page, where their ids may be numbers or addresses."""

from collections import Counter

from problems.people.identifiers import find_identifiers
from problems.people.roster import Roster
from problems.problem import Problem


def display_names(problem: Problem, roster: Roster) -> list[str]:
    """Each person's name, or their id if no name may be shown. Namesakes get their id too."""
    headers = [roster.column(name).header for name in roster.name_columns or ()][:1]
    headers = headers or find_identifiers(roster.table).name or ["name"]
    columns = [column for header in headers if (column := roster.find(header))]
    hidden = any(
        column.header not in (*problem.people.columns, *roster.id_columns) for column in columns
    )
    if hidden or not columns or not problem.people.shape[1]:
        return list(problem.ids)
    typed = zip(*(column.text() for column in columns), strict=True)
    names = [" ".join(filter(None, parts)) for parts in typed]
    times = Counter(names)
    return [
        person if name in ("", person) else _told_apart(name, person) if times[name] > 1 else name
        for name, person in zip(names, problem.ids, strict=True)
    ]


def _told_apart(name: str, person: str) -> str:
    return person if name in person else f"{name} ({person})"
