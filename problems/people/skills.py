"""Who has which skill at what level: from a file, from a history, or from the people's columns."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from problems.errors import InputError, suggestion
from problems.jit.arrays import Flags, Floats
from problems.people.columns import Column
from problems.people.roster import Roster
from problems.spec.input_files import Sources
from problems.spec.schema import ProblemSpec
from problems.spec.validation import Entry
from problems.tables import Table
from problems.tables.text_matching import category
from problems.wording import counted, listed


class Skills:
    """The people's skill levels, read only when a skill is first asked for.

    `asker` is the table of the problem file that names the skill, and at which an error points.
    """

    def __init__(self, description: ProblemSpec, roster: Roster, sources: Sources) -> None:
        self._description, self._roster, self._sources = description, roster, sources
        self.columns_read: list[Column] = []

    def levels(self, skill: str, asker: Entry) -> Floats:
        """Everyone's level: 0 for those who lack the skill."""
        return self._read(skill, asker)[0]

    def holders(self, skill: str, asker: Entry) -> Flags:
        """Who has the skill: it is listed for them, or its column is above 0."""
        return self._read(skill, asker)[1]

    def is_listed(self, skill: str) -> bool:
        """Whether a file of skills or a history mentions the skill."""
        return self._listing is not None and category(skill) in self._rows

    def sets(self) -> Any:
        """A sparse matrix of people by skills, with 1 for each skill that someone has."""
        people = len(self._roster)
        if self._listing is None:
            held = [column.numbers() > 0 for column in self._skill_columns()]
            return sparse.csr_array(np.array(held, float).reshape(-1, people).T)
        codes, keys = pd.factorize(self._listing["key"])
        entries = (np.ones(len(codes)), (self._listing["person"].to_numpy(int), codes))
        return sparse.csr_array(entries, (people, len(keys)))

    def _read(self, skill: str, asker: Entry) -> tuple[Floats, Flags]:
        if self._listing is None:
            self._require_source(skill)
            self.columns_read.append(column := self._roster.column(skill))
            levels = np.nan_to_num(column.numbers())
            return levels, levels > 0
        if not self.is_listed(skill):
            hint = suggestion(skill, self._listing["skill"].unique())
            raise asker.error(f"nobody has the skill {skill!r}. {hint}")
        rows = self._listing.iloc[self._rows[category(skill)]]
        levels, held = np.zeros(len(self._roster)), np.zeros(len(self._roster), bool)
        levels[rows["person"]], held[rows["person"]] = rows["level"], True
        return levels, held

    def _require_source(self, skill: str) -> None:
        """If there is a history, blame its lack of skills for one that is no column either."""
        network = self._description.network
        if not network or not network.history:
            return
        try:
            self._roster.column(skill)
        except InputError as error:
            history = self._sources.table(network.history, expect=["project", "people"])
            cause = f"no project lists any skills, and {error.file} has no column {skill!r} either."
            raise history.error(cause, None, history.find("skills")) from None

    @cached_property
    def _rows(self) -> dict[Any, Any]:
        return {} if self._listing is None else self._listing.groupby("key").indices

    @cached_property
    def _listing(self) -> pd.DataFrame | None:
        """The levels from `[skills]` or the history; None if the people's columns hold them."""
        skills, network = self._description.skills, self._description.network
        if skills:
            table = self._sources.table(skills.file, expect=["person", "skill", "level"])
            return _from_file(table, self._roster)
        if network and network.history:
            from problems.network import history_levels

            table = self._sources.table(network.history, expect=["project", "people"])
            levels = history_levels(table, self._roster.present, network.now, network.skill_decay)
            return _keyed(levels) if len(levels) else None
        return None

    def _skill_columns(self) -> list[Column]:
        """Numeric columns, but not those with another job, such as a latitude or a salary."""
        description, roster = self._description, self._roster
        goals = [
            goal for goal in description.objectives if goal.kind in ("geography", "trust", "cost")
        ]
        others = [name for goal in goals for name in goal.column_names()]
        others += filter(None, [description.teams.by, description.teams.within])
        others += filter(None, [description.people.most_teams_column] if description.people else [])
        taken = {roster.column(name).header for name in others}
        for team in description.named_teams:
            named = [*(role for role, _ in team.roles), *(team.skills or ())]
            taken -= {roster.column(name).header for name in named}
        columns = [
            column
            for column in roster.columns()
            if column.header not in taken and column.table.is_numeric(column.header)
        ]
        if columns:
            headers = listed(column.header for column in columns)
            roster.notes.append(f"Trust compares people's skills in the columns {headers}.")
        return columns


def _keyed(listing: pd.DataFrame) -> pd.DataFrame:
    keys = {skill: category(skill) for skill in listing["skill"].unique()}
    return listing.assign(key=listing["skill"].map(keys))


def _from_file(table: Table, roster: Roster) -> pd.DataFrame:
    people, skills = roster.directory.positions(table, "person"), table.text("skill")
    if "" in skills:
        raise table.error("the skill is blank.", skills.index(""), "skill")
    levels = np.ones(len(table)) if len(table.columns) == 2 else table.numbers("level")
    if blanks := int(np.isnan(levels).sum()):
        table.notes.append(f"{table.file}: {counted(blanks, 'blank level')}, taken as 0.")
    listing = pd.DataFrame({"person": people, "skill": skills, "level": np.nan_to_num(levels)})
    listing = _keyed(listing).drop_duplicates(["person", "key", "level"])
    for row in listing.index[listing.duplicated(["person", "key"])][:1]:
        raise table.error(f"this person already has another level in {skills[row]!r}.", row)
    return listing[listing["person"] < len(roster)]
