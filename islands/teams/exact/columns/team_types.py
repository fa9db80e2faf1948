"""Teams that nothing tells apart share their columns. This finds them, and their possible sizes."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from problems import model as kinds
from problems.jit.arrays import Floats, Ints, Longs
from problems.model import Model, Term


class TeamType(NamedTuple):
    """Teams that differ in name only. The first stands for them all."""

    teams: list[int]
    sizes: range  # how many seats may be filled, if any is
    may_be_empty: bool


def team_types(model: Model) -> list[TeamType]:
    """The types of the model's teams."""
    places = [sparse.csc_array(_listed(model, t)) for t in model.terms if t.kind == kinds.PLACES]
    by_seat = [term.rows for term in model.terms if term.kind == kinds.SEATS]
    groups = [term.limit.groups for term in model.terms if kinds.is_limited(term)]
    named = {term.team for term in model.terms}
    alike: dict[object, list[int]] = {}
    for team in range(len(model.min_size)):
        seats = slice(model.first_seat[team], model.first_seat[team + 1])
        traits = (
            (model.min_size[team], model.multi_role[team], team if team in named else None),
            tuple(each[seats].tobytes() for each in (model.seat_pool, *by_seat)),
            tuple(each[team] for each in groups),
            tuple(
                part[table.indptr[team] : table.indptr[team + 1]].tobytes()
                for table in places
                for part in (table.indices, table.data)
            ),
        )
        alike.setdefault(traits, []).append(team)
    return [_team_type(model, teams) for teams in alike.values()]


def _team_type(model: Model, teams: list[int]) -> TeamType:
    seats, team = np.diff(model.first_seat), teams[0]
    fewest, most = int(model.min_size[team]), int(seats[team])
    if not model.multi_role.any():  # The other teams can take only so many, and need some.
        most = min(most, int(model.people - model.min_size.sum()) + fewest)
        if model.place_everyone:
            fewest = max(fewest, int(model.people - seats.sum() + seats[team]))
    return TeamType(teams, range(max(fewest, 1), most + 1), fewest == 0)


def block_ends(model: Model, team: int, size: int) -> Longs:
    """For each of a team's first `size` seats, where the run of seats that are alike ends."""
    if model.multi_role[team]:
        return np.arange(1, size + 1)
    alike = model.seat_kind[model.first_seat[team] :][:size]
    return np.searchsorted(alike, alike, side="right")


def possible_teams(model: Model, types: list[TeamType]) -> float:
    """About how many columns there are in all."""
    pool_sizes, total = np.diff(model.pool_start), 0
    for each in types:
        pools = model.seat_pool[model.first_seat[each.teams[0]] :]
        for size in each.sizes:
            ends, seats = np.unique(block_ends(model, each.teams[0], size), return_counts=True)
            total += math.prod(map(math.comb, pool_sizes[pools[ends - 1]].tolist(), seats.tolist()))
            if total > 10**100:
                return np.inf
    return float(total)


def by_member(model: Model, term: Term, team: int) -> Floats:
    """What each person adds in this team, for a term of the kind TOTAL or PLACES."""
    added = term.numbers[:-1].copy()
    if term.kind == kinds.PLACES:
        here: Ints = np.flatnonzero(term.items == team)
        added[np.searchsorted(term.starts, here, side="right") - 1] += term.amounts[here]
    return added


def _listed(model: Model, term: Term) -> sparse.csr_array:
    shape = (model.people, len(model.min_size))
    return sparse.csr_array((term.amounts, term.items, term.starts), shape, copy=True)
