"""Finds teams that are asked for by more people than they can take, or by too few to run.

Who may go where, the teams' sizes and one capacity make a network, and people can all be placed
only if its maximum flow carries them. If it does not, its least cut names the teams and capacities
at fault, and the people who compete for them.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from problems.context import ProblemContext
from problems.jit.arrays import Flags, Flags2, Longs
from problems.objectives.allocation import Access, Capacity
from problems.objectives.rules import Bond, Rule, clash
from problems.wording import counted, listed


class Openings(NamedTuple):
    """Which teams are open to whom. People to whom the same teams are open share a row."""

    row_of: Longs  # by person
    is_open: Flags2  # by row and team
    rules: list[Rule]  # those that close some team to someone


def openings_of(rules: list[Rule], context: ProblemContext) -> Openings:
    """Apply the rules that name people's teams."""
    teams = len(context.seating.teams)
    rows: dict[int, Flags] = defaultdict(lambda: np.ones(teams, bool))
    used: list[Rule] = []
    for rule in rules:
        if isinstance(rule, Bond) and rule.team is not None:
            for person in rule.people.tolist():
                rows[person] &= np.arange(teams) == rule.team
        elif isinstance(rule, Access):
            pairs = (np.ones(len(rule.people), bool), (rule.people, rule.teams))
            table = sparse.csr_array(pairs, (len(context.roster), teams))
            for person in np.unique(rule.people if rule.confined is None else rule.confined):
                own = np.zeros(teams, bool)
                own[table.indices[table.indptr[person] : table.indptr[person + 1]]] = True
                rows[int(person)] &= ~own if rule.confined is None else own
        else:
            continue
        used.append(rule)
    numbers = {np.ones(teams, bool).tobytes(): 0}
    row_of = np.zeros(len(context.roster), np.int64)
    for person, row in rows.items():
        row_of[person] = numbers.setdefault(row.tobytes(), len(numbers))
    return Openings(row_of, np.array([np.frombuffer(row, bool) for row in numbers]), used)


def rules_about(people: Longs, openings: Openings) -> list[Rule]:
    """The rules that close some team to any of these people."""

    def bound_by(rule: Rule) -> Longs:
        assert isinstance(rule, Bond | Access)
        confined = rule.confined if isinstance(rule, Access) else None
        return rule.people if confined is None else confined

    return [rule for rule in openings.rules if np.isin(bound_by(rule), people).any()]


def check_demand(openings: Openings, capacities: list[Capacity], context: ProblemContext) -> None:
    """Refuse choices and capacities under which not everyone has a place, or a team cannot run."""
    seating = context.seating
    heads = np.bincount(openings.row_of, minlength=len(openings.is_open))
    least = np.array([seating.least_running(team) for team in range(len(seating.teams))])
    required = np.array([1 if team.multi_role else team.min_size for team in seating.teams])
    if context.most_teams.max() == 1:
        _check_required(openings, heads, required, context)
    # An optional team that too few may join has no seats to offer.
    seats = np.array([len(team.pools) for team in seating.teams])
    seats *= (heads @ openings.is_open >= least) | (required > 0)
    for capacity in capacities:
        _check_least(capacity, required, context)
        seats *= (np.append(capacity.most, np.inf)[capacity.groups] >= least) | (required > 0)
    placed = np.full(len(context.roster), seating.place_everyone)
    for rule in openings.rules:
        if isinstance(rule, Bond):
            placed[rule.people] = True
    for each in (None, *capacities):
        _check_places(openings, placed, seats, each, context)


def _check_least(capacity: Capacity, required: Longs, context: ProblemContext) -> None:
    needed = np.bincount(capacity.groups + 1, required, len(capacity.most) + 1)[1:]
    for group in np.flatnonzero(needed > capacity.most)[:1]:
        teams = _named(np.flatnonzero((capacity.groups == group) & (required > 0)), context)
        takes = f"{capacity.names[group]} takes {capacity.most[group]:g}"
        why = f"{takes}, but {teams} must run, with {needed[group]:g}"
        raise clash([capacity], f"{why}. If some need not run, make them `optional`")


def _check_required(
    openings: Openings, heads: Longs, required: Longs, context: ProblemContext
) -> None:
    alone = np.full(len(heads), -1)
    teams, rows, _ = _short_side(required, openings.is_open.T, heads, alone, np.zeros(0))
    if teams.any():
        able = np.flatnonzero(rows[openings.row_of])
        who = f"only {counted(len(able))} may join: {context.roster.named(able)}"
        why = f"{_named(np.flatnonzero(teams), context)} must run, with {required[teams].sum()}"
        why += f", but {who if len(able) else 'nobody may join'}"
        kept_out = rules_about(np.flatnonzero(~rows[openings.row_of]), openings)
        raise clash(kept_out, f"{why}. If some need not run, make them `optional`")


def _check_places(
    openings: Openings,
    placed: Flags,
    seats: Longs,
    capacity: Capacity | None,
    context: ProblemContext,
) -> None:
    heads = np.bincount(openings.row_of[placed], minlength=len(openings.is_open))
    groups = capacity.groups if capacity else np.full(len(seats), -1)
    most = capacity.most if capacity else np.zeros(0)
    rows, teams, full = _short_side(heads, openings.is_open, seats, groups, most)
    if not rows.any():
        return
    people = np.flatnonzero(rows[openings.row_of] & placed)
    by_seats = np.flatnonzero(teams & ~np.append(full, False)[groups])
    asked_by = heads[rows] @ openings.is_open[rows]
    over = [
        f"{capacity.names[group]} (takes {most[group]:g}, over {_named(own, context)})"
        for group in np.flatnonzero(full)
        if capacity and (own := np.flatnonzero(teams & (groups == group))).size
    ]
    over += [
        f"{context.seating.names[team]} "
        + (f"(takes {seats[team]})" if seats[team] else "(cannot reach its least size)")
        for team in by_seats[np.argsort(seats[by_seats] - asked_by[by_seats], kind="stable")]
    ]
    who, room = context.roster.named(people), seats[by_seats].sum() + most[full].sum()
    why = f"no team is open to {who}"
    if over:
        places = counted(int(room), "place")
        why = f"the teams that are open to {counted(len(people))} ({who}) have {places}"
        why += f". Over-asked: {listed(over)}"
    if at_fault := [*rules_about(people, openings), *filter(None, [capacity])]:
        raise clash(at_fault, why)
    raise context.spec.teams.error(f"{why}.")


def _named(teams: Longs, context: ProblemContext) -> str:
    return listed(context.seating.names[team] for team in teams)


def _short_side(
    supply: Longs, links: Flags2, room: Longs, groups: Longs, most: np.ndarray
) -> tuple[Flags, Flags, Flags]:
    """Send each row's supply along its links to the columns, and on through the columns' groups.

    Gives the rows, columns and groups that what is left over can reach; none if nothing is left.
    """
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    column, group, sink = np.cumsum([*links.shape, len(most)])
    source, total = sink + 1, int(supply.sum())
    starts, ends = np.nonzero(links & (supply > 0)[:, None])
    edges: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = [
        (source, np.arange(column), supply),
        (starts, column + ends, total + 1),
        (np.arange(column, group), np.where(groups < 0, sink, group + groups), room),
        (np.arange(group, sink), sink, most.clip(max=total + 1)),
    ]
    tails, tips, amounts = np.hstack([np.broadcast_arrays(*edge) for edge in edges]).astype("i4")
    graph = sparse.csr_array((amounts, (tails, tips)), (source + 1, source + 1))
    residual = graph - maximum_flow(graph, source, sink).flow
    reached = np.zeros(source + 1, bool)
    reached[breadth_first_order(residual > 0, source, return_predecessors=False)] = True
    return reached[:column], reached[column:group], reached[group:sink]
