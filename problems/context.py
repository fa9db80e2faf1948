"""The data that objectives and rules are built from: people, skills, seats and the network."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from problems.errors import suggestion
from problems.jit.arrays import Longs
from problems.people.columns import Column
from problems.people.nominations import unclear_error
from problems.people.repeated_rows import refusal
from problems.people.roster_reading import read_roster
from problems.people.shown_columns import private_columns
from problems.people.skills import Skills
from problems.spec.criteria import CountRuleSpec, GroupRuleSpec, ObjectiveSpec
from problems.spec.input_files import Sources
from problems.spec.schema import ProblemSpec, describe
from problems.spec.validation import Entry
from problems.tables.exports.rewriting import is_ticked, ticks_as_numbers
from problems.teams.implied_people import implied_roster
from problems.teams.layout import seat
from problems.teams.most_teams import check_shared_staffing, read_most_teams
from problems.teams.replan import Earlier, read_earlier
from problems.teams.seats import SeatPlan
from problems.teams.staffing import check_everyone_fits, check_staffing
from problems.wording import counted

if TYPE_CHECKING:
    from problems.network import Costs


class ProblemContext:
    """A problem's checked spec, with its people read and its seats laid out.

    Arrays by person cover the whole roster. The model holds only those who may fill some seat, and
    `for_model` selects their entries.
    """

    def __init__(self, sources: Sources, objective_specs: dict[str, type[ObjectiveSpec]]) -> None:
        self.sources = sources
        self.spec = spec = describe(sources.description, sources.file, objective_specs)
        self.roster = (
            read_roster(spec.people, sources, expected_columns(spec))
            if spec.people
            else implied_roster(spec, sources)
        )
        self._refuse_undecided()
        self.skills = Skills(spec, self.roster, sources)
        self.seating = seat(spec, self.roster, self.skills, sources)
        self.rounds = spec.teams.rounds or 1
        self.most_teams = read_most_teams(spec, self.roster, self.seating)
        if self.most_teams.max() > 1:
            check_shared_staffing(self.seating, self.most_teams, self.roster, spec.file)
        else:
            check_staffing(self.seating, self.roster, spec)
        check_everyone_fits(self.seating, self.roster, spec)
        # Each person's section under `within`, or 0 for all. A team is compared with its section.
        self.sections = np.zeros(len(self.roster), np.int32)
        if spec.teams.within:
            self.sections[:] = self.seating.homes
        self.earlier: Earlier | None = None
        if replan := spec.replan:
            table = sources.table(replan.file, expect=["team", "person"])
            self.earlier = read_earlier(spec, table, self.roster, self.seating)
        self.unreachable = spec.network.unreachable if spec.network else None
        self.costs_read: Costs | None = None
        self._columns: list[Column] = []

    @property
    def has_copies(self) -> bool:
        """Whether someone may be in several teams, so that the model holds copies of them."""
        return self.rounds > 1 or bool(self.for_model(self.most_teams).max() > 1)

    def reseat(self, seating: SeatPlan) -> None:
        """Switch to other seats, keeping the distance given to pairs that no path joins."""
        if any(goal.kind == "communication" for goal in self.spec.objectives):
            self.unreachable = self.costs().unreachable
        self.seating, self.costs_read = replace(seating, projects=self.seating.projects), None

    def for_model(self, by_person: np.ndarray) -> np.ndarray:
        """Select, from an array over the roster, the entries of the people in the model."""
        return by_person[self.seating.eligible]

    def pairs_for_model(self, by_pair: Any) -> Any:
        """Select the model's rows and columns from a dense or sparse matrix over the roster."""
        eligible = self.seating.eligible
        if len(eligible) == len(self.roster):
            return by_pair
        if sparse.issparse(by_pair):
            return by_pair[eligible][:, eligible]
        return by_pair[np.ix_(eligible, eligible)]

    def in_model(self, people: Longs) -> Longs:
        """The model's numbers for these people, leaving out any who are in no pool."""
        eligible = self.seating.eligible
        places = np.searchsorted(eligible, people).clip(max=len(eligible) - 1)
        return places[eligible[places] == people]

    def column(self, name: str, ticks: bool = False) -> Column:
        """A column that an objective or a rule depends on; its blanks will be noted.

        With `ticks`, a column of nothing but ticks and blanks is read as 1 and 0.
        """
        column = self.roster.column(name)
        if ticks and self.sources.reading > 1 and is_ticked(column.table, column.header):
            column = replace(column, table=ticks_as_numbers(column.table, column.header))
        self._columns.append(column)
        return column

    def teams(self, name: str, asker: Entry) -> Sequence[int]:
        """The team of this name, or the copies of a project. An error points at `asker`."""
        if (teams := self.seating.teams_named(name)) is None:
            hint = suggestion(name, self.seating.known_names)
            raise asker.error(f"there is no team {name!r}. {hint}")
        return teams

    def costs(self) -> "Costs":
        """Distances in the network, among the people in the model."""
        keys = self.spec.network
        assert keys is not None
        if self.costs_read is None:
            eligible = self.seating.eligible
            self.costs_read = self._network.costs(
                eligible, keys.now, keys.tie_decay, self.unreachable
            )
        return self.costs_read

    def private_columns(self) -> list[str]:
        """The columns that no result holds, such as those that say whom people like and dislike."""
        return private_columns(self.roster, wish_columns(self.spec), self.spec.people)

    def notes(self) -> list[str]:
        """The notes for the user on what was skipped, assumed or blank in the data so far."""
        roster, notes = self.roster, []
        columns = {column.header: column for column in self._columns + self.skills.columns_read}
        blanks = {header: column.blank() for header, column in columns.items()}
        for header, blank in blanks.items():
            if count := int(blank.sum()):
                cells = counted(count, "blank cell takes", "blank cells take")
                notes.append(f"{columns[header].table.file}, column {header!r}: {cells} no part.")
        used = [
            *blanks.values(),
            *(roster.column(name).blank() for name in wish_columns(self.spec)),
        ]
        if blanks and (silent := np.flatnonzero(np.all(used, axis=0)[: roster.answered])).size:
            who = f"{counted(len(silent))} left every column that counts blank"
            notes.append(f"{who}: {roster.named(silent)}.")
        return list(dict.fromkeys([*self.sources.notes(), *roster.notes, *notes]))

    @cached_property
    def _network(self) -> Any:
        from problems.network import GRAPH_SUFFIXES, from_graph, from_history, from_ties

        keys, directory, people = self.spec.network, self.roster.present, len(self.roster)
        assert keys is not None
        if keys.history:
            table = self.sources.table(keys.history, expect=["project", "people"])
            network = from_history(table, directory, people, keys.min_shared)
        elif PurePath(ties := keys.ties or "").suffix.lower() in GRAPH_SUFFIXES:
            network = from_graph(self.sources.upload(ties), directory, people)
        else:
            network = from_ties(self.sources.table(ties, expect=["from", "to"]), directory, people)
        latest = network.latest_year
        if keys.now is not None and latest is not None and keys.now < latest:
            self.roster.notes.append(f"`now` is {keys.now:g}, but the network reaches {latest:g}.")
        self.roster.notes += network.notes
        return network

    def _refuse_undecided(self) -> None:
        """Refuse rows that may be one person or two, and then all unclear names at once."""
        roster = self.roster
        if roster.doubts:
            raise refusal(roster.table.file, roster.doubts)
        names = (
            name for each in wish_columns(self.spec) for name in roster.nominations(each).inexact
        )
        if unclear := list(dict.fromkeys(name for name in names if name.kind == "unclear")):
            raise unclear_error(unclear, roster.column(unclear[0].column).table.file, roster.reader)


def wish_columns(spec: ProblemSpec) -> list[str]:
    """The columns that the objectives read as whom people like or dislike."""
    keys = (getattr(goal, key, None) for goal in spec.objectives for key in ("likes", "dislikes"))
    return list(dict.fromkeys(name for names in keys for name in names or ()))


def expected_columns(spec: ProblemSpec) -> list[str]:
    """The columns that the problem names, which help to find the header row of its people."""
    names = [name for goal in spec.objectives for name in goal.column_names()]
    by_column = (rule for rule in spec.rules if isinstance(rule, CountRuleSpec | GroupRuleSpec))
    names += [rule.column for rule in by_column if rule.column]
    names += filter(None, [spec.teams.by, spec.teams.within])
    return names + wish_columns(spec)
