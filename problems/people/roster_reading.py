"""Reads `[people]`: the answers, and the list of those enrolled if there is one."""

from collections.abc import Sequence

from problems.limits import check_people
from problems.people.identifiers import find_identifiers, full_names
from problems.people.identity import first_choice, identify, tells_apart
from problems.people.repeated_rows import id_key
from problems.people.roster import Roster
from problems.spec.input_files import Sources
from problems.spec.schema import PeopleSpec
from problems.tables import Table
from problems.tables.dataframes import stored_types
from problems.tables.exports.people_table import TableLayout
from problems.tables.exports.rewriting import with_rows
from problems.wording import counted, listed


def read_roster(people: PeopleSpec, sources: Sources, expect: Sequence[str]) -> Roster:
    """Read `[people]`. `expect` are the columns that the problem will ask for.

    Rows that may be one person or two are all kept, and listed in the roster's `doubts`.
    """
    layout = TableLayout(*(getattr(people, key) for key in TableLayout._fields))
    table = sources.table(people.file, people.sheet, [*expect, *(people.id or ())], layout)
    table = with_rows(table, people.add) if people.add else table
    roster = _by_one_column(table, people) if sources.reading == 1 else _by_evidence(table, people)
    if people.roster:
        enrolled = sources.table(people.roster, None, roster.id_columns, TableLayout())
        check_people(len(enrolled), enrolled.file)
        columns = _enrolled_by(enrolled, roster, people)
        roster.enrol(_each_once(enrolled, columns, None), columns, people.absent)
    for name in (*(people.name or ()), *people.show, *people.hide):
        roster.column(name)
    roster.name_columns, roster.aliases = people.name, people.aliases
    files = filter(None, (people.file, people.roster))
    roster.types = [stored_types(sources.upload(file)) for file in files]
    return roster


def _by_evidence(table: Table, people: PeopleSpec) -> Roster:
    if people.repeats not in ("first", "last"):
        check_people(len(table), table.file)
    identity = identify(table, people)
    roster = Roster(identity.table, identity.columns, identity.ids)
    roster.doubts, roster.guesses = identity.doubts, True
    roster.identifiers = identity.found
    # Unless it is told to ask, a problem whose first column tells all rows apart can be solved.
    lenient = people.repeats is None and not people.id
    if identity.doubts and lenient and tells_apart(table.text(first_choice(table))):
        rows = listed(
            f"{label!r} (rows {one} and {other})" for (one, other), label, _ in roster.doubts
        )
        table.note(
            f"these may have answered twice, but both rows are placed: {rows}. To keep one, set "
            '`repeats` to "first" or "last" under [people]'
        )
        roster.doubts = []
    return roster


def _by_one_column(table: Table, people: PeopleSpec) -> Roster:
    """The people as version 1 of the reading rules finds them."""
    columns = [table.column(people.id[0]) if people.id else first_choice(table)]
    return Roster(_each_once(table, columns, people.repeats or "error"), columns)


def _enrolled_by(enrolled: Table, roster: Roster, people: PeopleSpec) -> list[str]:
    """The columns of the enrolment list that hold the ids of the answers."""
    same = [header for name in people.id or roster.id_columns if (header := enrolled.find(name))]
    choices = [same if len(same) == len(roster.id_columns) else [first_choice(enrolled)]]
    if roster.guesses:
        found = find_identifiers(enrolled)
        choices += [*([column] for column in found.emails + found.codes), found.name]
    keys = set(map(id_key, roster.ids))
    return max(
        choices, key=lambda each: len(keys.intersection(map(id_key, full_names(enrolled, each))))
    )


def _each_once(table: Table, columns: list[str], repeats: str | None) -> Table:
    """The table with one row for each id. `repeats` says which row counts, or to refuse."""
    ids = full_names(table, columns)
    if not ids:
        raise table.error("there are no people in it.")
    if "" in ids:
        cause = "the id is blank. Fill it in, or name another column as `id` under [people]."
        raise table.error(cause, ids.index(""), columns[0])
    kept: dict[str, int] = {}
    for row, person in enumerate(ids):
        if (earlier := kept.setdefault(id_key(person), row)) != row:
            if repeats not in ("first", "last"):
                cause = f"the id {person!r} is also in {table.place(earlier)}."
                raise table.error(cause, row, columns[0])
            kept[id_key(person)] = row if repeats == "last" else earlier
    rows = set(kept.values())
    if names := list(dict.fromkeys(ids[row] for row in range(len(ids)) if row not in rows)):
        who = f"{counted(len(names))} answered more than once: {listed(names)}."
        table.note(f"{who} The {repeats} answer counts.")
    return table.take(sorted(rows))
