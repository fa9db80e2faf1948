"""A mutation that takes teams from one end of their range of sizes to the other.

Where a team's value grows faster than its size, the best teams are as large or as small as allowed.
Every single move between two such choices is far uphill, so annealing alone keeps its first choice.
"""

import numpy as np

from problems.jit.arrays import Ints
from problems.model import NOBODY, Model

ONE_MORE = 0.3  # the chance of resizing a further team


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
