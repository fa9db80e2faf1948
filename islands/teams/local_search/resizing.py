"""Mutations that take teams from one end of their range of sizes to the other.

Where a team's value grows faster than its size, the best teams are as large or as small as allowed.
Every single move between two such choices is far uphill, so annealing alone keeps its first choice.
"""

from itertools import product

import numpy as np

from problems.jit.arrays import Ints, Longs
from problems.model import NOBODY, Model

ONE_MORE = 0.3  # the chance of resizing a further team
POWERS = (1.5, 3.0)  # of a team's size, to which its value is taken to be in proportion
MOST_STATES = 200_000  # of the dynamic programme that finds the most uneven sizes


def sizes_vary(model: Model) -> bool:
    """Whether everyone is placed, in teams whose sizes can change by more than one."""
    return model.place_everyone and bool((np.diff(model.first_seat) - model.min_size > 1).any())


def resized(model: Model, solution: Ints, random: np.random.Generator) -> Ints:
    """A copy in which a random team has been filled up or drained.

    The other teams, in random order, each give or take as many people as they can.
    """
    solution, most = solution.copy(), np.diff(model.first_seat)
    sizes = np.bincount(model.seat_team, solution != NOBODY).astype(int)
    for _ in range(random.geometric(1 - ONE_MORE)):
        team, *others = random.permutation(len(sizes)).tolist()
        grows = 2 * sizes[team] < model.min_size[team] + most[team]
        for other in others:
            giver, taker = (other, team) if grows else (team, other)
            count = min(sizes[giver] - model.min_size[giver], most[taker] - sizes[taker])
            if count > 0:
                moved = _transfer(model, solution, giver, taker, count, random)
                sizes[giver], sizes[taker] = sizes[giver] - moved, sizes[taker] + moved
    return solution


def made_uneven(model: Model, solution: Ints, random: np.random.Generator) -> Ints:
    """A copy with the most uneven sizes that are allowed, unless there are too many to try."""
    solution, most = solution.copy(), np.diff(model.first_seat)
    sizes = np.bincount(model.seat_team, solution != NOBODY).astype(int)
    if len(sizes) * (sizes - model.min_size).sum() > MOST_STATES:
        return solution
    surplus = sizes - most_uneven(model.min_size, most, sizes, random.uniform(*POWERS))
    givers, takers = (np.flatnonzero(sign * surplus > 0).tolist() for sign in (1, -1))
    for giver, taker in product(givers, takers):
        if count := min(surplus[giver], -surplus[taker]):
            moved = _transfer(model, solution, giver, taker, count, random)
            surplus[giver], surplus[taker] = surplus[giver] - moved, surplus[taker] + moved
    return solution


def most_uneven(fewest: Ints, most: Ints, sizes: Longs, power: float) -> Longs:
    """The sizes within the bounds, with the same total, that have the largest Σ size ** power.

    Among equals, those nearest to `sizes` win. It is a knapsack problem, in O(teams × people).
    """
    spare = int((sizes - fewest).sum())
    best = np.append(0.0, np.full(spare, -np.inf))  # by how many people beyond `fewest` are placed
    choices = []
    for low, high, now in zip(fewest, most, sizes, strict=True):
        options = np.full((min(high - low, spare) + 1, spare + 1), -np.inf)
        for extra, option in enumerate(options):
            value = float(low + extra) ** power - 1e-6 * abs(low + extra - now)
            option[extra:] = best[: spare + 1 - extra] + value
        best = options.max(axis=0)
        choices.append(options.argmax(axis=0))
    chosen = fewest.astype(np.int64)
    for team in reversed(range(len(sizes))):
        chosen[team] += choices[team][spare]
        spare -= choices[team][spare]
    return chosen


def _transfer(
    model: Model, solution: Ints, giver: int, taker: int, count: int, random: np.random.Generator
) -> int:
    """Move up to `count` random members from one team to another. Gives how many could go."""
    held, empty = (np.arange(*model.first_seat[team : team + 2]) for team in (giver, taker))
    held, empty = held[solution[held] != NOBODY], empty[solution[empty] == NOBODY]
    allowed = held[model.in_pool[model.seat_pool[empty[0]], solution[held]]]
    leaving = random.permutation(allowed)[: 0 if model.multi_role[giver] else count]
    solution[empty[: len(leaving)]], solution[leaving] = solution[leaving], NOBODY
    return len(leaving)
