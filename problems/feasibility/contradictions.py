"""Finds contradictions among the rules that keep people together, apart or in a fixed team.

Deciding feasibility in general is as hard as the search. Each check here is a proof, so a problem
that has a feasible solution is never refused; one that has none may still pass.
"""

from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from problems.context import ProblemContext
from problems.feasibility.totals import ROUNDING, check_bounds
from problems.model import EVERY_TEAM, TeamSeats
from problems.objectives.rules import Bond, Bound, clash
from problems.teams.staffing import match


@dataclass(eq=False)
class _Group:
    """People who must share a team, that team if it is fixed, and the rules that say so."""

    people: list[int]
    team: int | None = None
    rules: list[Bond | Bound] = field(default_factory=list)


def check_rules(rules: list[Bond | Bound], context: ProblemContext) -> None:
    """Refuse rules that contradict each other, the sizes or the pools."""
    bonds = [rule for rule in rules if isinstance(rule, Bond)]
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
