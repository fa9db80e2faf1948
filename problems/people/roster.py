"""The people of a problem, their columns, and the names by which they are found."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from problems.errors import suggestion
from problems.jit.arrays import Longs
from problems.limits import check_people
from problems.people.columns import Column
from problems.people.identifiers import Identifiers, find_identifiers, full_names, other_names
from problems.people.naming_columns import columns_naming_others
from problems.people.nominations import Nominations, notes_on, read_nominations
from problems.people.repeated_rows import Doubt, id_key
from problems.people.typed_names import NameReader
from problems.tables import Table
from problems.tables.name_matching import Directory
from problems.wording import counted, listed


class Roster:
    """The people, numbered from 0 in the order of their table, and their columns."""

    def __init__(self, table: Table, id_columns: list[str], ids: list[str] | None = None) -> None:
        """`ids` are needed where they are not just what `id_columns` hold."""
        check_people(len(table), table.file)
        self.table, self.id_columns = table, id_columns
        as_typed = full_names(table, id_columns)
        self.ids, self.ids_as_typed = ids or as_typed, ids in (None, as_typed)
        self.answered = len(table)  # those from here on are enrolled, but have no answers
        self.excluded: list[str] = []
        self.name_columns: Sequence[str] | None = None
        self.aliases: Mapping[str, str] = {}
        self.doubts: list[Doubt] = []
        # Whether names and their columns are worked out, as from version 2 of the reading rules.
        self.guesses = False
        self.notes: list[str] = []
        # The types of the non-text columns: first of the answers, then of the enrolment list.
        self.types: list[Mapping[str, str]] = []
        only = id_columns[0] if len(id_columns) == 1 and self.ids_as_typed else None
        self._tables = [(table, only, np.arange(len(table)))]
        self._nominations: dict[str, Nominations] = {}

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def tables(self) -> list[tuple[Table, Longs]]:
        """The answers and any list of those enrolled, each with everyone's row in it, or -1."""
        return [(table, rows) for table, _, rows in self._tables]

    @property
    def id_headers(self) -> list[str | None]:
        """For each of `tables`, the one column that holds just the ids, if there is one."""
        return [id_column for _, id_column, _ in self._tables]

    @cached_property
    def directory(self) -> Directory:
        """Looks up names among the people and those excluded, who are numbered after them."""
        return Directory(self.ids + self.excluded, self._names(self.excluded), self._other_names)

    @cached_property
    def present(self) -> Directory:
        """Looks up names among the people only, without those excluded."""
        if not self.excluded:
            return self.directory
        return Directory(
            self.ids, self._names([]), lambda: [names[: len(self)] for names in self._other_names()]
        )

    @cached_property
    def identifiers(self) -> Identifiers:
        """The columns of the answers that tell people apart."""
        return find_identifiers(self.table)

    @cached_property
    def reader(self) -> NameReader:
        """Reads names that are not typed exactly."""
        return NameReader(self.directory)

    @cached_property
    def naming_others(self) -> dict[str, float | None]:
        """The columns in which people name one another, as `columns_naming_others` gives them."""
        found: dict[str, float | None] = {}
        for table, id_column, rows in self._tables if self.guesses else ():
            own = self._identifiers_of(table).personal + self.id_columns
            found |= columns_naming_others(table, rows, [*own, id_column], self.reader)
        return found

    def nominations(self, name: str) -> Nominations:
        """Whom each person named in a column. A name that is unclear counts for nobody."""
        column = self.column(name)
        if not self.guesses:
            lists = self.directory.nominations(column.table, column.header)
            return Nominations(column.by_person(lists, []), [])
        if column.header not in self._nominations:
            found = read_nominations(column, self.reader, self.aliases)
            self._nominations[column.header] = found
            self.notes += notes_on(column, found)
        return self._nominations[column.header]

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

    def named(self, people: Sequence[int] | np.ndarray) -> str:
        """These people's ids, joined for use in a message."""
        return listed(self.ids[person] for person in people)

    def enrol(self, enrolled: Table, id_columns: list[str], absent: str) -> None:
        """Compare the answers with the list of everyone who should have answered."""
        answers, own_column, _ = self._tables[0]
        everyone = full_names(enrolled, id_columns)
        row_of = {id_key(person): row for row, person in enumerate(everyone)}
        for row, person in enumerate(self.ids):
            if id_key(person) not in row_of:
                cause = f"{person!r} is not in {enrolled.file}. {suggestion(person, everyone)}"
                raise answers.error(cause, row, self.id_columns[0])
        rows = [row_of[id_key(person)] for person in self.ids]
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
            (enrolled.take(rows), id_columns[0] if len(id_columns) == 1 else None, everybody),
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

    def _identifiers_of(self, table: Table) -> Identifiers:
        return self.identifiers if table is self.table else find_identifiers(table)

    def _other_names(self) -> list[list[str]]:
        """Further columns of names, such as both halves of a name, for those excluded too."""
        columns = []
        for table, id_column, rows in self._tables if self.guesses else ():
            found = self._identifiers_of(table)
            more = (
                other_names(self._left_out, found, id_column)
                if self.excluded and table is not self.table
                else []
            )
            for at, names in enumerate(other_names(table, found, id_column)):
                of_people = Column(table, "", rows).by_person(names, "")
                columns.append(of_people + (more[at] if more else [""] * len(self.excluded)))
        return columns
