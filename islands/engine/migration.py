"""Who sends migrants to whom, which individuals go, and whose place they take."""

import math
from functools import cache

import numpy as np

from islands.engine.island import Island, Population, concatenate
from islands.engine.settings import Settings
from operators.pareto.sorting import best_first

MOST_SENDERS = 8  # a larger full topology delivers only the best migrants, as many as 8 send


def senders(topology: str, receiver: Island, islands: int, seed: int) -> list[int]:
    """The islands from which this one receives in its next epoch."""
    island = receiver.number
    if topology == "ring":
        others = {(island - 1) % islands}
    elif topology == "torus":
        width = _torus_width(islands)
        row = island - island % width
        others = {row + (island + step) % width for step in (-1, 1)}
        others |= {(island + step) % islands for step in (-width, width)}
    elif topology == "random":
        random = np.random.default_rng([seed, island, receiver.epochs, islands])
        others = {(island + int(random.integers(1, max(islands, 2)))) % islands}
    else:
        others = set(range(islands)) if topology == "full" else set()
    return sorted(others - {island})


@cache
def _torus_width(islands: int) -> int:
    """The shorter side of the squarest grid that the islands fill."""
    return max(side for side in range(1, math.isqrt(islands) + 1) if islands % side == 0)


def arrivals(
    settings: Settings, emigrants: dict[int, Population], islands: list[Island]
) -> list[list[Population]]:
    """For each of these islands, the groups of migrants that reach it.

    The groups are not copied, so one that several islands of a batch receive is sent only once.
    """
    assert settings.islands
    assert settings.topology
    if settings.topology == "full" and len(emigrants) > MOST_SENDERS + 1:
        everyone = concatenate(group for _, group in sorted(emigrants.items()))
        places = MOST_SENDERS * max(group.size for group in emigrants.values())
        return [[everyone.take(best_first(everyone.scores)[:places])]] * len(islands)
    routes = [senders(settings.topology, each, settings.islands, settings.seed) for each in islands]
    return [[emigrants[sender] for sender in route if sender in emigrants] for route in routes]


def emigrants(
    settings: Settings, best: Population, population: Population, random: np.random.Generator
) -> Population:
    """The selection policy. `best` holds the island's best individuals, best first."""
    if settings.selection == "best":
        return best.take(slice(settings.migrants))
    return population.take(random.permutation(population.size)[: settings.migrants])


def residents(
    settings: Settings, population: Population, migrants: int, random: np.random.Generator
) -> Population:
    """The replacement policy: who stays to compete with the migrants for survival.

    At least half stay, however many migrants arrive.
    """
    if settings.replacement == "worst":
        return population
    leaving = min(migrants, population.size // 2)
    return population.take(np.sort(random.permutation(population.size)[leaving:]))
