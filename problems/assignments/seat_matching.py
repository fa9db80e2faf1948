"""Matches a given team's members to its seats, and describes whatever does not fit."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from problems.context import ProblemContext
from problems.model import NOBODY, TeamSeats
from problems.tables.text_matching import category
from problems.wording import between, counted, listed


class Member(NamedTuple):
    """A member of a team: their position on the roster, and their role if they have one."""

    person: int
    role: str = ""


class SeatedTeam(NamedTuple):
    """A team's members, and a sentence for each size, quota or role that it breaks.

    Every member is listed. If there are no faults, they are listed in the order of the seats.
    """

    members: list[Member]
    faults: list[str]


def seat_team(number: int, name: str, members: list[Member], context: ProblemContext) -> SeatedTeam:
    """Seat the members of team `number`. A number beyond the problem's teams is a fault."""
    people = list(dict.fromkeys(member.person for member in members))
    if number >= len(context.seating.teams):
        return SeatedTeam([Member(person) for person in people], [f"{name} is a team too many."])
    team = context.seating.teams[number]
    if not (people or team.min_size):
        return SeatedTeam([Member(NOBODY)] * len(team.pools), [])
    if team.roles:
        return _by_role(number, name, members, context)
    if context.spec.teams.quotas:
        return _by_quota(team, name, people, context)
    faults = []
    if not team.min_size <= len(people) <= len(team.pools):
        sizes = between(context.seating.least_running(number), len(team.pools))
        faults.append(f"{name} has {counted(len(people))} in place of {sizes}.")
    seated = context.seating.may_sit(np.array(people, int), team)[:, 0]
    if strangers := [person for person, allowed in zip(people, seated, strict=True) if not allowed]:
        pool = context.seating.pools[team.pools[0]].label
        faults.append(f"{name} is for {pool}, but holds {context.roster.named(strangers)}.")
    gaps = [NOBODY] * (len(team.pools) - len(people))
    return SeatedTeam([Member(person) for person in people + gaps], faults)


def _by_quota(team: TeamSeats, name: str, people: list[int], context: ProblemContext) -> SeatedTeam:
    pools = context.seating.pools
    home = dict(zip(people, context.seating.homes[people].tolist(), strict=True))
    have, quota = Counter(home.values()), Counter(team.pools)
    faults = [
        f"{name} has {have[pool]} of {pools[pool].label} in place of {quota[pool]}."
        for pool in sorted(have | quota)
        if have[pool] != quota[pool]
    ]
    return SeatedTeam([Member(person) for person in sorted(people, key=home.__getitem__)], faults)


def _by_role(number: int, name: str, members: list[Member], context: ProblemContext) -> SeatedTeam:
    """Seat those whose role is given, and then match the others to the remaining roles."""
    team, ids = context.seating.teams[number], context.roster.ids
    holders, extras = [NOBODY] * len(team.roles), []
    for member in dict.fromkeys(member for member in members if member.role):
        seats = [
            at for at, role in enumerate(team.roles) if category(role) == category(member.role)
        ]
        # One person may hold both seats of a role that is listed twice.
        for _ in range(members.count(member) if team.multi_role else 1):
            if free := [seat for seat in seats if holders[seat] == NOBODY]:
                holders[free[0]] = member.person
            elif not seats or member.person not in (holders[seat] for seat in seats):
                extras.append(member)
    given = {member.person for member in members if member.role}
    undecided = list(dict.fromkeys(m.person for m in members if not m.role))
    if not team.multi_role:
        undecided = [person for person in undecided if person not in given]
    _match_roles(number, holders, undecided, context)
    extras += [Member(person) for person in undecided if person not in {*holders, *given}]
    faults = [
        f"{name} has no seat for {ids[person]}{f' as {role}' * bool(role)}."
        for person, role in extras
    ]
    for person, pool, role in zip(holders, team.pools, team.roles, strict=True):
        if person == NOBODY:
            faults.append(f"{name} has nobody for {role}.")
        elif person not in context.seating.pools[pool].people:
            faults.append(f"In {name}, {ids[person]} lacks {context.seating.pools[pool].label}.")
    for person, count in Counter(holders).items():
        if count > 1 and person != NOBODY and not team.multi_role:
            roles = listed(role for at, role in enumerate(team.roles) if holders[at] == person)
            faults.append(f"In {name}, {ids[person]} has more than one role: {roles}.")
    return SeatedTeam([*map(Member, holders, team.roles), *extras], faults)


def _match_roles(
    number: int, holders: list[int], people: list[int], context: ProblemContext
) -> None:
    """Fill the free seats by linear assignment: most qualified holders, then highest levels."""
    from scipy.optimize import linear_sum_assignment

    team, entry = context.seating.teams[number], context.spec.named_teams[number]
    free = [seat for seat, holder in enumerate(holders) if holder == NOBODY]
    if not (free and people):
        return
    levels = np.column_stack([context.skills.levels(team.roles[at], entry)[people] for at in free])
    able = context.seating.may_sit(np.array(people), team)[:, free]
    worth = levels + able * (1 + np.ptp(levels) * len(free))
    if team.multi_role:
        # Every member needs one seat; each other seat goes to whoever is best at it.
        for column in np.flatnonzero(able.any(axis=0)):
            holders[free[column]] = people[worth[:, column].argmax()]
        worth = np.where(able, worth - worth.max(axis=0), -1 - np.ptp(worth) * len(free))
    for row, column in zip(*linear_sum_assignment(worth, maximize=True), strict=True):
        holders[free[column]] = people[row]
