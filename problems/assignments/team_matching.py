"""Matches the teams of a table to those of the problem."""

from collections import Counter

from problems.assignments.seat_matching import Member
from problems.context import ProblemContext
from problems.errors import suggestion
from problems.model import TeamSeats
from problems.tables import Table


def match_teams(
    groups: dict[str, list[Member]], table: Table, context: ProblemContext, names_matter: bool
) -> tuple[list[str], list[list[Member]]]:
    """Match the typed teams to the problem's, by name where names count and otherwise by fit.

    Returns the name and the members of each of the problem's teams, and then of any further ones.
    """
    seating = context.seating
    names = list(seating.names)
    members_of: list[list[Member]] = [[] for _ in names]
    by_name = names_matter or seating.named_by_user
    others: dict[str, Counter[int]] = {}
    for label, members in groups.items():
        number = seating.find(label)
        if number is None and (context.spec.named_teams or seating.projects):
            cause = f"there is no team {label!r}. {suggestion(label, names)}"
            raise table.error(cause, table.text("team").index(label), "team")
        if number is not None and by_name:
            members_of[number] += members
            continue
        pools = Counter(seating.homes[list({member.person for member in members})].tolist())
        if (
            number is not None
            and not members_of[number]
            and not _mismatch(pools, seating.teams[number])
        ):
            names[number], members_of[number] = label, members
        else:
            others[label] = pools
    free: dict[TeamSeats, list[int]] = {}
    for number in reversed(range(0 if names_matter else len(names))):
        if not members_of[number]:
            free.setdefault(seating.teams[number], []).append(number)
    for exactly in (True, False):
        for label, pools in list(others.items()):
            mismatches = {shape: _mismatch(pools, shape) for shape in free if free[shape]}
            if mismatches and not (exactly and min(mismatches.values())):
                number = free[min(mismatches, key=mismatches.__getitem__)].pop()
                names[number], members_of[number] = label, groups[label]
                del others[label]
    return names + list(others), members_of + [groups[label] for label in others]


def _mismatch(members: Counter[int], team: TeamSeats) -> int:
    """The number of members without a seat, plus the number of required seats left empty."""
    seated = (members & Counter(team.pools)).total()
    return members.total() - seated + max(0, team.min_size - seated)
