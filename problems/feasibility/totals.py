"""Finds bounds on a team's totals and counts that no choice of people can meet."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from problems.jit.arrays import Floats, Longs
from problems.model import EVERY_TEAM, TeamSeats
from problems.model.terms.extremes import extreme_sums
from problems.objectives.rules import Bound, clash
from problems.teams.seats import SeatPlan
from problems.teams.staffing import fewest_members
from problems.wording import between, counted

ROUNDING = 1e-9


class _Scope(NamedTuple):
    """Some teams and the people who can fill them: the whole problem, or one section."""

    teams: Longs
    people: Longs
    label: str


def check_bounds(bounds: list[Bound], seating: SeatPlan) -> None:
    """Check each team's bounds alone, and then their sum against what the people can supply."""
    by_column: dict[bytes, list[Bound]] = {}
    for bound in bounds:
        by_column.setdefault(bound.numbers.tobytes(), []).append(bound)
        shapes = seating.teams if bound.team == EVERY_TEAM else [seating.teams[bound.team]]
        for team in dict.fromkeys(shapes):
            if team.min_size:  # any other team can keep the bound by staying empty
                _check_team(bound, team, seating)
    for same in by_column.values():
        lows, highs = np.full(len(seating.teams), -np.inf), np.full(len(seating.teams), np.inf)
        for bound in same:
            teams = slice(None) if bound.team == EVERY_TEAM else bound.team
            lows[teams] = np.maximum(lows[teams], bound.low)
            highs[teams] = np.minimum(highs[teams], bound.high)
        if any(seating.teams[team].min_size for team in np.flatnonzero(lows > highs)):
            raise clash(same, "no number keeps them all")
        for scope in _scopes(seating):
            _check_scope(same, lows, 1, scope, seating)
            _check_scope(same, highs, -1, scope, seating)


def _check_team(bound: Bound, team: TeamSeats, seating: SeatPlan) -> None:
    seats = Counter(team.pools)
    pools = [seating.pools[pool].people for pool in seats]
    anyone = np.unique(np.concatenate(pools))
    low, high = extreme_sums(bound.numbers[anyone], fewest_members(team), len(team.pools))
    if len(seats) > 1:
        by_pool = [
            extreme_sums(bound.numbers[pool], 0 if team.multi_role else count, count)
            for pool, count in zip(pools, seats.values(), strict=True)
        ]
        least, most = np.sum(by_pool, axis=0)
        low, high = max(low, least), min(high, most)
    if _falls_short(high, bound.low) or _falls_short(bound.high, low):
        name = seating.names[seating.teams.index(team) if bound.team == EVERY_TEAM else bound.team]
        limit = between(None, high) if high < bound.low else between(low, None)
        raise clash([bound], f"whoever is chosen, {name} has {limit}")


def _falls_short(have: float, need: float) -> bool:
    return have < need - ROUNDING * max(1, min(abs(have), abs(need)))


def _scopes(seating: SeatPlan) -> list[_Scope]:
    """The whole problem, and also each section if every team lies within one."""
    scopes = [_Scope(np.arange(len(seating.teams)), seating.eligible.astype(np.int64), "")]
    in_one = all(len(set(team.pools)) == 1 and not team.roles for team in seating.teams)
    if in_one and len(seating.pools) > 1:
        homes = np.array([team.pools[0] for team in seating.teams])
        for number, pool in enumerate(seating.pools):
            scopes.append(_Scope(np.flatnonzero(homes == number), pool.people, pool.label))
    return scopes


def _waived(lows: Floats, scope: _Scope, seating: SeatPlan) -> Floats:
    """Lower limits whose sum holds whichever optional teams run.

    As few of those teams as can seat everyone keep their limits, and they are the least ones.
    """
    seats = np.array([len(seating.teams[team].pools) for team in scope.teams])
    optional = np.array([not seating.teams[team].min_size for team in scope.teams])
    unseated = len(scope.people) * seating.place_everyone - seats[~optional].sum()
    needed = np.searchsorted(np.cumsum([0, *np.sort(seats[optional])[::-1]]), unseated)
    teams = scope.teams[optional]
    spared = teams[np.argsort(lows[teams], kind="stable")[needed:]]
    lows = lows.copy()
    lows[spared] = lows[spared].clip(max=0)
    return lows


def _check_scope(
    bounds: list[Bound], limits: Floats, sign: int, scope: _Scope, seating: SeatPlan
) -> None:
    """Refuse limits whose sum over the scope's teams its people cannot meet.

    `limits` has one entry for each team: lower limits if `sign` is 1, and upper limits if it is -1.
    """
    limits = sign * _waived(sign * limits, scope, seating)
    limited = scope.teams[np.isfinite(limits[scope.teams])]
    teams = [seating.teams[team] for team in limited]
    fewest, most = sum(map(fewest_members, teams)), sum(len(team.pools) for team in teams)
    if seating.place_everyone and len(limited) == len(scope.teams):
        fewest = len(scope.people)
    best = sign * extreme_sums(sign * bounds[0].numbers[scope.people], fewest, most)[1]
    if _falls_short(sign * best, sign * (asked := limits[limited].sum())):
        who = counted(len(teams), "team")
        who = who if all(team.min_size for team in teams) else "the teams that run"
        who += f" of {scope.label}" * bool(scope.label)
        verb, have = ("need", between(None, best)) if sign > 0 else ("allow", between(best, None))
        raise clash(bounds, f"{who} would {verb} {asked:.12g} in all, but have {have}")
