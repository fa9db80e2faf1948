"""How much work makes a generation and an epoch.

Work is counted, never timed, so that a run repeats exactly. The counts are sized from rough costs
in nanoseconds, so that epochs take about as long on any problem. A wrong cost makes them longer or
shorter, but does no other harm.
"""

import numpy as np

from problems.jit.arrays import Floats
from problems.model import EVERY_TEAM, Model, Term
from problems.objectives.registry import TERM_KINDS

GENERATIONS = 8  # in an epoch with local search
GENERATION_NANOSECONDS = 16e6
# About how many tasks the driver can send to Ray and take back while an island does a generation.
TASKS_A_GENERATION = 16
# Where a solution has up to SMALL moves, a generation tries each about SWEEPS times, so that
# small problems end soon.
SMALL, SWEEPS = 2000, 30
# The local search starts short, for an early first answer, and doubles in length this many times.
DOUBLINGS = 5
SHORT_GENERATIONS = DOUBLINGS * GENERATIONS


def _move_cost(model: Model, term: Term) -> float:
    """The nanoseconds that it takes to score a move for one term."""
    if term.team != EVERY_TEAM:  # only the few moves that touch its team are scored
        return 1.5 / len(model.min_size)
    kind = TERM_KINDS[term.kind]
    return kind.move_cost(model, term) if kind.move_cost else 2 * kind.measure_cost(model, term)


def neighbourhood(model: Model) -> int:
    """About how many moves there are from a solution."""
    return int(np.diff(model.pool_start)[model.seat_pool].sum())


def move_costs(model: Model) -> Floats:
    """The nanoseconds that it takes to score a move, by objective.

    One more entry at the end covers the rules and the proposing of the move.
    """
    costs = np.append(np.zeros(model.objectives), 4.0)
    for term in model.terms:
        costs[term.target] += _move_cost(model, term) + 10 * term.worst
    return costs


def search_work(model: Model, criteria: int) -> int:
    """How many moves the local search scores in one generation."""
    sweeps = SWEEPS * max(neighbourhood(model) / SMALL, 1)
    sweeps *= 2 ** min(max(criteria - 2, 0), 8)  # each further objective widens the front
    full = GENERATION_NANOSECONDS / move_costs(model).sum()
    return max(int(np.clip(sweeps * neighbourhood(model), full / 16, full)), 100)


def evaluation_cost(model: Model) -> float:
    """The nanoseconds that it takes to score a whole solution."""
    teams = len(model.min_size)
    measured = [teams if term.team == EVERY_TEAM else 1 for term in model.terms]
    return 30 + sum(
        count * TERM_KINDS[term.kind].measure_cost(model, term)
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


def full_generations(left: float | None, timed_until: int, timed: int) -> float | None:
    """How many full generations take as long as `left` of the `timed` ones before `timed_until`.

    None without a budget of time, and after the very first epochs, which are too short to tell.
    """
    if left is None or share_of_work(timed_until - 1) < 1 / 4:
        return None
    return left * sum(map(share_of_work, range(timed_until - timed, timed_until))) / timed
