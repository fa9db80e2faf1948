"""The true front, by trying every solution. The islands share out the branches."""

import math

import numpy as np

from islands.engine.adapter import Traits, UnsuitableAlgorithm
from islands.teams import work_budget
from islands.teams.algorithms.base import Algorithm
from islands.teams.local_search.search import LocalSearch
from islands.teams.workspace import WorkerConfig, Workspace
from operators.construction.enumeration import UNTRIED, Walk, walk_on
from problems import model as kinds
from problems.jit.arrays import Flags
from problems.model import Model
from problems.problem import Problem

BRANCHES_AN_ISLAND = 200  # enough for the islands to get about equal work
LONGEST_SECONDS = 4 * 3600  # a longer enumeration is refused, unless that much time is given


class Exhaustive(Algorithm):
    """A depth-first walk over the seats. Each island takes its share of the tree's branches."""

    traits = Traits(runs_alone=True, finite=True, enumerates=True)

    @staticmethod
    def notes(model: Model) -> tuple[str, ...]:
        return (f"exhaustive has {_choices_in_words(model)} to try.",)

    @staticmethod
    def check(
        problem: Problem, searched: tuple[int, ...], config: WorkerConfig, cores: int
    ) -> None:
        time = config.settings.time
        # The estimate is rough, so only what is far beyond a given time is refused.
        if seconds_to_try(config.model) / cores > (10 * time if time else LONGEST_SECONDS):
            raise UnsuitableAlgorithm(
                f"exhaustive would have to try {_choices_in_words(config.model)}, which cannot "
                f"finish in {f'{time:g} seconds' if time else 'hours'}."
            )

    def __init__(self, workspace: Workspace, local_search: LocalSearch) -> None:
        super().__init__(workspace, local_search)
        model, parts = workspace.model, workspace.settings.islands or 1
        seat, team = np.arange(workspace.seats), model.seat_team
        kind_end = np.searchsorted(model.seat_kind, model.seat_kind, side="right")
        required_end = np.minimum(kind_end, (model.first_seat[:-1] + model.min_size)[team])
        takes_first = np.isin(seat, model.first_seat[:-1][_interchangeable(model)])
        options = (
            np.diff(model.pool_start)[model.seat_pool]
            / np.bincount(model.seat_kind)[model.seat_kind]
        )
        branches = np.cumsum(np.log(np.where(takes_first, 1, np.maximum(options, 1))))
        self.walk = Walk(
            choice=np.zeros(workspace.seats),
            depth=0,
            branch=0,
            split_depth=int(np.searchsorted(branches[:-1], np.log(BRANCHES_AN_ISLAND * parts))),
            part=0,
            parts=parts,
            takes_first=takes_first,
            like_after=np.maximum(required_end - seat - 1, 0),
            needed_after=(model.min_size.sum() - np.cumsum(model.min_size))[team],
        )
        self.steps = int(
            2 * work_budget.GENERATION_NANOSECONDS / work_budget.evaluation_cost(model)
        )

    def begin_epoch(self) -> None:
        walk, workspace = self.walk, self.workspace
        place = workspace.memory.get("walk", np.append([0, 0], np.full(workspace.seats, UNTRIED)))
        walk.depth, walk.branch, walk.choice = place[0], place[1], place[2:]
        walk.part = workspace.island.number

    def generation(self) -> None:
        walk, workspace, steps = self.walk, self.workspace, self.steps
        while steps and not self.finished():
            workspace.make_room()
            steps = walk_on(workspace.scorer, walk, workspace.ranking, workspace.archive, steps)
        workspace.memory["walk"] = np.append([walk.depth, walk.branch], walk.choice)

    def finished(self) -> bool:
        return self.walk.depth < 0


def _interchangeable(model: Model) -> Flags:
    """By team: it and the rest of its round differ in name only, and hold all who are left."""
    teams = np.split(model.seat_pool, model.first_seat[1:-1])
    in_a_round = len(teams) // model.rounds
    limits = {term.limit for term in model.terms if kinds.is_limited(term)}
    named = any(
        term.team != kinds.EVERY_TEAM
        or term.kind in (kinds.PLACES, kinds.SEATS)
        or len(set(term.limit.groups[:-1])) > 1
        for term in model.terms
    )
    separate_pools = (model.in_pool[:, :-1].sum(axis=0) == 1).all()
    if named or not model.place_everyone or not separate_pools:
        return np.zeros(len(teams), bool)
    like_last = [
        np.array_equal(teams[team], teams[in_a_round - 1])
        and model.min_size[team] == model.min_size[-1] > 0
        and all(limit.groups[team] == limit.groups[in_a_round - 1] for limit in limits)
        for team in range(in_a_round)
    ]
    return np.tile(np.logical_and.accumulate(like_last[::-1])[::-1], model.rounds)


def count_choices(model: Model) -> float:
    """How many solutions there are to try, at most; infinite beyond 10^300.

    It is exact but for pools that overlap, where one person may be counted in two seats.
    """
    first = np.unique(model.seat_kind, return_index=True)[1]
    if len(model.seat_team) > 2000 and len(model.min_size) > 1:
        return math.inf
    total = 1
    for pool, people in enumerate(np.diff(model.pool_start).tolist()):
        ways = {0: 1}  # by how many of the pool are taken
        for seat in first[model.seat_pool[first] == pool]:
            team, most = (
                model.seat_team[seat],
                int((model.seat_kind == model.seat_kind[seat]).sum()),
            )
            if model.multi_role[team]:
                total *= math.comb(people + most - 1, most)
                continue
            after: dict[int, int] = {}
            for taken, count in ways.items():
                for size in range(
                    min(int(model.min_size[team]), most), min(most, people - taken) + 1
                ):
                    after[taken + size] = after.get(taken + size, 0) + count * math.comb(
                        people - taken, size
                    )
            ways = after
        total *= (
            ways[people]
            if model.place_everyone and people in ways and _alone(model, pool)
            else sum(ways.values())
        )
    total //= math.factorial(int(_interchangeable(model).sum()) // model.rounds) ** model.rounds
    return float(total) if total < 10**300 else math.inf


def _choices_in_words(model: Model) -> str:
    """How many solutions `exhaustive` has to try, as in "1,200 choices"."""
    count = count_choices(model)
    amount = (
        f"{count:,.0f}" if count < 1e15 else f"{count:.1e}" if count < math.inf else "countless"
    )
    return f"{amount} {'choice' if count == 1 else 'choices'}"


def _alone(model: Model, pool: int) -> bool:
    """Whether the pool shares nobody with another."""
    return bool((model.in_pool[:, :-1][:, model.in_pool[pool, :-1]].sum(axis=0) == 1).all())


def seconds_to_try(model: Model) -> float:
    """About how long one core takes to try them all."""
    return count_choices(model) * (100 + work_budget.evaluation_cost(model)) / 1e9
