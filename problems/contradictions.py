"""Rules that no teams could keep, named before the search.

Deciding that in general is as hard as the search. Each check here is a proof, so a problem that
has a feasible solution is never refused; one that has none may still pass.
"""

from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from problems.arrays import Longs
from problems.errors import InputError
from problems.model import EVERY_TEAM, TeamSeats
from problems.objectives.bounds import extreme_sums
from problems.rules import Bond, Bound
from problems.seating import Seating
from problems.setting import Setting
from problems.staffing import match
from problems.wording import between, counted, listed

ROUNDING = 1e-9


@dataclass(eq=False)
class _Group:
    """People who must share a team, which may be a certain one, and the rules that say so."""

    people: list[int]
    team: int | None = None
    rules: list[Bond] = field(default_factory=list)


def check_rules(rules: list[Bond | Bound], setting: Setting) -> None:
    """Refuse rules that contradict each other, the sizes or the pools."""
    bonds = [rule for rule in rules if isinstance(rule, Bond)]
    bounds = [rule for rule in rules if isinstance(rule, Bound)]
    shapes = Counter(setting.seating.teams)
    for bound in bounds:
        _check_reach(bound, shapes, setting.seating)
    _check_supply(bounds, setting.seating)
    groups = _groups(bonds, setting)
    for group in dict.fromkeys(groups.values()):
        _check_room(group, shapes, setting)
        _check_excess(group, bounds, setting)
    for bond in bonds:
        if bond.kind == "apart":
            _check_apart(bond, groups, shapes, setting)


def _clash(rules: list[Bond] | list[Bond | Bound], why: str) -> InputError:
    *others, last = {id(rule): rule for rule in rules}.values()
    beside = listed(f"{rule.label!r} ({rule.entry.place})" for rule in others)
    return last.entry.error(f"{last.label!r} cannot hold{' with ' * bool(others)}{beside}: {why}.")


def _groups(bonds: list[Bond], setting: Setting) -> dict[int, _Group]:
    """By person. A team takes part under the key -1 - team, so that fixing people joins them."""
    groups: dict[int, _Group] = {}
    for bond in (bond for bond in bonds if bond.kind != "apart"):
        keys = [*bond.people.tolist(), *(-1 - bond.teams[:1]).tolist()]
        joined = _Group([])
        for group in dict.fromkeys(groups.get(key) or _alone(key) for key in keys):
            joined.people += group.people
            joined.rules += group.rules
            if group.team is not None and joined.team is not None:
                one, other = (setting.seating.names[each.team or 0] for each in (joined, group))
                rules = [rule for key in keys if key in groups for rule in groups[key].rules]
                raise _clash([*rules, bond], f"someone would be in both {one} and {other}")
            joined.team = joined.team if group.team is None else group.team
        joined.rules.append(bond)
        groups |= dict.fromkeys(joined.people, joined)
        if joined.team is not None:
            groups[-1 - joined.team] = joined
    return groups


def _alone(key: int) -> _Group:
    return _Group([key]) if key >= 0 else _Group([], -1 - key)


def _may_sit(people: Longs, team: TeamSeats, seating: Seating) -> np.ndarray:
    """By person and seat."""
    within = {}
    for number in set(team.pools):
        pool = seating.pools[number].people
        within[number] = pool[np.searchsorted(pool, people).clip(max=len(pool) - 1)] == people
    return np.column_stack([within[number] for number in team.pools])


def _check_room(group: _Group, shapes: Counter[TeamSeats], setting: Setting) -> None:
    seating, people = setting.seating, np.array(group.people)
    if (unfit := people[~np.isin(people, seating.eligible)]).size:
        raise _clash(group.rules, f"no role is open to {setting.roster.named(unfit)}")
    teams = list(shapes) if group.team is None else [seating.teams[group.team]]
    for team in teams:
        if len(people) <= len(team.pools):
            allowed = _may_sit(people, team, seating)
            if allowed.all() or (match([np.flatnonzero(row) for row in allowed]) >= 0).all():
                return
    largest = max(len(team.pools) for team in teams)
    who = setting.roster.named(people)
    where = "no team has" if group.team is None else f"{seating.names[group.team]} does not have"
    if len(people) > largest:
        raise _clash(group.rules, f"{where} {len(people)} seats, for {who}")
    raise _clash(group.rules, f"{where} seats that are open to {who}")


def _check_excess(group: _Group, bounds: list[Bound], setting: Setting) -> None:
    for bound in bounds:
        if bound.team in (EVERY_TEAM, group.team) and bound.high < np.inf:
            total = bound.numbers[group.people].sum()
            if total > bound.high + ROUNDING and bound.numbers.min() >= 0:
                why = f"{setting.roster.named(group.people)} alone make {total:g}"
                raise _clash([*group.rules, bound], why)


def _check_apart(
    bond: Bond, groups: dict[int, _Group], shapes: Counter[TeamSeats], setting: Setting
) -> None:
    seating, roster = setting.seating, setting.roster
    bound = [person for person in bond.people.tolist() if person in groups]
    for one, other in combinations(bound, 2):
        if groups[one] is groups[other]:
            why = f"{roster.named([one, other])} would share a team"
            raise _clash([*groups[one].rules, bond], why)
    if not seating.place_everyone:
        return
    # Teams of one shape are alike, so no more of them are needed than there are people.
    teams = [
        np.repeat(_may_sit(bond.people, team, seating).any(axis=1)[:, None], count, axis=1)
        for team, count in ((team, min(count, len(bond.people))) for team, count in shapes.items())
    ]
    if (match([np.flatnonzero(row) for row in np.hstack(teams)]) < 0).any():
        raise _clash([bond], f"too few teams are open to these {len(bond.people)} people")


def _reach(bound: Bound, team: TeamSeats, seating: Seating) -> tuple[float, float]:
    """The least and the most that the team's sum can be."""
    seats = Counter(team.pools)
    fewest = 1 if team.multi_role else team.min_size
    anyone = np.unique(np.concatenate([seating.pools[pool].people for pool in seats]))
    low, high = extreme_sums(bound.numbers[anyone], fewest, len(team.pools))
    if len(seats) == 1:
        return low, high
    by_pool = [
        extreme_sums(
            bound.numbers[seating.pools[pool].people], count * (not team.multi_role), count
        )
        for pool, count in seats.items()
    ]
    return max(low, sum(low for low, _ in by_pool)), min(high, sum(high for _, high in by_pool))


def _check_reach(bound: Bound, shapes: Counter[TeamSeats], seating: Seating) -> None:
    for team in shapes if bound.team == EVERY_TEAM else [seating.teams[bound.team]]:
        low, high = _reach(bound, team, seating)
        if high < bound.low - ROUNDING or low > bound.high + ROUNDING:
            name = seating.names[seating.teams.index(team) if bound.team < 0 else bound.team]
            limit = between(None, high) if high < bound.low else between(low, None)
            raise _clash([bound], f"whoever is chosen, {name} has {limit}")


def _check_supply(bounds: list[Bound], seating: Seating) -> None:
    """Compare what the teams ask for between them with what the people have between them."""
    by_column: dict[str, list[Bound]] = {}
    for bound in bounds:
        by_column.setdefault(bound.column, []).append(bound)
    for same in by_column.values():
        lows, highs = np.full(len(seating.teams), -np.inf), np.full(len(seating.teams), np.inf)
        for bound in same:
            teams = slice(None) if bound.team == EVERY_TEAM else bound.team
            lows[teams] = np.maximum(lows[teams], bound.low)
            highs[teams] = np.minimum(highs[teams], bound.high)
        if (lows > highs).any():
            raise _clash([*same], "they leave no number that keeps them all")
        for teams_, people, where in _markets(seating):
            _check_market(same, lows, highs, teams_, people, where, seating)


def _markets(seating: Seating) -> list[tuple[Longs, Longs, str]]:
    """Teams with the people they draw on: all of them, and those of each section."""
    markets = [(np.arange(len(seating.teams)), seating.eligible.astype(np.int64), "")]
    homes = np.array([team.pools[0] if len(set(team.pools)) == 1 else -1 for team in seating.teams])
    if len(seating.pools) > 1 and homes.min() >= 0 and not any(t.roles for t in seating.teams):
        for number, pool in enumerate(seating.pools):
            markets.append((np.flatnonzero(homes == number), pool.people, f" of {pool.label}"))
    return markets


def _check_market(
    same: list[Bound],
    lows: np.ndarray,
    highs: np.ndarray,
    teams: Longs,
    people: Longs,
    where: str,
    seating: Seating,
) -> None:
    for limits, sign, verb in ((lows, 1, "need"), (highs, -1, "allow")):
        limited = teams[np.isfinite(limits[teams])]
        seats = [seating.teams[team] for team in limited]
        fewest = sum(1 if team.multi_role else team.min_size for team in seats)
        if seating.place_everyone and len(limited) == len(teams):
            fewest = len(people)
        most = sum(len(team.pools) for team in seats)
        best = sign * extreme_sums(sign * same[0].numbers[people], fewest, most)[1]
        if sign * (asked := limits[limited].sum()) > sign * best + ROUNDING * max(1, abs(best)):
            have = between(None, best) if sign > 0 else between(best, None)
            why = f"{counted(len(limited), 'team')}{where} {verb} {asked:g} in all"
            raise _clash([*same], f"{why}, but would have {have}")
