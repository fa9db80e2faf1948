"""Finds the ids, logins and addresses by which Canvas and Moodle know the people."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from islands.handouts.lineup import HandoutOptions, Lineup
from problems.errors import InputError
from problems.jit.arrays import Longs
from problems.people.columns import Column
from problems.people.identifiers import find_identifiers, full_names
from problems.tables import Table, Upload, fold, read_table
from problems.wording import counted, listed

_LOGIN = r"(sis |moodle |canvas )?(log ?in( id| name)?|user ?name)|net ?id|anmeldename"


class Field(NamedTuple):
    """One way of knowing people, such as their logins."""

    header: str  # where it was found
    values: list[str]  # by person; "" if theirs is not known


class Accounts:
    """Looks for fields in the list of accounts, if one is given, and then in the people's table."""

    def __init__(self, lineup: Lineup, options: HandoutOptions, fields: Sequence[str]) -> None:
        """`fields` are those of the import, for which the user may name the columns."""
        if unknown := [name for name in options.columns if name not in fields]:
            raise InputError(f"This import has no field {unknown[0]!r}. It has {listed(fields)}.")
        self._lineup, self._asked = lineup, options.columns
        context = lineup.wording.context
        self._roster = context.roster
        self._private = {self._roster.column(name).header for name in context.private_columns()}
        self._listed = [self._matched(options.accounts)] if options.accounts else []

    def asked(self, field: str) -> Field | None:
        """The column that the user named for this field, if any."""
        if (name := self._asked.get(field)) is None:
            return None
        if not (found := self._find(lambda table: table.find(name), hidden_too=True)):
            self._roster.column(name)  # It raises the error, unless the column is just empty.
            raise InputError(f"The column {name!r} tells none of the people in the teams apart.")
        if found.header in self._roster.naming_others:
            raise InputError(f"People name each other in {name!r}, so it is never handed out.")
        return found

    def headed(self, pattern: str) -> Field | None:
        """The column whose whole header fits, in lower case and with spaces for underscores."""
        return self._find(lambda table: _headed(table, pattern))

    def canvas_ids(self) -> Field | None:
        """Canvas's own numbers. Its gradebook heads them just "ID", beside the SIS columns."""
        return self.headed(r"canvas (user )?id") or self._find(
            lambda table: _headed(table, r"sis (user|login) id") and _headed(table, "id")
        )

    def logins(self) -> Field | None:
        """The names that people log in with."""
        return self.headed(_LOGIN)

    def emails(self) -> Field | None:
        """People's own addresses."""
        found = self._find(lambda table: next(iter(find_identifiers(table).emails), None))
        return found and Field(found.header, [cell * ("@" in cell) for cell in found.values])

    def student_numbers(self) -> Field | None:
        """A code for each person that is no login, and does not just count the rows."""

        def header(table: Table) -> str | None:
            codes = (name for name in find_identifiers(table).codes if not _fits(name, _LOGIN))
            return next((name for name in codes if _are_codes(table.text(name))), None)

        return self._find(header)

    def known(self, fields: Sequence[Field], platform: str) -> tuple[set[int], list[str]]:
        """The people who have one of these fields, and a note on the others."""
        people, names = self._lineup.people, self._lineup.wording.names
        known = {person for person in people if any(field.values[person] for field in fields)}
        if not (missing := [names[person] for person in people if person not in known]):
            return known, []
        headers = " or ".join(repr(field.header) for field in fields)
        return known, [
            f"{counted(len(missing), 'person is', 'people are')} left out, for want of an entry "
            f"of their own in {headers}. Add them in {platform} by hand: {listed(missing, 50)}."
        ]

    def _find(
        self, header_in: Callable[[Table], str | None], hidden_too: bool = False
    ) -> Field | None:
        """A later table fills the blanks of an earlier one. A value that two share is nobody's."""
        columns = [
            Column(table, header, rows)
            for table, rows in (*self._listed, *self._roster.tables)
            if (header := header_in(table))
            if hidden_too or header not in self._private or table in dict(self._listed)
        ]
        cells = zip(*(column.text() for column in columns), strict=True)
        values = [next(filter(None, each), "") for each in cells]
        times = Counter(map(str.casefold, values))
        values = [value if times[value.casefold()] == 1 else "" for value in values]
        if not columns or not any(values[person] for person in self._lineup.people):
            return None
        return Field(columns[0].header, values)

    def _matched(self, file: Upload) -> tuple[Table, Longs]:
        """The list of accounts, and each person's row in it: by address, or else by name."""
        table, emails = read_table(file, of_people=True), self._own_emails()
        found = find_identifiers(table)
        addresses = [*found.emails, *filter(None, [_headed(table, _LOGIN)])]
        rows = np.full(len(self._roster), -1)
        pairs = [(emails, table.text(header)) for header in addresses]
        for ours, theirs in (*pairs, (self._lineup.wording.names, full_names(table, found.name))):
            row_of = _positions(theirs)
            for key, person in _positions(ours).items():
                if rows[person] < 0 and key in row_of and row_of[key] not in rows:
                    rows[person] = row_of[key]
        if rows.max() < 0:
            raise table.error("nobody in it has the name or the address of anyone in the teams.")
        return table, rows

    def _own_emails(self) -> list[str]:
        headers = self._roster.identifiers.emails
        return self._roster.column(headers[0]).text() if headers else []


def _fits(header: str, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, fold(header).replace("_", " ")))


def _headed(table: Table, pattern: str) -> str | None:
    return next((header for header in table.columns if _fits(header, pattern)), None)


def _are_codes(cells: list[str]) -> bool:
    return all(len(cell) > 3 and re.search(r"\d", cell) for cell in cells if cell)


def _positions(texts: Sequence[str]) -> dict[str, int]:
    """Where each text stands that no other is like. "Lee, Ann" is like "Ann Lee"."""
    keys = [" ".join(sorted(fold(text).replace(",", " ").split())) for text in texts]
    times = Counter(keys)
    return {key: position for position, key in enumerate(keys) if key and times[key] == 1}
