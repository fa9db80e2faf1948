"""Decides which of the people's columns the results hold, and gathers them."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from problems.people.roster import Roster
from problems.spec.schema import PeopleSpec
from problems.tables.dataframes import typed
from problems.wording import listed


def private_columns(roster: Roster, wishes: Sequence[str], keys: PeopleSpec | None) -> list[str]:
    """The columns that no result holds: the `wishes`, and any others that name people."""
    show = {roster.column(name).header for name in (keys.show if keys else ())}
    asked = [*wishes, *(keys.hide if keys else ())]
    headers = {roster.column(name).header for name in asked}
    if others := [each for each in roster.naming_others if each not in headers | show]:
        roster.table.note(
            f"others on the list are named in {listed(map(repr, others))}, which no result "
            "will hold. To show such a column, list it in `show` under [people]"
        )
    return [name for name in asked if roster.column(name).header not in show] + others


def shown_columns(roster: Roster, private: Sequence[str]) -> pd.DataFrame:
    """The columns without the ids and those named in `private`.

    Those of a DataFrame or a Parquet file have their own types. All others are text.
    """
    shown = pd.DataFrame(index=pd.RangeIndex(len(roster)))
    for (table, rows), id_column in zip(roster.tables, roster.id_headers, strict=True):
        hidden = {id_column, *(table.find(name) for name in private)}
        frame = table.frame.drop(columns=list(hidden - {None}))
        frame = frame.reindex(rows, fill_value="").reset_index(drop=True)
        for header in frame.columns.intersection(shown.columns):
            shown[header] = shown[header].where(shown[header] != "", frame.pop(header))
        shown = pd.concat([shown, frame], axis=1)
    types = _shared_types(roster)
    if types.keys().isdisjoint(shown.columns):
        return shown
    return pd.DataFrame(
        {
            header: typed(text, types[header]) if header in types else text
            for header, text in shown.items()
        }
    )


def _shared_types(roster: Roster) -> dict[Any, str]:
    """By header, the type that a column has in every table that holds it. Names are text."""
    found: dict[str, str | None] = {}
    for (table, _), types in zip(roster.tables, roster.types, strict=False):
        for header in table.columns:
            name = None if header.casefold() == "name" else types.get(header)
            found[header] = name if found.get(header, name) == name else None
    return {header: name for header, name in found.items() if name}
