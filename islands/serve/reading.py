"""Reads the people of a set-up: what is proposed for a table, and what is still to be decided."""

import io
import re
import tempfile
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from islands.serve.steps import GoalChoice, Material, Setup
from problems.context import ProblemContext, expected_columns
from problems.errors import InputError
from problems.input_summary import InputSummary, summary_of
from problems.loading import checked_problem
from problems.objectives.registry import OBJECTIVE_SPECS
from problems.people.column_kinds import guess_columns
from problems.people.identifiers import full_names
from problems.people.nominations import TypedName
from problems.people.roster import Roster
from problems.people.roster_reading import read_roster
from problems.problem import Problem
from problems.proposal import propose
from problems.spec.schema import describe
from problems.tables import Upload, fold
from problems.tables.spreadsheets import SIGNATURES

_LONGEST_NAME = 60  # characters, of up to four bytes each
_REMEMBERED = 6  # set-ups: the present one and that of the teams, settled or not, and two tried


def safe_name(name: str) -> str:
    """The last part of a file's name, with nothing that a file system or a shell acts on."""
    name = re.sub(r"[^\w .,()+-]", "_", re.split(r"[/\\]", name)[-1])
    return name[-_LONGEST_NAME:].lstrip(" .-").rstrip(" .") or "table"


def material_of(table: Upload, origin: str = "") -> Material:
    """A table of people as the material to work from."""
    name = safe_name(table.name)
    if name.lower().endswith((".toml", ".py")):
        raise InputError(
            "this is not a table of people. Choose a spreadsheet or a CSV file. A problem file is "
            "opened by naming it after the command islands serve.",
            name,
        )
    return Material(name.split(".")[0], {name: Upload(name, table.content)}, origin)


def proposed_setup(material: Material, people: Mapping[str, Any], size: int | None) -> Setup:
    """What `init` proposes for the material's table. `people` are further keys of `[people]`."""
    (table,) = material.uploads.values()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, table.name).write_bytes(table.content)
        proposal = propose({"file": table.name, **people}, folder, size)
    tables = {key: keys for key, keys in proposal.description.items() if key != "objective"}
    goals = [GoalChoice(keys=goal.keys, on=goal.enabled) for goal in proposal.goals]
    return Setup(tables=tables, goals=goals, proposed=True)


class SetupReader:
    """Reads the set-ups of one material, and keeps the last few, as reading can take seconds."""

    def __init__(self, material: Material) -> None:
        self.material = material
        self._last: list[SetupReading] = []
        self._naming_others: dict[int, dict[str, float | None]] = {}

    def of(self, setup: Setup) -> "SetupReading":
        """A set-up as read. Raises `InputError` if its people cannot be."""
        known = next((each for each in self._last if each.setup == setup), None)
        reading = known or SetupReading(setup.model_copy(deep=True), self)
        self._last = [reading, *(each for each in self._last if each is not known)][:_REMEMBERED]
        return reading

    def share_naming_columns(self, roster: Roster, setup: Setup) -> None:
        """Find the columns that name others, the slowest part, once for the same people."""
        keys = {key: value for key, value in setup.people.items() if key != "aliases"}
        same = hash((repr(keys), setup.reading, *roster.table.columns, *roster.ids))
        if same not in self._naming_others:
            self._naming_others[same] = roster.naming_others
        roster.naming_others = self._naming_others[same]


class SetupReading:
    """A set-up as it is read. Each part is worked out when it is first asked for."""

    def __init__(self, setup: Setup, readings: SetupReader) -> None:
        self.setup, self.readings, self.material = setup, readings, readings.material
        self.roster: Roster | None = None
        self._sources = setup.sources(self.material)
        self._spec = spec = describe(self._sources.description, None, OBJECTIVE_SPECS)
        if spec.people:
            self.roster = read_roster(spec.people, self._sources, expected_columns(spec))
            self.roster.aliases = {}  # Names that have been settled stay listed, to be changed.

    @cached_property
    def summary(self) -> InputSummary:
        """Who and what was read."""
        if self.roster is None:
            return InputSummary([], [], [], [], [], [])
        self.readings.share_naming_columns(self.roster, self.setup)
        return summary_of(self.roster, guess_columns(self.roster), self._spec, self._sources)

    @cached_property
    def names(self) -> dict[str, str]:
        """By id, what to call those whom the table gives a name."""
        if self.roster is None:
            return {}
        called = full_names(self.roster.table, self.roster.identifiers.name)
        return {person: name for person, name in zip(self.roster.ids, called, strict=False) if name}

    @cached_property
    def by_row(self) -> dict[int | None, str]:
        """The id of the person in each row."""
        return {person.row: person.id for person in self.summary.people}

    def called(self, person: str) -> str:
        """Someone's name, or else their id."""
        name = self.names.get(person, person)
        return person if person.startswith(name) else name

    def meaning(self, name: TypedName) -> str | None:
        """Whom the user has said that a typed name means: an id, "" for nobody, or None."""
        return self._aliases.get(fold(name.alias), self._aliases.get(fold(name.typed)))

    @cached_property
    def open_names(self) -> list[TypedName]:
        """The names that still need a decision."""
        names = self.summary.names
        return [name for name in names if name.kind == "unclear" and self.meaning(name) is None]

    @cached_property
    def settled(self) -> Setup:
        """The set-up in which an open name means nobody, and rows in doubt are two people."""
        setup = self.setup.model_copy(deep=True)
        for name in self.open_names:
            setup.people.setdefault("aliases", {})[name.alias] = ""
        if self.summary.doubts:
            self.keep_doubtful_rows(setup)
        return setup

    @cached_property
    def built(self) -> tuple[Problem, ProblemContext]:
        """The problem of the set-up as it stands, and its input as read. May raise `InputError`."""
        context = self.setup.context(self.material)
        self.readings.share_naming_columns(context.roster, self.setup)
        return checked_problem(context), context

    @cached_property
    def problem(self) -> Problem | InputError:
        """The problem of the `settled` set-up, or why there is none."""
        try:
            return self.readings.of(self.settled).built[0]
        except InputError as error:
            return error

    def keep_doubtful_rows(self, setup: Setup) -> None:
        """Take rows in doubt for two people each. Answers that were clearly repeated stay out."""
        setup.people["repeats"] = "keep"
        skip_rows(setup, self.repeated_rows())

    def repeated_rows(self) -> list[int]:
        """The rows that are left out because the same person answered again."""
        return [each.row for each in self.summary.left_out if each.why.startswith("answered again")]

    @cached_property
    def _aliases(self) -> dict[str, str]:
        return {fold(typed): who for typed, who in self.setup.people.get("aliases", {}).items()}


def sheet_names(table: Upload) -> list[str]:
    """The sheets of a workbook that has been read before. Any other file has none."""
    if not table.content.startswith(SIGNATURES):
        return []
    with CalamineWorkbook.from_filelike(io.BytesIO(table.content)) as book:
        return book.sheet_names


def listed_rows(setup: Setup, key: str) -> set[int]:
    """The rows that `keep_rows` or `skip_rows` lists."""
    rows = setup.people.get(key, [])
    return set(rows) if isinstance(rows, list) else {rows}


def skip_rows(setup: Setup, rows: list[int]) -> None:
    """Leave these rows of the table out."""
    if rows:
        setup.people["skip_rows"] = sorted(listed_rows(setup, "skip_rows") | set(rows))
    if kept := listed_rows(setup, "keep_rows"):
        setup.people["keep_rows"] = sorted(kept - set(rows))
