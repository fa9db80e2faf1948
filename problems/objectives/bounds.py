"""Bounds on a term over all solutions, from the model alone.

They frame the hypervolume and scale the compromise distance, so they must hold for every solution
and never depend on a search. They need not be reached.
"""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np
from scipy import sparse

from problems import model as kinds
from problems.jit.arrays import Floats, Floats2
from problems.model import EVERY_TEAM, Model, Term

Range = tuple[float, float]
ROWS_AT_ONCE = 256


def term_range(model: Model, term: Term) -> Range:
    """The least and the most that a term can add to its objective, weight included."""
    fewest = np.where(model.multi_role, 1, model.min_size)
    most = np.diff(model.first_seat)
    shares = _shares(model, term, int(fewest.min()), int(most.max()))

    @cache
    def by_size(few: int, many: int) -> Range:
        return _sum_of(shares, few, many) if shares else BY_SIZE[term.kind](term, few, many)

    teams = range(len(most)) if term.team == EVERY_TEAM else [term.team]
    ranges = np.array([by_size(fewest[team], most[team]) for team in teams], float)
    if not model.place_everyone or term.kind == kinds.SEATS:
        _narrow_to_pools(model, term, list(teams), ranges)
    if term.worst:
        low, high = np.sort(term.weight * (ranges + term.constant)).max(axis=0)
        return float(low), float(high)
    low, high = ranges.sum(axis=0)
    if shares and term.team == EVERY_TEAM:
        seated = model.people if model.place_everyone else fewest.sum()
        overall = _sum_of(shares, seated, most.sum())
        low, high = max(low, overall[0]), min(high, overall[1])
    low, high = sorted(term.weight * (end + term.constant) for end in (low, high))
    return float(low), float(high)


def extreme_sums(numbers: Floats, fewest: int, most: int) -> Range:
    """The least and the greatest sum of between `fewest` and `most` of the numbers."""
    low, high = _row_extremes(np.sort(numbers)[None], fewest, most)
    return float(low[0]), float(high[0])


def _row_extremes(ascending: Floats2, fewest: int, most: int) -> tuple[Floats, Floats]:
    smallest, largest = ascending[:, :most], ascending[:, ::-1][:, :most]
    return (
        smallest[:, :fewest].sum(axis=1) + np.minimum(smallest[:, fewest:], 0).sum(axis=1),
        largest[:, :fewest].sum(axis=1) + np.maximum(largest[:, fewest:], 0).sum(axis=1),
    )


def _sum_of(shares: tuple[Floats, Floats], fewest: int, most: int) -> Range:
    return extreme_sums(shares[0], fewest, most)[0], extreme_sums(shares[1], fewest, most)[1]


def _shares(model: Model, term: Term, fewest: int, most: int) -> tuple[Floats, Floats] | None:
    """For a measure that is a sum over members, the least and the most each person brings."""
    if term.kind == kinds.TOTAL:
        return term.numbers[:-1], term.numbers[:-1]
    if term.kind == kinds.PLACES:
        shape = (model.people, len(model.min_size))
        listed = sparse.csr_array((term.amounts, term.items, term.starts), shape, copy=True)
        elsewhere = term.numbers[:-1]
        return elsewhere + listed.min(axis=1).toarray(), elsewhere + listed.max(axis=1).toarray()
    if term.kind == kinds.LINKS:
        return -_best_links(term, -1, most - 1) / 2, _best_links(term, 1, most - 1) / 2
    if term.kind != kinds.PAIRS:
        return None
    parts = []
    for first in range(0, model.people, ROWS_AT_ONCE):
        rows = term.table[:-1, :-1][first : first + ROWS_AT_ONCE].copy()
        np.fill_diagonal(rows[:, first:], np.inf)
        parts.append(_row_extremes(np.sort(rows)[:, :-1], fewest - 1, most - 1))
    low, high = np.concatenate(parts, axis=1) / 2
    return low, high


def _best_links(term: Term, sign: int, partners: int) -> Floats:
    people = len(term.starts) - 1
    owner = np.repeat(np.arange(people), np.diff(term.starts))
    gains = np.maximum(sign * term.amounts, 0)
    kept = np.arange(len(owner)) - term.starts[owner] < partners
    return np.bincount(owner, gains[np.lexsort((-gains, owner))] * kept, people).astype(float)


def _narrow_to_pools(model: Model, term: Term, teams: list[int], ranges: Floats2) -> None:
    """Where seats draw on a few people each, their pools bound a team better than its size."""

    def members(pool: int) -> np.ndarray:
        return model.pool_people[model.pool_start[pool] : model.pool_start[pool + 1]]

    @cache
    def between(one: int, other: int) -> Range:
        block = term.table[np.ix_(members(one), members(other))]
        block = block[members(one)[:, None] != members(other)]
        return (block.min(), block.max()) if block.size else (0.0, 0.0)

    for place, team in enumerate(teams):
        seats = range(model.first_seat[team], model.first_seat[team + 1])
        pools = model.seat_pool[seats].tolist()
        if term.kind == kinds.SEATS:
            levels = [term.table[term.rows[seat], members(model.seat_pool[seat])] for seat in seats]
            parts = np.array([(level.min(), level.max()) for level in levels])
        elif len(set(pools)) == 1:
            continue
        elif term.kind == kinds.TOTAL:
            levels = [term.numbers[members(pool)] for pool in pools]
            parts = np.array([(level.min(), level.max()) for level in levels])
        elif term.kind == kinds.PAIRS:
            parts = np.array([between(*sorted(pair)) for pair in combinations(pools, 2)])
        else:
            return
        if model.multi_role[team] and term.kind != kinds.SEATS:
            parts = np.column_stack([np.minimum(parts[:, 0], 0), np.maximum(parts[:, 1], 0)])
        low, high = parts.sum(axis=0)
        ranges[place] = max(low, ranges[place, 0]), min(high, ranges[place, 1])


def _known(term: Term) -> Floats:
    return term.numbers[~np.isnan(term.numbers)]


def _mean_gap(term: Term, fewest: int, most: int) -> Range:
    gaps = _known(term) - term.low
    counted = max(1, fewest - (len(term.numbers) - 1 - len(gaps)))
    return 0, max(map(abs, extreme_sums(gaps, counted, counted))) / counted


def _spread(term: Term, fewest: int, most: int) -> Range:
    return 0, float(np.ptp(_known(term))) if most > 1 and len(_known(term)) else 0


def _distance(term: Term, fewest: int, most: int) -> Range:
    table = term.table[:-1, :-1]
    longest = table.max()
    shortest = table.min(where=~np.eye(len(table), dtype=bool), initial=longest)
    edges = np.array([fewest - 1, most - 1])
    few, many = edges if term.kind == kinds.TREE else edges > 0
    return few * shortest, many * longest


def _disagreement(term: Term, fewest: int, most: int) -> Range:
    """With m answers to a question, observed disagreement is under m/(m - 1) of the expected."""
    raters = 2 if (term.answers[:-1] < 0).any() else max(2, fewest)
    answers = most * term.answers.shape[1]
    return -1, (answers - 1) / answers * raters / (raters - 1) - 1 if most > 1 else -1


def _mix(term: Term, fewest: int, most: int) -> Range:
    """No mix is worse than a team of the rarest value alone."""
    return 0, np.floor(2 * most * (1 - term.by_code.min(initial=1)) + 1e-9) if most > 1 else 0


def _repeats(term: Term, fewest: int, most: int) -> Range:
    blanks = (term.codes[:-1] < 0).sum()
    return max(0, fewest - blanks - len(term.by_code)), most - 1


BY_SIZE: dict[int, Callable[[Term, int, int], Range]] = {
    kinds.MEAN: _mean_gap,
    kinds.RANGE: _spread,
    kinds.SEATS: lambda term, fewest, most: (-np.inf, np.inf),
    kinds.DIAMETER: _distance,
    kinds.TREE: _distance,
    kinds.ALPHA: _disagreement,
    kinds.MIX: _mix,
    kinds.REPEATS: _repeats,
    kinds.LONE: lambda term, fewest, most: (0, extreme_sums(term.by_code, 0, most)[1]),
    kinds.ALIKE: lambda term, fewest, most: (0, most - 1),
    kinds.OVERLAP: lambda term, fewest, most: (0, term.low),
}
