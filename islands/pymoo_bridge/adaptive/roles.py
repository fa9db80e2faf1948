"""How the islands differ from each other.

They share what they find, but each keeps other solutions of it. A narrow island converges quickly.
A broad one holds on to distant solutions, from which the search can leave a local optimum.
"""

from typing import NamedTuple

from islands.engine.settings import Settings
from islands.pymoo_bridge.algorithms.catalogue import ADAPTIVE

REGION_GENERATIONS = 10  # Then the regions move on, so that each is searched with every breadth.
# Unless `population` is set, the first generations are small, which makes the most of a few slow
# evaluations. Later ones are larger, which saves processor time where evaluations are quick.
OFFSPRING_FROM_GENERATION = {0: 10, 25: 25, 45: 50}
LEAST_KEPT, MOST_KEPT = 4, 500


class Breadth(NamedTuple):
    """What an island keeps."""

    kept: float  # solutions, for each offspring of the first generation
    # With one objective, or while nothing is feasible: a solution ranks last if a better one is
    # this near, as the root mean square over the variables' shares of their ranges.
    spacing: float
    # With several: a solution counts as dominated if it gains no more than about this share of what
    # it loses (the alpha-dominance of Ikeda et al.). Far-off solutions would else stay at the ends.
    trade_off: float
    # The share of the children that stop at a bound which they cross, as many optima lie there. The
    # others stop short of it, lest the whole population stick to it.
    to_bounds: float


# The islands take turns. The first two make a fair search by themselves.
BREADTHS = (
    Breadth(1.0, 0.0, 0.01, 1.0),
    Breadth(4.0, 0.15, 0.0, 0.2),
    Breadth(0.6, 0.0, 0.01, 1.0),
    Breadth(2.0, 0.01, 0.001, 1.0),
)


class IslandRole:
    """One island's breadth and its region of the front."""

    def __init__(self, settings: Settings, island: int) -> None:
        assert settings.algorithm
        assert settings.islands
        self._population = settings.population
        self._position = _adaptive_islands(settings.algorithm, island)
        peers = _adaptive_islands(settings.algorithm, settings.islands)
        self._regions = peers if settings.migrates else 1
        self.breadth = BREADTHS[self._position % len(BREADTHS)]
        self.kept = min(max(round(self.breadth.kept * self.offspring(0)), LEAST_KEPT), MOST_KEPT)

    def offspring(self, generation: int) -> int:
        """How many children the island makes in this generation."""
        sizes = (size for first, size in OFFSPRING_FROM_GENERATION.items() if generation >= first)
        return self._population or max(sizes)

    def region(self, generation: int) -> tuple[float, float]:
        """The island's part of all the directions toward the front, as two shares from 0 to 1."""
        number = (self._position + generation // REGION_GENERATIONS) % self._regions
        return number / self._regions, (number + 1) / self._regions


def _adaptive_islands(algorithms: tuple[str, ...], islands: int) -> int:
    """How many of the first `islands` run this algorithm, when the algorithms take turns."""
    turns, rest = divmod(islands, len(algorithms))
    return turns * algorithms.count(ADAPTIVE) + algorithms[:rest].count(ADAPTIVE)
