"""pymoo's NSGA-II on one core, with our compiled objectives and compiled feasible operators."""

import time
from typing import Any, NamedTuple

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
from operators.rng import Rng
from operators.scoring.evaluation import evaluate, new_scorer
from operators.variation.sampling import fill_in, new_builder
from problems.jit.arrays import Flags2, Floats2, Ints, Ints2
from problems.model import NOBODY, Model

NAME = "pymoo NSGA-II"
POPULATION, CROSSOVER = 80, 0.2
TRIES = 16  # to find a swap that is allowed


class Answer(NamedTuple):
    points: Floats2  # the feasible front, turned so that less is better
    seconds: float
    evaluations: int


class _Teams(Problem):
    def __init__(self, model: Model, seed: int) -> None:
        rules = any(term.target == model.objectives for term in model.terms)
        super().__init__(
            n_var=len(model.seat_team), n_obj=model.objectives, n_ieq_constr=int(rules)
        )
        self.model, self.scorer = model, new_scorer(model)
        self.builder = new_builder(self.scorer.seating, Rng(state=seed))
        # Otherwise a department's seats can be taken whole from either parent.
        self.may_clash = model.in_pool[:, :-1].sum(axis=0).max() > 1 or model.multi_role.any()

    def completed(self, solutions: Ints2) -> Ints2:
        if not fill_in(self.builder, solutions, 0.5):
            raise islands.InputError("No way was found to fill every role.")
        return solutions

    def _evaluate(self, solutions: Ints2, out: dict[str, Any], **_: Any) -> None:
        values = evaluate(self.scorer, solutions)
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


def search(problem: islands.Problem, seconds: float, seed: int) -> Answer:
    """The clock starts after the first offspring, so that compiling is not counted."""
    algorithm = NSGA2(
        pop_size=POPULATION,
        sampling=_RandomTeams(),
        crossover=_ByDepartment(2, 2, prob=CROSSOVER),
        mutation=_Swap(),
        eliminate_duplicates=False,
    )
    algorithm.setup(_Teams(problem.model, seed), seed=seed, termination=NoTermination())
    algorithm.next()
    algorithm.next()
    began, before = time.perf_counter(), algorithm.evaluator.n_eval
    while (taken := time.perf_counter() - began) < seconds:
        algorithm.next()
    front = [each for each in algorithm.opt if each.feas]
    for each in front[:2]:
        check_agreement(NAME, problem, each.X.astype(np.int32), each.F)
    points = np.array([each.F for each in front]).reshape(-1, problem.model.objectives)
    return Answer(np.unique(points, axis=0), taken, algorithm.evaluator.n_eval - before)
