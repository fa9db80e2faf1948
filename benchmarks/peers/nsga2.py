"""pymoo's NSGA-II with our compiled objectives and compiled operators that keep teams valid.

It runs once on every core, and is scored on an archive of all that those runs evaluated.
"""

import time
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from typing import Any, NamedTuple

import moocore
import numba
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.sampling import Sampling
from pymoo.core.termination import NoTermination

import islands
from benchmarks.peers.agreement import check_agreement
from operators.pareto.subset_selection import selected_rows
from operators.rng import Rng
from operators.scoring.evaluation import evaluate, new_scorer
from operators.variation.sampling import fill_in, new_builder
from problems.cores import local_cores
from problems.jit.arrays import Flags2, Floats, Floats2, Ints, Ints2
from problems.model import NOBODY, Model

NAME = "pymoo NSGA-II"
MODULE = "pymoo.algorithms.moo.nsga2"
TRIES = 16  # to find a swap that is allowed


class Setting(NamedTuple):
    population: int
    crossover: float

    def __str__(self) -> str:
        return f"{NAME}, population {self.population}, crossover {self.crossover:g}"


PUBLISHED = Setting(80, 0.2)
SETTINGS = (Setting(24, 0.2), PUBLISHED, Setting(200, 0.9))


class Answer(NamedTuple):
    points: Floats2  # every feasible one that was evaluated, turned so that less is better
    times: Floats  # when each was
    seconds: float
    evaluations: int

    def fronts(self, size: int, moments: Iterable[float] = (np.inf,)) -> Iterator[Floats2]:
        """The archive at each of these rising times, cut to size in the way that ours is."""
        front, last = self.points[:0], -np.inf
        for moment in moments:
            if len(new := self.points[(last < self.times) & (self.times <= moment)]):
                front = moocore.filter_dominated(np.concatenate([front, new]))
            last = moment
            yield front[selected_rows(front, size)]


class _Teams(Problem):
    def __init__(self, model: Model, seed: int) -> None:
        rules = any(term.target == model.objectives for term in model.terms)
        super().__init__(
            n_var=len(model.seat_team), n_obj=model.objectives, n_ieq_constr=int(rules)
        )
        self.model, self.scorer = model, new_scorer(model)
        self.builder = new_builder(self.scorer.seating, Rng(state=seed))
        self.evaluated: list[tuple[float, Floats2]] = []
        # Otherwise a department's seats can be taken whole from either parent.
        self.may_clash = model.in_pool[:, :-1].sum(axis=0).max() > 1 or model.multi_role.any()

    def completed(self, solutions: Ints2) -> Ints2:
        if not fill_in(self.builder, solutions, 0.5):
            raise islands.InputError("No way was found to fill every role.")
        return solutions

    def _evaluate(self, solutions: Ints2, out: dict[str, Any], **_: Any) -> None:
        values = evaluate(self.scorer, solutions)
        self.evaluated.append((time.perf_counter(), values))
        out["F"] = values[:, :-1]
        if self.n_ieq_constr:
            out["G"] = values[:, -1:]


class _RandomTeams(Sampling):
    def _do(self, problem: _Teams, count: int, *_: Any, **__: Any) -> Ints2:
        return problem.completed(np.full((count, problem.n_var), NOBODY, np.int32))


class _ByDepartment(Crossover):
    def _do(self, problem: _Teams, parents: Any, *_: Any, random_state: Any, **__: Any) -> Any:
        model = problem.model
        traded = random_state.random((parents.shape[1], len(model.in_pool))) < 0.5
        return np.where(traded[:, model.seat_pool], parents[::-1], parents)


class _Swap(Mutation):
    def _do(self, problem: _Teams, children: Any, *_: Any, random_state: Any, **__: Any) -> Ints2:
        model, children = problem.model, np.array(children, np.int32, order="C")
        seats = random_state.integers(problem.n_var, size=(len(children), TRIES))
        pools = model.seat_pool[seats]
        places = random_state.integers(model.pool_start[pools], model.pool_start[pools + 1])
        allowed = model.in_pool[model.seat_pool]
        _swap(children, seats, model.pool_people[places], allowed, model.seat_team, model.min_size)
        return problem.completed(children) if problem.may_clash else children


@numba.njit
def _swap(
    children: Ints2, seats: Ints2, people: Ints2, allowed: Flags2, team_of: Ints, min_size: Ints
) -> None:
    """In each child, seat the first of its `people` who can trade places with the seat's holder."""
    for row, child in enumerate(children):
        for attempt in range(TRIES):
            seat, person, other = seats[row, attempt], people[row, attempt], -1
            for place in range(len(child)):
                if child[place] == person:
                    other = place
                    break
            if other >= 0:
                team = team_of[other]
                if other == seat or not allowed[other, child[seat]]:
                    continue
                if team == team_of[seat] and (allowed[seat] == allowed[other]).all():
                    continue
                if child[seat] == NOBODY and (child[team_of == team] >= 0).sum() <= min_size[team]:
                    continue
                child[other] = child[seat]
            child[seat] = person
            break


def search(
    processes: Executor, problem: islands.Problem, setting: Setting, seconds: float, seed: int
) -> Answer:
    """The runs of all cores together."""
    cores = local_cores()
    seeds = range(seed * cores, (seed + 1) * cores)
    work = [processes.submit(on_one_core, problem, setting, seconds, each) for each in seeds]
    points, times, taken, evaluations = zip(*(each.result() for each in work), strict=True)
    return Answer(np.concatenate(points), np.concatenate(times), max(taken), sum(evaluations))


def on_one_core(problem: islands.Problem, setting: Setting, seconds: float, seed: int) -> Answer:
    """The clock starts after the first offspring, so that compiling is not counted."""
    algorithm = NSGA2(
        pop_size=setting.population,
        sampling=_RandomTeams(),
        crossover=_ByDepartment(2, 2, prob=setting.crossover),
        mutation=_Swap(),
        eliminate_duplicates=False,
    )
    teams = _Teams(problem.model, seed)
    algorithm.setup(teams, seed=seed, termination=NoTermination())
    algorithm.next()
    algorithm.next()
    began, before = time.perf_counter(), algorithm.evaluator.n_eval
    while (taken := time.perf_counter() - began) < seconds:
        algorithm.next()
    for each in [each for each in algorithm.opt if each.feas][:2]:
        check_agreement(NAME, problem, each.X.astype(np.int32), each.F)
    values = np.concatenate([batch for _, batch in teams.evaluated])
    times = np.concatenate([np.full(len(batch), at - began) for at, batch in teams.evaluated])
    feasible, evaluations = values[:, -1] == 0, algorithm.evaluator.n_eval - before
    return Answer(values[feasible, :-1], times[feasible].clip(0), taken, evaluations)
