"""How many rematches no teams can avoid. Each count is a proof, and the greatest is taken."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from problems.context import ProblemContext
from problems.jit.arrays import Longs
from problems.model import LINKS, Model, Term
from problems.objectives.rematches import met_before, past_rounds
from problems.spec.criteria import ObjectiveSpec, RematchesSpec
from problems.wording import counted

Count = tuple[int, str]  # a number of rematches, and why


def fewest_rematches(
    spec: ObjectiveSpec, context: ProblemContext, model: Model, rules: list[Term]
) -> Count:
    """A lower bound for teams that keep the rules. `model` and `rules` are those of one round."""
    assert isinstance(spec, RematchesSpec)
    past, rounds = past_rounds(spec, context), context.rounds
    met = met_before(past, len(context.seating.eligible))
    if model.people > met.shape[0]:  # With `most_teams`, only the count of all pairs holds.
        return _too_few_pairs(_pairs(_smallest(model)).sum(), _unmet(met), rounds)
    counts = [list(_counts(*section, model, met, past, rounds)) for section in _sections(model)]
    best = [max(each, key=lambda count: count[0]) for each in counts]
    if len(best) > 1:
        best = [(sum(count for count, _ in best), f"in one section, {max(best)[1]}")]
    return max(best[0], _kept_together(rules, met, rounds), key=lambda count: count[0])


def _sections(model: Model) -> list[tuple[Longs, Longs]]:
    """The people and the teams of each part of the problem that has nobody of another."""
    pool_of_team = model.seat_pool[model.first_seat[:-1]]
    one_pool_a_team = (model.seat_pool == pool_of_team[model.seat_team]).all()
    if one_pool_a_team and len(model.pool_people) == model.people:
        return [
            (np.flatnonzero(model.in_pool[pool, :-1]), np.flatnonzero(pool_of_team == pool))
            for pool in np.unique(pool_of_team)
        ]
    return [(np.arange(model.people), np.arange(len(pool_of_team)))]


def _counts(
    people: Longs,
    teams: Longs,
    model: Model,
    met: sparse.csr_array,
    past: list[sparse.csr_array],
    rounds: int,
) -> Iterator[Count]:
    met, sizes = met[people][:, people], _smallest(model)[teams]
    if not model.place_everyone:
        yield _too_few_pairs(_pairs(sizes).sum(), _unmet(met), rounds)
        return
    smallest = max(sizes.min(), 1)
    sizes = _evenest(len(people), sizes, np.diff(model.first_seat)[teams])
    yield _too_few_pairs(_pairs(sizes).sum(), _unmet(met), rounds)
    short = (rounds * (smallest - 1) - (len(people) - 1 - np.diff(met.indptr))).clip(min=0)
    yield (int(short.sum()) + 1) // 2, "some people have too few others left to meet"
    why = (
        f"{counted(len(teams), 'team is', 'teams are')} too few to part the members of a larger one"
    )
    yield (rounds - 1) * _stay_together(sizes, len(teams)), why
    for members in (members[people] for members in past):
        if members.sum(axis=1).max() == 1:
            yield rounds * _stay_together(members.sum(axis=0).astype(int), len(teams)), why
    if len(model.pool_people) == model.people and len(people) == model.people:
        yield _by_quota(model, met, rounds)


def _smallest(model: Model) -> Longs:
    return np.where(model.multi_role, 1, model.min_size).astype(int)


def _pairs(sizes: Longs) -> Longs:
    return sizes * (sizes - 1) // 2


def _unmet(met: sparse.csr_array) -> int:
    return int(met.shape[0] * (met.shape[0] - 1) - met.sum()) // 2


def _evenest(people: int, fewest: Longs, most: Longs) -> Longs:
    """The most even sizes within the limits. They have the least sum of any convex function."""
    level = 0
    while level < most.max() and np.clip(level + 1, fewest, most).sum() <= people:
        level += 1
    sizes = np.clip(level, fewest, most)
    sizes[np.flatnonzero((sizes == level) & (sizes < most))[: max(people - sizes.sum(), 0)]] += 1
    return sizes


def _too_few_pairs(in_a_round: int, unmet: int, rounds: int) -> Count:
    made = f"the teams make {counted(rounds * in_a_round, 'pair')} of teammates"
    return max(int(rounds * in_a_round - unmet), 0), f"{made}, but only {unmet:,} can be new"


def _stay_together(sizes: Longs, teams: int) -> int:
    """The fewest pairs of groups of these sizes that share one of so many teams."""
    each, more = np.divmod(sizes, teams)
    return int((teams * _pairs(each) + more * each).sum())


def _by_quota(model: Model, met: sparse.csr_array, rounds: int) -> Count:
    """With every seat filled, it is known how many pairs join each two pools."""
    if model.min_size.sum() < len(model.seat_team):
        return 0, ""
    seats = sparse.csr_array((np.ones(len(model.seat_team)), (model.seat_team, model.seat_pool)))
    pools = sparse.csr_array(model.in_pool[: seats.shape[1], :-1], dtype=float)
    sizes = pools.sum(axis=1)
    made = (seats.T @ seats).toarray() - np.diag(seats.sum(axis=0))
    unmet = np.outer(sizes, sizes) - np.diag(sizes) - (pools @ met @ pools.T).toarray()
    surplus = int((rounds * made - unmet).clip(min=0).sum()) // 2
    return surplus, "the quotas join more pairs of some groups than can be new"


def _kept_together(rules: list[Term], met: sparse.csr_array, rounds: int) -> Count:
    forced = sparse.csr_array(met.shape)
    for rule in (rule for rule in rules if rule.kind == LINKS and rule.weight < 0):
        forced += sparse.csr_array((rule.amounts, rule.items, rule.starts), met.shape)
    forced = forced.minimum(1)
    count = int((rounds - 1) * forced.sum() + (forced * met).sum()) // 2
    return count, "the rules keep people together"
