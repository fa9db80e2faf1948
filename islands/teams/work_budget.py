"""How much work makes a generation and an epoch.

Work is counted, never timed, so that a run repeats exactly. The counts are sized from rough costs
in nanoseconds, so that epochs take about as long on any problem. A wrong cost makes them longer or
shorter, and no more.
"""

import numpy as np

from problems import model as kinds
from problems.jit.arrays import Floats
from problems.model import Model, Term

GENERATIONS = 8  # in an epoch with local search
GENERATION_NANOSECONDS = 16e6
# With up to SMALL moves, a generation tries each about SWEEPS times, so small problems end soon.
SMALL, SWEEPS = 2000, 30
# The local search doubles in length this many times, for an early first answer.
DOUBLINGS = 5


def _team_size(model: Model) -> float:
    return len(model.seat_team) / len(model.min_size)


def _measure_cost(model: Model, term: Term) -> float:
    """Of measuring one team from its members."""
    size = _team_size(model)
    if term.kind in (kinds.PAIRS, kinds.DIAMETER, kinds.TREE):
        return 10 + size * size / (1 if term.kind == kinds.TREE else 4)
    if term.kind == kinds.ALPHA:
        return term.answers.shape[1] * (25 + 2 * size)
    return 10 + size * (1 + 2 * len(term.items) / model.people)


def _change_cost(model: Model, term: Term) -> float:
    """Of scoring a move for one term."""
    if term.kind in (kinds.DIAMETER, kinds.TREE) or (
        term.kind == kinds.ALPHA and not term.table.size
    ):
        return 2 * _measure_cost(model, term)
    if term.kind in (kinds.LINKS, kinds.PLACES):
        return 10 + 4 * len(term.items) / model.people
    if term.team != kinds.EVERY_TEAM:
        return 1.5 / len(model.min_size)
    return 2 if term.kind in (kinds.TOTAL, kinds.LIMITS, kinds.SEATS, kinds.PAIRS) else 8


def neighbourhood(model: Model) -> int:
    """About how many moves there are from a solution."""
    return int(np.diff(model.pool_start)[model.seat_pool].sum())


def move_costs(model: Model) -> Floats:
    """Of scoring a move, by objective; the last is for the rules and for making the move up."""
    costs = np.append(np.zeros(model.objectives), 4.0)
    for term in model.terms:
        costs[term.target] += _change_cost(model, term) + 10 * term.worst
    return costs


def search_work(model: Model, criteria: int) -> int:
    """The local search in one generation, in scored moves."""
    sweeps = SWEEPS * max(neighbourhood(model) / SMALL, 1)
    sweeps *= 2 ** min(max(criteria - 2, 0), 8)  # each further objective widens the front
    full = GENERATION_NANOSECONDS / move_costs(model).sum()
    return max(int(np.clip(sweeps * neighbourhood(model), full / 16, full)), 100)


def evaluation_cost(model: Model) -> float:
    """Of scoring a whole solution."""
    teams = len(model.min_size)
    measured = [teams if term.team == kinds.EVERY_TEAM else 1 for term in model.terms]
    return 30 + sum(
        count * _measure_cost(model, term)
        for count, term in zip(measured, model.terms, strict=True)
    )


def plain_generations(model: Model, population: int) -> int:
    """How many generations without local search make an epoch."""
    offspring = 300 + 10 * len(model.seat_team) + evaluation_cost(model)
    return int(
        np.clip(GENERATIONS * GENERATION_NANOSECONDS / (6e4 + population * offspring), 1, 200)
    )


def share_of_work(generation: int) -> float:
    """How much of the full local search an island's generation, counted from 0, gets."""
    return 2.0 ** min(generation // GENERATIONS - DOUBLINGS, 0)
