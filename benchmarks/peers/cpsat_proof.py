"""CP-SAT to a proof, on a class with friendships: `cohesion`, `mix`, `alike` and `balance`.

There are two models, and the benchmark reports each. The compact one assigns people to teams, with
the teams' symmetry broken and a variable for each pair with a wish. The other lists every possible
team and picks a partition; its relaxation is far tighter, but it fits only small classes.
"""

import math
import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

import islands
from benchmarks.peers import cpsat
from benchmarks.peers.agreement import scored
from problems import model as kinds
from problems.jit.arrays import Floats, Ints, Ints2
from problems.model import EVERY_TEAM, Model, Term

MODELS = ("compact", "every team")
MOST_TEAMS = 700_000  # that the second model lists


class PeerProof(NamedTuple):
    value: float  # less is better; infinite if nothing was found
    bound: float
    proven: bool
    seconds: float  # of solving, not counting the building of the model


def fits(problem: islands.Problem, form: str) -> bool:
    """One objective of these kinds with no blank, no rule, and teams of one size."""
    model, size = problem.model, int(problem.model.min_size[0])
    even = (np.diff(model.first_seat) == size).all() and (model.min_size == size).all()
    known = all(
        term.kind in _CRITERIA and term.team == EVERY_TEAM and not (term.worst or term.target)
        for term in model.terms
    )
    complete = all(
        not np.isnan(term.numbers[:-1]).any() and (term.codes[:-1] >= 0).all()
        for term in model.terms
    )
    small = form == "compact" or math.comb(model.people, size) <= MOST_TEAMS
    return bool(
        even and known and complete and small and model.place_everyone and model.in_pool.all()
    )


def prove(problem: islands.Problem, form: str, seconds: float, seed: int) -> PeerProof:
    """Its value is that of its teams as we score them, which a proof must agree with."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        solution, answer = process.submit(_solve, problem.model, form, seconds, seed).result()
    if solution is None:
        return answer
    value = float(scored(cpsat.NAME, problem, solution)[0])
    if answer.proven and abs(value - answer.value) > 1e-4:
        raise RuntimeError(f"{cpsat.NAME} proves {answer.value} on {problem.name}, not {value}.")
    return answer._replace(value=value)


def _solve(model: Model, form: str, seconds: float, seed: int) -> tuple[Ints | None, PeerProof]:
    from ortools.sat.python import cp_model

    program: Any = cp_model.CpModel()
    read = (_compact if form == "compact" else _every_team)(program, model, cp_model.LinearExpr)
    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers, solver.parameters.random_seed = cpsat.WORKERS, seed
    began = time.perf_counter()
    status, taken = solver.solve(program), time.perf_counter() - began
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, PeerProof(np.inf, -np.inf, False, taken)
    proven = status == cp_model.OPTIMAL
    answer = PeerProof(solver.objective_value, solver.best_objective_bound, proven, taken)
    return read(solver).astype(np.int32).ravel(), answer


def _compact(program: Any, model: Model, expressions: Any) -> Any:
    teams, size = len(model.min_size), int(model.min_size[0])
    inside = np.array(
        [[program.new_bool_var("") for _ in range(teams)] for _ in range(model.people)]
    )
    for person, row in enumerate(inside):
        program.add_exactly_one(row)
        for later in row[person + 1 :]:  # Teams stand in the order of their first members.
            program.add(later == 0)
    for members in inside.T:
        program.add(members.sum() == size)
    parts = (t.weight * sum(_CRITERIA[t.kind](program, t, inside)) for t in model.terms)
    program.minimize(sum(parts))
    return lambda solver: np.nonzero(np.vectorize(solver.value)(inside).T)[1]


def _pairs(program: Any, term: Term, inside: Any) -> Iterator[Any]:
    """The limit on each person's teammates makes the relaxation much tighter."""
    mates: list[list[Any]] = [[] for _ in inside]
    for one, other in zip(*np.nonzero(np.triu(term.table)), strict=True):
        together = program.new_bool_var("")
        for here, there in zip(inside[one], inside[other], strict=True):
            program.add_bool_or([~here, ~there, together])
            program.add_bool_or([~here, there, ~together])
        mates[one].append(together)
        mates[other].append(together)
        yield float(term.table[one, other]) * together
    for each in filter(None, mates):
        program.add(sum(each) <= len(inside) // inside.shape[1] - 1)


def _balance(program: Any, term: Term, inside: Any) -> Iterator[Any]:
    """In whole numbers: `unit` times the distance of each team's mean from everyone's."""
    people, teams = inside.shape
    digits = next(
        n for n in range(7) if n == 6 or (term.numbers.round(n) == term.numbers)[:-1].all()
    )
    whole, unit = np.round(term.numbers[:-1] * 10**digits).astype(int), people * 10**digits
    for members in inside.T:
        distance = program.new_int_var(0, 2 * teams * int(abs(whole).sum()), "")
        surplus = teams * (members * whole.tolist()).sum() - int(whole.sum())
        program.add(distance >= surplus)
        program.add(distance >= -surplus)
        yield distance * (1 / unit)


def _every_team(program: Any, model: Model, expressions: Any) -> Any:
    teams = np.array(list(combinations(range(model.people), int(model.min_size[0]))))
    costs = sum(term.weight * _measures(term, teams) for term in model.terms)
    taken = np.array([program.new_bool_var("") for _ in teams])
    for person in range(model.people):
        program.add_exactly_one(taken[(teams == person).any(axis=1)])
    program.minimize(expressions.weighted_sum(taken.tolist(), np.asarray(costs).tolist()))
    return lambda solver: teams[[solver.boolean_value(each) for each in taken]]


def _measures(term: Term, teams: Ints2) -> Floats:
    size = teams.shape[1]
    if term.kind == kinds.PAIRS:
        pairs = combinations(teams.T, 2)
        return np.asarray(np.sum([term.table[one, other] for one, other in pairs], axis=0))
    if term.kind == kinds.MEAN:
        return np.asarray(abs(term.numbers[teams].mean(axis=1) - term.low))
    if term.kind == kinds.MIX:
        counts = (term.codes[teams][..., None] == np.arange(len(term.by_code))).sum(axis=1)
        fair = size * term.by_code
        outside = np.maximum(np.floor(fair + 1e-9) - counts, counts - np.ceil(fair - 1e-9))
        return np.asarray(outside.clip(0).sum(axis=1))
    listed = np.zeros((len(term.starts) - 1, term.items.max() + 1), np.int8)
    listed[np.repeat(np.arange(len(listed)), np.diff(term.starts)), term.items] = 1
    return np.asarray(term.numbers[teams].sum(axis=1) - listed[teams].sum(axis=1).max(axis=1))


_CRITERIA = {kinds.PAIRS: _pairs, kinds.MEAN: _balance} | {
    kind: cpsat.CRITERIA[kind] for kind in (kinds.MIX, kinds.ALIKE)
}
