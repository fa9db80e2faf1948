"""Made-up classes, saved as the files that teachers bring."""

import csv
import io

import pandas as pd

from problems.loading import build
from problems.proposal import propose

NAMES = [
    *("Wen Adler", "Bo Rayner", "Ines Dunn", "Di Eastman", "Edgar Fox", "Flora Gray"),
    *("Gustav Hill", "Hal Ives", "Anouk Jonker", "Jorge Kemp", "Kim Lunde", "Carla Moss"),
]
FIRST, LAST = zip(*map(str.split, NAMES), strict=True)
EMAILS = [f"{last.lower()}@example.org" for last in LAST]
STAMPS = [f"2025-03-0{1 + hour // 8} {10 + hour % 8}:15:00" for hour in range(12)]
MARKS = [61, 78, 55, 92, 70, 84, 66, 49, 73, 88, 59, 95]
MAJORS = ["Law", "Art", "Music"] * 4


def rows(columns):
    """A header and rows, from the columns by their headers. Short columns end in blanks."""
    count = max(map(len, columns.values()))
    cells = ([*column, *[""] * (count - len(column))] for column in columns.values())
    return [list(columns), *map(list, zip(*cells, strict=True))]


def save(folder, table, form="csv"):
    table = rows(table) if isinstance(table, dict) else table
    path = folder / f"class.{form}"
    if form in ("xlsx", "ods"):
        pd.DataFrame([dict(enumerate(row)) for row in table]).to_excel(
            path, header=False, index=False
        )
    else:
        text = io.StringIO()
        csv.writer(text, delimiter="\t" if form == "tsv" else ",").writerows(table)
        path.write_text(text.getvalue(), encoding="utf-8")
    return path.name


def proposed(folder, table, form="csv", size=4, **people):
    """The proposal for a table. Unless something is to be decided, it must build as it was read."""
    proposal = propose({"file": save(folder, table, form), **people}, folder, size)
    summary = proposal.summary
    if not summary.doubts and all(name.kind != "unclear" for name in summary.names):
        built = build(proposal.description, folder)
        assert list(built.ids) == [person.id for person in summary.people]
    return proposal


def built(folder, table, objective=(), **people):
    keys = {"file": save(folder, table), **people}
    return build({"people": keys, "teams": {"size": 4}, "objective": objective}, folder)


def kinds(proposal):
    return {column.header: column.kind for column in proposal.summary.columns}


def names(proposal):
    return [person.name or person.id for person in proposal.summary.people]
