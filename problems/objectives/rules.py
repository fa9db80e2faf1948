"""Reads the rules, from whichever table of the problem file states them, and builds their terms."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from problems.context import ProblemContext
from problems.errors import InputError
from problems.jit.arrays import Floats, Longs
from problems.limits import check_dense_pairs
from problems.model import EVERY_TEAM, Term, terms
from problems.objectives.placing import by_team
from problems.spec.criteria import CountRuleSpec, FixedRuleSpec, PeopleRuleSpec
from problems.spec.schema import TeamSpec
from problems.spec.validation import Entry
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


def read_rules(context: ProblemContext) -> list[Bond | Bound]:
    """Every rule: each `[[rule]]`, then the totals of each `[[team]]`, then the locked teams."""
    description = context.spec
    rules: list[Bond | Bound] = []
    for rule in description.rules:
        if isinstance(rule, PeopleRuleSpec):
            rules.append(_bond(rule, context))
        elif isinstance(rule, CountRuleSpec):
            rules.append(_count(rule, context))
    for number, team in enumerate(description.named_teams):
        rules += [_total(team, number, name, context) for name in team.min_total | team.max_total]
    if description.replan and context.earlier:
        earlier = context.earlier.teams
        for locked in context.earlier.locked:
            people = np.flatnonzero(earlier == locked)
            label = f"{context.seating.names[locked]} is locked"
            rules.append(Bond("fixed", people, locked, label, description.replan))
    return rules


def rule_term(rule: Bond | Bound, context: ProblemContext) -> Term:
    """A term that is 0 when the rule holds and otherwise says how badly it is broken."""
    if isinstance(rule, Bound):
        term = terms.limits(context.for_model(rule.numbers), rule.low, rule.high)
        return term.replace(team=rule.team, weight=1 / (abs(rule.numbers).max() or 1))
    people, size = context.in_model(rule.people), len(context.seating.eligible)
    if rule.kind == "fixed":
        there = by_team(people, np.full(len(people), rule.team), np.ones(len(people)), context)
        return terms.places(np.zeros(size), there).replace(weight=-1, constant=-len(people))
    chosen = sparse.csr_array((np.ones(len(people)), (people, 0 * people)), (size, 1))
    term = terms.links(chosen @ chosen.T)
    pairs = len(people) * (len(people) - 1) // 2
    return term if rule.kind == "apart" else term.replace(weight=-1, constant=-pairs)


def clash(rules: Sequence[Bond | Bound], why: str) -> InputError:
    """An error for rules that cannot all hold, pointing at the last of them."""
    *others, last = rules
    beside = listed(f"{rule.label!r} ({rule.entry.place})" for rule in others)
    return last.entry.error(f"{last.label!r} cannot hold{' with ' * bool(others)}{beside}: {why}.")


def _bond(rule: PeopleRuleSpec, context: ProblemContext) -> Bond:
    roster, file = context.roster, context.spec.file
    people = [roster.directory.position(name, file, rule.place) for name in rule.people]
    check_dense_pairs(len(people) * (rule.kind != "fixed"), f"{rule.place} ({rule.kind})")
    times = Counter(people)
    for name, person in zip(rule.people, people, strict=True):
        if person >= len(roster):
            raise rule.error(f"{name!r} did not answer, and so is left out of the teams.")
        if times[person] > 1:
            raise rule.error(f"{name!r} is listed twice.")
    if isinstance(rule, FixedRuleSpec):
        team = context.team(rule.team, rule)
        label = f"{listed(rule.people)} in {context.seating.names[team]}"
        return Bond("fixed", np.array(people), team, label, rule)
    if len(people) < 2:
        raise rule.error(f'{rule.kind} needs at least two people, as in ["Ann", "Bo"].')
    label = f"{listed(rule.people)} {rule.kind}"
    return Bond(rule.kind, np.array(people), None, label, rule)


def _count(rule: CountRuleSpec, context: ProblemContext) -> Bound:
    having = context.column(rule.column).holders(rule.value).astype(float)
    label = f"{between(rule.min, rule.max)} with {rule.column} {rule.value} in every team"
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
