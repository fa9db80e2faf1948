"""OR-Tools' CP-SAT on every core, for a class split by `alike`, `mix`, `distinct`, `narrow`.

It runs in a process of its own, since OR-Tools bundles libraries that others bring as well.
"""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from typing import Any

import numpy as np

import islands
from benchmarks.peers.agreement import check_agreement
from problems import model as kinds
from problems.jit.arrays import Ints
from problems.model import EVERY_TEAM, NOBODY, Model, Term

NAME = "CP-SAT"
WORKERS = 8  # with fewer, CP-SAT leaves out most of its neighbourhood searches
DIGITS = 6  # the most decimals of a column that is to be narrow


def installed() -> bool:
    return find_spec("ortools") is not None


def fits(problem: islands.Problem) -> bool:
    """One objective of these criteria, no rule, and teams that are as even as can be."""
    model = problem.model
    even = np.diff(model.first_seat).max() - model.min_size.min() <= 1
    split = model.place_everyone and model.in_pool.all() and not model.multi_role.any()
    known = all(
        term.kind in CRITERIA and term.team == EVERY_TEAM and not term.worst and term.weight > 0
        for term in model.terms
    )
    return bool(even and split and known) and {term.target for term in model.terms} == {0}


def search(problem: islands.Problem, seconds: float, seed: int) -> float:
    """The best value found in that time, not counting the building of the model."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        solution, value = process.submit(_solve, problem.model, seconds, seed).result()
    if solution is not None:
        check_agreement(NAME, problem, solution, np.array([value]))
    return value


def _solve(model: Model, seconds: float, seed: int) -> tuple[Ints | None, float]:
    from ortools.sat.python import cp_model

    program: Any = cp_model.CpModel()
    inside = _assignment(program, model)
    program.minimize(
        sum(
            term.weight * (term.constant + sum(CRITERIA[term.kind](program, term, inside)))
            for term in model.terms
        )
    )
    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers, solver.parameters.random_seed = WORKERS, seed
    if solver.solve(program) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, np.inf
    taken = np.vectorize(solver.value)(inside)
    solution = np.full(len(model.seat_team), NOBODY, np.int32)
    for first, members in zip(model.first_seat, taken.T, strict=False):
        solution[first : first + members.sum()] = np.flatnonzero(members)
    # A penalty may be higher than it need be. With the teams fixed, each falls to its true value.
    for variable, value in zip(inside.flat, taken.flat, strict=True):
        program.add(variable == int(value))
    program.clear_hints()
    solver.parameters.max_time_in_seconds = np.inf
    solver.solve(program)
    return solution, solver.objective_value


def _assignment(program: Any, model: Model) -> Any:
    """By person and team. Nothing tells teams apart, so the first are made the larger ones."""
    sizes = model.min_size.copy()
    sizes[np.flatnonzero(np.diff(model.first_seat) > sizes)[: model.people - sizes.sum()]] += 1
    inside = np.array([[program.new_bool_var("") for _ in sizes] for _ in range(model.people)])
    for teams in inside:
        program.add_exactly_one(teams)
    for members, size in zip(inside.T, sizes, strict=True):
        program.add(members.sum() == int(size))
    # Any teams will do as a hint: the neighbourhood searches can then begin at once.
    first = np.repeat(np.arange(len(sizes)), sizes)
    for (person, team), member in np.ndenumerate(inside):
        program.add_hint(member, bool(first[person] == team))
    return inside


def _alike(program: Any, term: Term, inside: Any) -> Iterator[Any]:
    """Each team picks a value, and each member who does not list it costs 1."""
    values = range(term.items.max(initial=0) + 1)
    picked = np.array([[program.new_bool_var("") for _ in values] for _ in inside.T])
    for team in picked:
        program.add_exactly_one(team)
    for person in np.flatnonzero(term.numbers):
        listed, odd = (
            term.items[term.starts[person] : term.starts[person + 1]],
            program.new_bool_var(""),
        )
        for member, team in zip(inside[person], picked, strict=True):
            program.add_bool_or([~member, odd, *team[listed]])
        yield odd


def _mix(program: Any, term: Term, inside: Any) -> Iterator[Any]:
    """A count is within its rounded share if it is less than one person away from the share."""
    codes = term.codes[:-1]
    everyone = int((codes >= 0).sum())
    for members in inside.T:
        size = members[codes >= 0].sum()
        for code, share in enumerate(term.by_code):
            off = program.new_int_var(0, everyone, "")
            surplus = everyone * members[codes == code].sum() - round(share * everyone) * size
            program.add(surplus < everyone * (off + 1))
            program.add(-surplus < everyone * (off + 1))
            yield off


def _distinct(program: Any, term: Term, inside: Any) -> Iterator[Any]:
    for code in range(term.codes.max() + 1):
        for members in inside[term.codes[:-1] == code].T:
            repeats = program.new_int_var(0, len(members), "")
            program.add(repeats >= members.sum() - 1)
            yield repeats


def _narrow(program: Any, term: Term, inside: Any) -> Iterator[Any]:
    given = np.flatnonzero(~np.isnan(term.numbers))
    numbers = term.numbers[given]
    unit = 10 ** next((n for n in range(DIGITS) if (numbers.round(n) == numbers).all()), DIGITS)
    whole = np.round(numbers * unit).astype(int).tolist()
    for members in inside[given].T:
        least, most = (program.new_int_var(min(whole), max(whole), "") for _ in range(2))
        program.add(least <= most)
        for member, number in zip(members, whole, strict=True):
            program.add(least <= number).only_enforce_if(member)
            program.add(most >= number).only_enforce_if(member)
        yield (most - least) * (1 / unit)


CRITERIA = {kinds.ALIKE: _alike, kinds.MIX: _mix, kinds.REPEATS: _distinct, kinds.RANGE: _narrow}
