"""Reads the rules, from whichever table of the problem file states them, and builds their terms."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from problems.context import ProblemContext
from problems.errors import InputError
from problems.jit.arrays import Floats, Longs
from problems.limits import MAX_CELLS, check_dense_pairs
from problems.model import EVERY_TEAM, Term, terms
from problems.objectives.allocation import (
    Access,
    Capacity,
    InProject,
    RunningSize,
    among,
    capacities,
    chosen,
    running_sizes,
)
from problems.objectives.placing import by_team
from problems.spec.allocation import BarredRuleSpec, CapacityRuleSpec, ChosenRuleSpec
from problems.spec.criteria import CountRuleSpec, FixedRuleSpec, GroupRuleSpec
from problems.spec.schema import TeamSpec
from problems.spec.validation import Entry
from problems.tables.text_matching import category
from problems.wording import between, listed


class Bond(NamedTuple):
    """A rule that some people must be `together`, `apart`, or `fixed` in `team`."""

    kind: str
    people: Longs
    team: int | None
    label: str
    entry: Entry


class Bound(NamedTuple):
    """A rule that limits the sum of the members' numbers, in one team or in every team."""

    numbers: Floats
    low: float
    high: float
    team: int
    label: str
    entry: Entry


class Bonds(NamedTuple):
    """`together` or `apart` by a column: a `Bond` for each value that people share."""

    kind: str
    bonds: list[Bond]
    label: str
    entry: Entry


Rule = Bond | Bonds | Bound | Access | InProject | Capacity | RunningSize


def read_rules(context: ProblemContext) -> list[Rule]:
    """Every rule: each `[[rule]]`, each `[[team]]`'s totals, locked teams, then optional teams."""
    description = context.spec
    rules: list[Rule] = []
    for rule in description.rules:
        if isinstance(rule, GroupRuleSpec):
            rules.append(_by_column(rule, context) if rule.column else _bond(rule, context))
        elif isinstance(rule, FixedRuleSpec):
            rules += _fixed_or_barred(rule, context)
        elif isinstance(rule, CountRuleSpec):
            rules.append(_count(rule, context))
        elif isinstance(rule, ChosenRuleSpec):
            rules.append(chosen(rule, context))
        elif isinstance(rule, CapacityRuleSpec):
            rules += capacities(rule, context)
    for number, team in enumerate(description.named_teams):
        rules += [_total(team, number, name, context) for name in team.min_total | team.max_total]
    if description.replan and context.earlier and not context.has_copies:
        earlier = context.earlier.teams
        for locked in context.earlier.locked:
            people = np.flatnonzero(earlier == locked)
            label = f"{context.seating.names[locked]} is locked"
            rules.append(Bond("fixed", people, locked, label, description.replan))
    return rules + running_sizes(context)


def rule_term(rule: Rule, context: ProblemContext) -> Term:
    """A term that is 0 when the rule holds and otherwise says how badly it is broken."""
    if isinstance(rule, Bound):
        term = terms.limits(context.for_model(rule.numbers), rule.low, rule.high)
        return term.replace(team=rule.team, weight=1 / (abs(rule.numbers).max() or 1))
    if not isinstance(rule, Bond | Bonds):
        return rule.term(context)
    size = len(context.seating.eligible)
    if isinstance(rule, Bond) and rule.kind == "fixed":
        people = context.in_model(rule.people)
        there = by_team(people, np.full(len(people), rule.team), np.ones(len(people)), context)
        return terms.places(np.zeros(size), there).replace(weight=-1, constant=-len(people))
    groups = [context.in_model(bond.people) for bond in bonds_of([rule])]
    people = np.concatenate([np.zeros(0, int), *groups])
    numbers = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    within = sparse.csr_array((np.ones(len(people)), (people, numbers)), (size, len(groups)))
    term = terms.links((within @ within.T).minimum(1))
    pairs = len(term.items) // 2
    return term if rule.kind == "apart" else term.replace(weight=-1, constant=-pairs)


def bonds_of(rules: Sequence[Rule]) -> list[Bond]:
    """Each `Bond` among the rules, with those that a column makes."""
    parts = (rule.bonds if isinstance(rule, Bonds) else [rule] for rule in rules)
    return [rule for part in parts for rule in part if isinstance(rule, Bond)]


def clash(rules: Sequence[Rule], why: str) -> InputError:
    """An error for rules that cannot all hold, pointing at the last of them."""
    *others, last = rules
    beside = listed(f"{rule.label!r} ({rule.entry.place})" for rule in others)
    return last.entry.error(f"{last.label!r} cannot hold{' with ' * bool(others)}{beside}: {why}.")


def _people(names: list[str], rule: Entry, context: ProblemContext) -> Longs:
    roster, file = context.roster, context.spec.file
    people = [roster.directory.position(name, file, rule.place) for name in names]
    times = Counter(people)
    for name, person in zip(names, people, strict=True):
        if person >= len(roster):
            raise rule.error(f"{name!r} did not answer, and so is left out of the teams.")
        if times[person] > 1:
            raise rule.error(f"{name!r} is listed twice.")
    return np.array(people)


def _bond(rule: GroupRuleSpec, context: ProblemContext) -> Bond:
    people = _people(names := rule.people or [], rule, context)
    check_dense_pairs(len(people), f"{rule.place} ({rule.kind})")
    if len(people) < 2:
        raise rule.error(f'{rule.kind} needs at least two people, as in ["Ann", "Bo"].')
    return Bond(rule.kind, people, None, f"{listed(names)} {rule.kind}", rule)


def _by_column(rule: GroupRuleSpec, context: ProblemContext) -> Bonds:
    """A blank binds nobody, and a cell may list several values with `;` between them."""
    column = context.column(rule.column or "")
    holders: dict[str, tuple[str, set[int]]] = {}
    lists = column.by_person(column.table.lists(column.header, split_commas=False), [])
    for person, values in enumerate(lists):
        for value in values:
            holders.setdefault(category(value), (value, set()))[1].add(person)
    about = f"those with {rule.column}"
    bonds = [
        Bond(rule.kind, np.array(sorted(people)), None, f"{about} {value} {rule.kind}", rule)
        for value, people in holders.values()
        if len(people) > 1
    ]
    if sum(len(bond.people) ** 2 for bond in bonds) > MAX_CELLS:
        raise column.error(f"too many people share its values to keep each pair {rule.kind}.")
    if not bonds:
        unshared = f"{column.table.file}, column {column.header!r}: no two people share a value"
        context.roster.notes.append(f"{unshared}, so {rule.kind} holds for any teams.")
    return Bonds(rule.kind, bonds, f"those who share a {rule.column} {rule.kind}", rule)


def _fixed_or_barred(rule: FixedRuleSpec, context: ProblemContext) -> list[Rule]:
    """A project's name stands for any of its copies."""
    people, teams = _people(rule.people, rule, context), context.teams(rule.team, rule)
    name = context.seating.names[teams[0]] if len(teams) == 1 else rule.team
    if isinstance(rule, BarredRuleSpec):
        return [Access(*among(people, teams), None, f"{listed(rule.people)} not in {name}", rule)]
    label = f"{listed(rule.people)} in {name}"
    if len(teams) == 1:
        return [Bond("fixed", people, teams[0], label, rule)]
    # Those who may serve in several teams are not confined to the project's.
    shared = (context.most_teams[people] > 1) & bool(teams)
    rules: list[Rule] = [
        InProject(person, teams, f"{context.roster.ids[person]} in {name}", rule)
        for person in people[shared].tolist()
    ]
    if len(confined := people[~shared]):
        rules.append(Access(*among(confined, teams), confined, label, rule))
    return rules


def _count(rule: CountRuleSpec, context: ProblemContext) -> Bound:
    having = np.any([*map(context.column(rule.column).holders, rule.value)], axis=0).astype(float)
    values = " or ".join(rule.value)
    label = f"{between(rule.min, rule.max)} with {rule.column} {values} in every team"
    return Bound(having, *_open(rule.min, rule.max), EVERY_TEAM, label, rule)


def _total(team: TeamSpec, number: int, name: str, context: ProblemContext) -> Bound:
    if context.roster.find(name) is None and context.skills.is_listed(name):
        numbers = context.skills.levels(name, team)
    else:
        numbers = np.nan_to_num(context.column(name).numbers())
    low, high = team.min_total.get(name), team.max_total.get(name)
    if low is not None and high is not None and low > high:
        raise team.error(f"`min_total` of {name!r} is above its `max_total`.")
    label = f"total {name} of {between(low, high)} in {team.name}"
    return Bound(numbers, *_open(low, high), number, label, team)


def _open(low: float | None, high: float | None) -> tuple[float, float]:
    return -np.inf if low is None else low, np.inf if high is None else high
