"""Short annealing chains, each in a random direction of objective space.

Most are gentle: they only loosen a good solution, which may be a migrant, and carry it to a nearby
direction. Where there are no long chains, others melt it. Chains get longer as a run goes on, so
that there is a good answer early and no schedule needs to know the budget.
"""

import numpy as np

from islands.engine.island import Population, concatenate
from islands.teams.local_search.annealer import Annealer
from islands.teams.local_search.long_chains import has_long_chains
from islands.teams.local_search.regions import Regions
from islands.teams.local_search.resizing import resized, sizes_vary
from islands.teams.workspace import Workspace
from operators.variation.team_crossover import cross_teams
from problems.jit.arrays import Floats, Ints

FROM_THE_BEST = 0.8  # the share of chains that start from the best solution for their direction
FROM_A_NEW_POINT = 0.7  # the share of gentle chains that carry the island's latest finds along
# A chain's length is this share of the island's work so far, and this many tries of every move.
LENGTH_SHARE, SWEEPS = (0.03, 0.25), (3, 3000)
# Uphill moves for each pass through a seat's pool, when a chain begins and when it ends.
FIRST_HEAT, LAST_HEAT = (0.3, 2.5), (0.02, 0.12)
GENTLE = 0.97  # the share of gentle chains on a front; beside long chains, all are gentle
# A gentle chain has this share of the length and of the heat: by itself, and beside long chains.
GENTLE_SHARES, POLISHING_SHARES = (0.02, 0.2), (0.003, 0.12)
TO_AN_END = 0.25  # the share of the other chains that seek one criterion alone, in any region
RESIZED = 0.7  # Where sizes are free, this share of gentle chains first resizes some teams.
STEERING = 50


class ShortChains:
    """Runs short chains, one after another, for whichever island is loaded."""

    def __init__(self, workspace: Workspace, steps: Floats, regions: Regions) -> None:
        self.workspace, self.regions = workspace, regions
        self.annealer = Annealer(workspace, "chain", steps, STEERING)
        model = workspace.model
        self.gentle = 1 if has_long_chains(model) else GENTLE if workspace.traded > 1 else 0
        self.shares = POLISHING_SHARES if has_long_chains(model) else GENTLE_SHARES
        self.sizes_vary = sizes_vary(model)
        self.crosses_teams = len(model.min_size) > 1 and not model.place_everyone

    def run(self, work: int, spent: int) -> Population:
        """Do `work`, on an island that has done `spent` so far. Gives the ends of the chains."""
        workspace, annealer = self.workspace, self.annealer
        annealer.recall()
        ends = [workspace.empty]
        while work > 0:
            if annealer.finished:
                self._begin(spent)
            work -= annealer.run(work)
            if annealer.finished:
                ends.append(workspace.score_and_offer(self._with_children(annealer.chain.solution)))
        workspace.memory |= annealer.stored()
        return concatenate(ends)

    def _begin(self, spent: int) -> None:
        workspace, random, seats = self.workspace, self.workspace.random, self.workspace.seats
        neighbourhood, criteria = self.annealer.neighbourhood, workspace.criteria
        gentle = random.random() < self.gentle
        new = self.regions.new_target() if gentle and random.random() < FROM_A_NEW_POINT else None
        start, direction = new or self.regions.target(random.random())
        if criteria and not (gentle or workspace.priorities) and random.random() < TO_AN_END:
            direction = np.eye(criteria)[random.integers(criteria)]
            start = workspace.best_for(direction)
        if random.random() >= FROM_THE_BEST:
            population = workspace.population
            start = population.solutions[random.integers(population.size, size=2).min()]
        length = min(spent * self._between(LENGTH_SHARE), SWEEPS[1] * neighbourhood)
        first, last = self._between(FIRST_HEAT), self._between(LAST_HEAT)
        if gentle:
            shorter, cooler = self.shares
            length, first, last = length * shorter, first * cooler, last * cooler
        if gentle and self.sizes_vary and random.random() < RESIZED:
            start, length = resized(workspace.model, start, random), 0
        length = int(max(length, min(SWEEPS[0] * neighbourhood, 100 * seats) + 3000))
        per_move = self.annealer.rate_per_heat(length)
        self.annealer.begin(start, direction, length, (first * per_move, last * per_move))

    def _between(self, ends: tuple[float, float]) -> float:
        """A random number between the ends, evenly on a logarithmic scale."""
        return float(ends[0] * (ends[1] / ends[0]) ** self.workspace.random.random())

    def _with_children(self, end: Ints) -> np.ndarray:
        """A chain's end, and the best known solution with each of the end's teams put into it.

        A chain is often lucky in one team and unlucky in another, and would otherwise be wasted.
        """
        workspace, scalarisation = self.workspace, self.annealer.chain.scalarisation
        if not self.crosses_teams:
            return end[None].copy()
        teams = np.arange(len(workspace.model.min_size), dtype=np.int32)
        direction = np.ones(1) if workspace.ranking.single else scalarisation.linear
        children = np.tile(workspace.best_for(direction), (len(teams), 1))
        cross_teams(workspace.builder, children, np.tile(end, (len(teams), 1)), teams)
        return np.vstack([end, children])
