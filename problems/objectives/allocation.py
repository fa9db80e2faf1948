"""The rules of an allocation: which teams are open to whom, shared capacity, and optional teams."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from problems.context import ProblemContext
from problems.errors import suggestion
from problems.jit.arrays import Floats, Longs
from problems.model import Term, limit_on, terms
from problems.model.terms.running import running
from problems.objectives.placing import by_team
from problems.objectives.preferences import read_preferences
from problems.spec.allocation import CapacityRuleSpec, ChoicesSpec, ChosenRuleSpec, PreferenceKeys
from problems.spec.validation import Entry
from problems.tables.number_parsing import is_numeral
from problems.tables.text_matching import category
from problems.teams.projects import ProjectTable, whole_numbers
from problems.wording import counted, listed


class Access(NamedTuple):
    """A rule that lists pairs of a person and a team.

    Those in `confined` may be in no other teams than theirs. Without it, the pairs are barred.
    """

    people: Longs
    teams: Longs
    confined: Longs | None
    label: str
    entry: Entry

    def term(self, context: ProblemContext) -> Term:
        """The number of people who are in a team that is not open to them."""
        kept = np.isin(self.people, context.seating.eligible)
        pairs = by_team(
            context.in_model(self.people[kept]), self.teams[kept], np.ones(kept.sum()), context
        )
        if self.confined is None:
            return terms.places(np.zeros(pairs.shape[0]), pairs)
        return terms.places(np.isin(context.seating.eligible, self.confined).astype(float), -pairs)


class InProject(NamedTuple):
    """The rule that someone who may serve in several teams is in one at least of these."""

    person: int
    teams: Sequence[int]
    label: str
    entry: Entry

    def term(self, context: ProblemContext) -> Term:
        """As for `fixed`: 1, less the number of these teams that the person is in."""
        people, teams = among(context.in_model(np.array([self.person])), self.teams)
        there = by_team(people, teams, np.ones(len(people)), context)
        return terms.places(np.zeros(there.shape[0]), there).replace(weight=-1, constant=-1)


class Capacity(NamedTuple):
    """A rule that limits the people in each of some groups of teams. No team is in two of them."""

    groups: Longs  # by team: its group, or -1
    most: Floats  # by group
    names: list[str]  # by group, such as "supervisor Ito"
    label: str
    entry: Entry

    def term(self, context: ProblemContext) -> Term:
        """The number of people too many, over all groups."""
        limit = limit_on(_for_each_team(self.groups, context), -np.inf, self.most)
        return terms.total(np.ones(len(context.seating.eligible))).replace(limit=limit)


class RunningSize(NamedTuple):
    """The rule that some optional teams have no members, or at least `least`."""

    least: int
    groups: Longs | None  # by team: 0 if the rule is for it, else -1; None if it is for all
    label: str
    entry: Entry

    def term(self, context: ProblemContext) -> Term:
        """The number of people who must join or leave those teams."""
        if self.groups is None:
            return running(self.least)
        limit = limit_on(_for_each_team(self.groups, context), -np.inf, [0.0])
        return running(self.least).replace(limit=limit)


def _for_each_team(groups: Longs, context: ProblemContext) -> Longs:
    """Teams made elsewhere may be more than the problem has. The further ones are in no group."""
    teams = len(context.seating.teams)
    return np.append(groups, np.full(teams, -1))[:teams]


def running_sizes(context: ProblemContext) -> list[RunningSize]:
    """A rule for each least size that optional teams have."""
    seating, rules = context.seating, []
    own = np.array([seating.least_running(team) for team in range(len(seating.teams))])
    own[[team.multi_role for team in seating.teams]] = 1  # One person may hold all of its seats.
    for least in sorted(set(seating.running_sizes.values())):
        theirs = [seating.running_sizes.get(team) == least for team in range(len(own))]
        # One rule for all teams is quicker to score, and does no harm to those that are larger.
        alone = len(set(seating.running_sizes.values())) == 1 and (own >= least).all()
        names = "each team" if alone else listed(compress(seating.names, theirs))
        label = f"nobody or at least {counted(least)} in {names}"
        groups = None if alone else np.where(theirs, 0, -1)
        rules.append(RunningSize(least, groups, label, context.spec.teams))
    return rules


def among(people: Longs, teams: Sequence[int]) -> tuple[Longs, Longs]:
    """Each pair of one of these people and one of these teams."""
    return np.repeat(people, len(teams)), np.tile(np.array(teams, int), len(people))


def chosen(rule: ChosenRuleSpec, context: ProblemContext) -> Access:
    """Nobody is in a team that they did not list, unless they listed none."""
    keys: PreferenceKeys = rule
    if not rule.given("columns", "grid"):
        goals = [goal for goal in context.spec.objectives if isinstance(goal, ChoicesSpec)]
        if len(goals) != 1:
            raise rule.error("give `columns` or `grid`, or one objective `choices` that has them.")
        keys = goals[0]
    wanted, roster = read_preferences(keys, context), context.roster
    if (silent := np.flatnonzero(~wanted.choosers)).size:
        roster.notes.append(f"No team is listed by {roster.named(silent)}: any is open to them.")
    kept, label = wanted.ranks >= 0, "everyone in a team that they chose"
    confined = np.flatnonzero(wanted.choosers)
    return Access(wanted.people[kept], wanted.teams[kept], confined, label, rule)


def capacities(rule: CapacityRuleSpec, context: ProblemContext) -> list[Capacity]:
    """The limit for each value of `by`. A team whose cell lists several counts in full for each.

    Values that share a team go into different rules, since a rule has one group for each team.
    """
    if (projects := context.seating.projects) is None:
        raise rule.error("capacity needs a `file` under [teams], whose column `by` names.")
    table = projects.table
    header = table.column(rule.by)
    lists = table.lists(header, split_commas=False)
    rows_of: dict[str, list[int]] = {}
    names: dict[str, str] = {}
    for row, values in enumerate(lists):
        for value in values:
            rows_of.setdefault(names.setdefault(category(value), value), []).append(row)
    if not rows_of:
        raise table.error("capacity needs this column, but it is empty.", None, header)
    limits = _limits(rule, projects, rows_of, [len(values) > 1 for values in lists])
    if free := [name for name in rows_of if name not in limits]:
        context.roster.notes.append(f"{table.file}: no {rule.max} is given for {listed(free)}.")
    layers: list[tuple[Longs, list[str]]] = []
    for name in limits:
        fitting = (layer for layer in layers if (layer[0][rows_of[name]] < 0).all())
        if (layer := next(fitting, None)) is None:
            layers.append(layer := (np.full(len(table), -1), []))
        layer[0][rows_of[name]] = len(layer[1])
        layer[1].append(name)
    most = f"at most {rule.max}" if is_numeral(rule.max) else f"no more than their {rule.max}"
    return [
        Capacity(
            by_row[projects.rows],
            np.array([limits[name] for name in held], float),
            [f"{header} {name}" for name in held],
            f"{most} for each {header}",
            rule,
        )
        for by_row, held in layers
    ]


def _limits(
    rule: CapacityRuleSpec, projects: ProjectTable, rows_of: dict[str, list[int]], joint: list[bool]
) -> dict[str, int]:
    """Each value's limit, if it has one. A `joint` row gives it only if no other row does."""
    table = projects.table
    if is_numeral(rule.max):
        if not rule.max.isdecimal():
            raise rule.error(f"`max` must be a whole number of people, not {rule.max}.")
        return dict.fromkeys(rows_of, int(rule.max))
    if table.find(rule.max) is None:
        hint = suggestion(rule.max, table.columns)
        raise rule.error(f"`max` is no number, and {table.file} has no column {rule.max!r}. {hint}")
    cells, limits = whole_numbers(table, rule.max, None), dict[str, int]()
    for name, rows in rows_of.items():
        given = {row: cell for row in rows if (cell := cells[row]) is not None}
        given = {row: cell for row, cell in given.items() if not joint[row]} or given
        for row, cell in given.items():
            if limits.setdefault(name, cell) != cell:
                cause = f"{name} has {cell} here, but {limits[name]} in {table.place(min(given))}."
                raise table.error(cause, row, rule.max)
    return limits
