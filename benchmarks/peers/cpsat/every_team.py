"""Set partitioning: a variable for every possible team. It is tight, but fits only small classes.

Our own compiled measures give each team's cost, and rule out the teams that break a rule.
A larger class can still be searched, with no proof, over the teams that wishes hold together.
"""

import math
from itertools import combinations
from typing import Any

import numpy as np

from benchmarks.peers.cpsat.solving import Formulation
from operators.scoring.evaluation import evaluate, new_scorer
from problems.jit.arrays import Flags2
from problems.model import (
    EVERY_TEAM,
    PAIRS,
    PLACES,
    SEATS,
    Model,
    TeamSeats,
    adds_up_by_team,
    build_model,
)

MOST_TEAMS, MOST_PEOPLE = 700_000, 2_000
# Presolve, probing and cuts take longer than the proof, which needs only the linear relaxation.
NO_PRESOLVE = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}
PARAMETERS = {
    **NO_PRESOLVE,
    "num_workers": 1,
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "root_lp_iterations": 100_000,
    "cut_level": 0,
    "search_branching": "LP_SEARCH",
}


def fits(model: Model, _objective: int) -> bool:
    return _is_partition(model) and math.comb(model.people, int(model.min_size[0])) <= MOST_TEAMS


def fits_connected(model: Model, objective: int) -> bool:
    if not _is_partition(model) or model.people > MOST_PEOPLE:
        return False
    wishes = _wishes(model, objective).sum(axis=1).mean()
    return bool(0 < model.people * wishes ** (model.min_size[0] - 1) <= MOST_TEAMS)


def _wishes(model: Model, objective: int) -> Flags2:
    """The pairs that lower the cost."""
    tables = [t.weight * t.table for t in model.terms if (t.kind, t.target) == (PAIRS, objective)]
    return np.asarray(sum(tables, np.zeros((model.people + 1,) * 2))[:-1, :-1] < 0)


def _connected_teams(model: Model, objective: int) -> list[list[int]]:
    friends = [np.flatnonzero(row).tolist() for row in _wishes(model, objective)]
    teams = {frozenset([person]) for person in range(model.people)}
    for _ in range(1, model.min_size[0]):
        teams = {t | {new} for t in teams for one in t for new in friends[one] if new not in t}
    return sorted(map(sorted, teams))


def _is_partition(model: Model) -> bool:
    """Teams of one size, which nothing tells apart."""
    size = int(model.min_size[0])
    even = (np.diff(model.first_seat) == size).all() and (model.min_size == size).all()
    alike = all(t.team == EVERY_TEAM and t.kind not in (PLACES, SEATS) for t in model.terms)
    split = model.place_everyone and model.in_pool.all() and not model.multi_role.any()
    return bool(even and alike and split and adds_up_by_team(model))


def formulate(program: Any, model: Model, objective: int, connected: bool = False) -> Formulation:
    size, everyone = int(model.min_size[0]), range(model.people)
    terms = [term.replace(constant=0.0) for term in model.terms]
    seats = [TeamSeats([0] * size, size)]
    one_team = build_model(model.people, [everyone], seats, terms, model.objectives, False)
    listed = _connected_teams(model, objective) if connected else combinations(everyone, size)
    teams = np.fromiter(listed, np.dtype((np.int32, size)))
    values = evaluate(new_scorer(one_team), teams)
    allowed = values[:, -1] == 0
    teams, costs = teams[allowed], values[allowed, objective]
    taken = np.array([program.new_bool_var("") for _ in teams])
    for person in everyone:
        program.add_exactly_one(taken[(teams == person).any(axis=1)].tolist())
    constant = sum(t.weight * t.constant for t in model.terms if t.target == objective)
    return Formulation(
        lambda values: teams[values > 0].ravel(), costs.tolist(), taken.tolist(), constant
    )
