"""Finds contradictions among the rules that keep people together, apart or in a fixed team.

Deciding feasibility in general is as hard as the search. Each check here is a proof, so a problem
that has a feasible solution is never refused; one that has none may still pass.
"""

from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from problems.context import ProblemContext
from problems.feasibility.demand import Openings, check_demand, openings_of, rules_about
from problems.feasibility.totals import ROUNDING, check_bounds
from problems.model import EVERY_TEAM, TeamSeats
from problems.objectives.allocation import Access, Capacity
from problems.objectives.rules import Bond, Bound, Rule, bonds_of, clash
from problems.teams.staffing import match


@dataclass(eq=False)
class _Group:
    """People who must share a team, that team if it is fixed, and the rules that say so."""

    people: list[int]
    team: int | None = None
    rules: list[Rule] = field(default_factory=list)


def check_rules(rules: list[Rule], context: ProblemContext) -> None:
    """Refuse rules that contradict each other, the sizes or the pools."""
    bonds = bonds_of(rules)
    bounds = [rule for rule in rules if isinstance(rule, Bound)]
    check_bounds(bounds, context.seating)
    shapes, groups = Counter(context.seating.teams), _groups(bonds, context)
    for group in dict.fromkeys(groups.values()):
        if group.people:
            teams = list(shapes) if group.team is None else [context.seating.teams[group.team]]
            _check_room(group, teams, context)
            _check_counts(group, teams, bounds, context)
    for bond in bonds:
        if bond.kind == "apart":
            _check_apart(bond, groups, shapes, context)
    if any(isinstance(rule, Access | Capacity) for rule in rules):
        openings = openings_of(rules, context)
        check_demand(openings, [rule for rule in rules if isinstance(rule, Capacity)], context)
        for group in dict.fromkeys(groups.values()):
            _check_common_team(group, openings, context)
        for bond in bonds:
            if bond.kind == "apart" and context.seating.place_everyone:
                _check_own_teams(bond, openings, context)


def _groups(bonds: list[Bond], context: ProblemContext) -> dict[int, _Group]:
    """Merge the `together` and `fixed` rules into groups, and return each person's group.

    A team is entered under the key -1 - team, so that all who are fixed to it form one group.
    """
    groups: dict[int, _Group] = {}
    for bond in (bond for bond in bonds if bond.kind != "apart"):
        parts = [groups.get(person) or _Group([person]) for person in bond.people.tolist()]
        if bond.team is not None:
            parts.append(groups.get(-1 - bond.team) or _Group([], bond.team))
        parts = list(dict.fromkeys(parts))
        teams = [part.team for part in parts if part.team is not None]
        joined = _Group(
            people=[person for part in parts for person in part.people],
            team=teams[0] if teams else None,
            rules=[*(rule for part in parts for rule in part.rules), bond],
        )
        if len(teams) > 1:
            one, other = (context.seating.names[team] for team in teams[:2])
            raise clash(joined.rules, f"someone would be in both {one} and {other}")
        groups |= dict.fromkeys([*joined.people, *(-1 - team for team in teams)], joined)
    return groups


def _check_room(group: _Group, teams: list[TeamSeats], context: ProblemContext) -> None:
    """Refuse a group that none of these teams can seat."""
    seating, people = context.seating, np.array(group.people)
    if len(context.in_model(people)) < len(people):
        unfit = np.setdiff1d(people, seating.eligible)
        raise clash(group.rules, f"no role is open to {context.roster.named(unfit)}")
    for team in teams:
        if len(people) <= len(team.pools):
            allowed = seating.may_sit(people, team)
            if allowed.all() or (match([np.flatnonzero(row) for row in allowed]) >= 0).all():
                return
    who = context.roster.named(people)
    where = "no team has" if group.team is None else f"{seating.names[group.team]} does not have"
    if len(people) > max(len(team.pools) for team in teams):
        raise clash(group.rules, f"{where} {len(people)} seats, for {who}")
    raise clash(group.rules, f"{where} seats that are open to {who}")


def _check_common_team(group: _Group, openings: Openings, context: ProblemContext) -> None:
    """Refuse a group if the rules leave no team, of enough seats, open to all of it."""
    people = np.array(group.people, int)
    teams = np.flatnonzero(openings.is_open[openings.row_of[people]].all(axis=0))
    if not any(len(context.seating.teams[team].pools) >= len(people) for team in teams):
        others = [rule for rule in rules_about(people, openings) if not isinstance(rule, Bond)]
        why = f"no team with room for them is open to all of {context.roster.named(people)}"
        raise clash([*others, *group.rules], why)


def _check_own_teams(bond: Bond, openings: Openings, context: ProblemContext) -> None:
    """Refuse to keep people apart if the rules leave too few teams open to them."""
    is_open = openings.is_open[openings.row_of[bond.people]]
    if (match([np.flatnonzero(row) for row in is_open]) < 0).any():
        why = f"too few teams are open to {context.roster.named(bond.people)}"
        raise clash([*rules_about(bond.people, openings), bond], why)


def _check_counts(
    group: _Group, teams: list[TeamSeats], bounds: list[Bound], context: ProblemContext
) -> None:
    """Refuse a group whose team would break a bound, whoever else joined it."""
    free = max(len(team.pools) for team in teams) - len(group.people)
    for bound in (bound for bound in bounds if bound.team in (EVERY_TEAM, group.team)):
        total = bound.numbers[group.people].sum()
        least = total + free * bound.numbers.min(initial=0)
        most = total + free * bound.numbers.max(initial=0)
        if least > bound.high + ROUNDING or most < bound.low - ROUNDING:
            limit = f"at least {least:g}" if least > bound.high else f"at most {most:g}"
            why = f"the team of {context.roster.named(group.people)} has {limit}"
            raise clash([*group.rules, bound], why)


def _check_apart(
    bond: Bond, groups: dict[int, _Group], shapes: Counter[TeamSeats], context: ProblemContext
) -> None:
    """Refuse to keep people apart if they must share a team, or too few teams are open to them."""
    seating = context.seating
    grouped = [person for person in bond.people.tolist() if person in groups]
    for one, other in combinations(grouped, 2):
        if groups[one] is groups[other]:
            why = f"{context.roster.named([one, other])} would share a team"
            raise clash([*groups[one].rules, bond], why)
    if not seating.place_everyone:
        return
    # Teams of one shape are alike, so no more of them are needed than there are people.
    is_open = np.column_stack([seating.may_sit(bond.people, team).any(axis=1) for team in shapes])
    is_open = is_open.repeat(np.minimum(list(shapes.values()), len(bond.people)), axis=1)
    if (match([np.flatnonzero(row) for row in is_open]) < 0).any():
        raise clash([bond], f"too few teams are open to these {len(bond.people)} people")
