"""Reads the list of people, and deals with repeated answers and with those who did not answer."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from problems.errors import InputError, suggestion
from problems.jit.arrays import Longs
from problems.limits import check_people
from problems.people.columns import Column
from problems.spec.input_files import Sources
from problems.spec.schema import PeopleSpec
from problems.tables import Table
from problems.tables.dataframes import stored_types, typed
from problems.tables.name_matching import Directory
from problems.wording import counted, listed


class Roster:
    """The people, numbered from 0 in the order of their table, and their columns."""

    def __init__(self, table: Table, id_column: str) -> None:
        check_people(len(table), table.file)
        self.ids = table.text(id_column)
        self.answered = len(table)  # those from here on are enrolled, but have no answers
        self.excluded: list[str] = []
        self.name_columns: Sequence[str] | None = None
        self.notes: list[str] = []
        # The types of the non-text columns: first of the answers, then of the enrolment list.
        self.types: list[Mapping[str, str]] = []
        self._tables = [(table, id_column, np.arange(len(table)))]

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def directory(self) -> Directory:
        """Looks up names among the people and those excluded, who are numbered after them."""
        return Directory(self.ids + self.excluded, self._names(self.excluded))

    @cached_property
    def present(self) -> Directory:
        """Looks up names among the people only, without those excluded."""
        return Directory(self.ids, self._names([])) if self.excluded else self.directory

    def find(self, name: str, enrolled_first: bool = False) -> Column | None:
        """The column among the answers or else in the list of those enrolled, if there is one."""
        for table, _, rows in self._tables[:: -1 if enrolled_first else 1]:
            if (header := table.find(name)) is not None:
                return Column(table, header, rows)
        return None

    def column(self, name: str, enrolled_first: bool = False) -> Column:
        """Like `find`, but a column that is not there is an error."""
        table, _, rows = self._tables[0]
        return self.find(name, enrolled_first) or Column(table, table.column(name), rows)

    def columns(self) -> list[Column]:
        """Every column but the ids."""
        found: dict[str, Column] = {}
        for table, id_column, rows in self._tables:
            for header in table.columns:
                if header != id_column:
                    found.setdefault(header, Column(table, header, rows))
        return list(found.values())

    def shown(self, private: Sequence[str]) -> pd.DataFrame:
        """The columns without the ids and those named in `private`.

        Those of a DataFrame or a Parquet file have their own types. All others are text.
        """
        shown = pd.DataFrame(index=pd.RangeIndex(len(self)))
        for table, id_column, rows in self._tables:
            hidden = {id_column, *(table.find(name) for name in private)}
            frame = table.frame.drop(columns=list(hidden - {None}))
            frame = frame.reindex(rows, fill_value="").reset_index(drop=True)
            for header in frame.columns.intersection(shown.columns):
                shown[header] = shown[header].where(shown[header] != "", frame.pop(header))
            shown = pd.concat([shown, frame], axis=1)
        types = self._shared_types()
        if types.keys().isdisjoint(shown.columns):
            return shown
        return pd.DataFrame(
            {
                header: typed(text, types[header]) if header in types else text
                for header, text in shown.items()
            }
        )

    def _shared_types(self) -> dict[Any, str]:
        """By header, the type that a column has in every table that holds it. Names are text."""
        found: dict[str, str | None] = {}
        for (table, _, _), types in zip(self._tables, self.types, strict=False):
            for header in table.columns:
                name = None if header.casefold() == "name" else types.get(header)
                found[header] = name if found.get(header, name) == name else None
        return {header: name for header, name in found.items() if name}

    def named(self, people: Sequence[int] | np.ndarray) -> str:
        """These people's ids, joined for use in a message."""
        return listed(self.ids[person] for person in people)

    def enrol(self, enrolled: Table, id_column: str, absent: str) -> None:
        """Compare the answers with the list of everyone who should have answered."""
        answers, own_column, _ = self._tables[0]
        everyone = enrolled.text(id_column)
        row_of = {_key(person): row for row, person in enumerate(everyone)}
        for row, person in enumerate(self.ids):
            if _key(person) not in row_of:
                cause = f"{person!r} is not in {enrolled.file}. {suggestion(person, everyone)}"
                raise answers.error(cause, row, own_column)
        rows = [row_of[_key(person)] for person in self.ids]
        missing = np.setdiff1d(np.arange(len(everyone)), rows).tolist()
        names = [everyone[row] for row in missing]
        who = f"{counted(len(names))} did not answer: {listed(names)}."
        if names and absent == "error":
            raise enrolled.error(f'{who} Set `absent` to "include" or "exclude" under [people].')
        if names:
            fate = "placed with blank answers" if absent == "include" else "left out"
            self.notes.append(f"{enrolled.file}: {who} They are {fate}.")
        if absent == "include":
            self.ids, rows = self.ids + names, rows + missing
        else:
            self.excluded, self._left_out = names, enrolled.take(missing)
        everybody: Longs = np.arange(len(self))
        self._tables = [
            (answers, own_column, np.where(everybody < self.answered, everybody, -1)),
            (enrolled.take(rows), id_column, everybody),
        ]

    def _names(self, excluded: list[str]) -> list[list[str]]:
        columns = []
        for name in self.name_columns or ["name"]:
            for table, _, rows in self._tables:
                if (header := table.find(name)) is not None:
                    known = excluded and self._left_out.find(name)
                    more = self._left_out.text(known) if known else [""] * len(excluded)
                    columns.append(Column(table, header, rows).text() + more)
        return columns


def read_roster(people: PeopleSpec, sources: Sources, expect: Sequence[str]) -> Roster:
    """Read `[people]`. `expect` are the columns that the problem will ask for."""
    expect = [*expect, *([people.id] if people.id else [])]
    table = sources.table(people.file, people.sheet, expect)
    id_column = table.column(people.id) if people.id else _default_ids(table)
    table = _each_once(table, id_column, people.repeats)
    roster = Roster(table, id_column)
    if people.roster:
        enrolled = sources.table(people.roster, expect=[id_column])
        enrolled_ids = enrolled.find(people.id or id_column) or _default_ids(enrolled)
        check_people(len(enrolled), enrolled.file)
        roster.enrol(_each_once(enrolled, enrolled_ids, None), enrolled_ids, people.absent)
    for name in people.name or ():
        roster.column(name)
    roster.name_columns = people.name
    files = filter(None, (people.file, people.roster))
    roster.types = [stored_types(sources.upload(file)) for file in files]
    return roster


def _default_ids(table: Table) -> str:
    return table.find("id") or table.columns[0]


def _key(person: str) -> str:
    return " ".join(person.casefold().split())


def _each_once(table: Table, id_column: str, repeats: str | None) -> Table:
    """The table with one row for each id. `repeats` says which row counts, or to refuse."""
    ids = table.text(id_column)
    if not ids:
        raise InputError("there are no people in it.", table.file)
    if "" in ids:
        cause = "the id is blank. Fill it in, or name another column as `id` under [people]."
        raise table.error(cause, ids.index(""), id_column)
    keys = pd.Series([_key(person) for person in ids])
    again = keys.duplicated("last" if repeats == "last" else "first").to_numpy()
    if not again.any():
        return table
    if repeats in ("first", "last"):
        names = list(dict.fromkeys(ids[row] for row in np.flatnonzero(again)))
        table.notes.append(
            f"{table.file}: {counted(len(names))} answered more than once: {listed(names)}. "
            f"The {repeats} answer counts."
        )
        return table.take(~again)
    row = int(again.argmax())
    cause = f"the id {ids[row]!r} is also in {table.place(int((keys == keys[row]).argmax()))}."
    if repeats:
        cause += (
            ' If people answered twice, set `repeats` to "first" or "last" under [people]; if this'
            " column does not hold ids, set `id`."
        )
    raise table.error(cause, row, id_column)
