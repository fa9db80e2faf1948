"""The long annealing chain of each cycle, from a melted solution to a frozen one."""

import numpy as np

from islands.engine.island import Population
from islands.teams import work_budget
from islands.teams.local_search.annealer import Annealer
from islands.teams.local_search.cycles import Cycle
from islands.teams.local_search.regions import Regions
from islands.teams.local_search.resizing import made_uneven, sizes_vary
from islands.teams.workspace import Workspace
from problems.jit.arrays import Floats
from problems.model import Model

NAME = "long_chain"  # in an island's memory
FROM_SEATS = 60  # With fewer seats, many short chains find more than a long one.
# The share of a cycle that is the long chain. The short ones have more to do on a front, and where
# they try other sizes of teams.
SHARE, SHARE_WITH_SIZES, SHARE_ON_A_FRONT = 0.94, 0.75, 0.72
# The longest chain tries each move about this often: for one best solution, and for a front.
SWEEPS, SWEEPS_ON_A_FRONT = 4000, 400
# Uphill moves for each pass through a seat's pool, at the chain's start and at its end. A front
# needs many chains, so each keeps to the range in which a solution freezes. Short ones polish it.
# The one best solution needs a cold end: where costs come in whole steps, it freezes late.
HEATS, HEATS_ON_A_FRONT = (1.2, 0.02), (0.6, 0.15)
# In a large pool that is too few for a solution to melt, so these shares of moves are the least.
FIRST_RATE, LAST_RATE = 8e-3, 1.5e-4
# Steering is gentle, since chains can only be compared while they have the same temperature.
STEERING = 10
GOLDEN_RATIO = (5**0.5 - 1) / 2  # Its multiples cover a region evenly, wherever they stop.


def has_long_chains(model: Model) -> bool:
    """Whether the problem is large enough to be searched in cycles."""
    return len(model.seat_team) >= FROM_SEATS


def long_share(model: Model, criteria: int) -> float:
    """The share of a cycle that its long chain takes."""
    return SHARE_ON_A_FRONT if criteria > 1 else SHARE_WITH_SIZES if sizes_vary(model) else SHARE


class LongChains:
    """Runs the long chain of whichever island is loaded. `work` is that of a full generation."""

    def __init__(self, workspace: Workspace, steps: Floats, regions: Regions, work: int) -> None:
        self.workspace, self.regions, self.work = workspace, regions, work
        self.annealer = Annealer(workspace, NAME, steps, STEERING)
        self.share = long_share(workspace.model, workspace.traded)
        on_a_front = workspace.traded > 1
        self.heats = HEATS_ON_A_FRONT if on_a_front else HEATS
        sweeps = SWEEPS_ON_A_FRONT if on_a_front else SWEEPS
        self.longest_cycle = sweeps * self.annealer.neighbourhood / (work * self.share)

    def begin_cycle(self, done: int, left: float | None) -> None:
        """Start the cycle that follows `done` generations, with `left` to go if that is known."""
        workspace, settings = self.workspace, self.workspace.settings
        cycle = Cycle.recall(workspace.memory).following(done, self.longest_cycle, left)
        number = workspace.island.number
        offset = np.random.default_rng([settings.seed, number]).random()
        start, direction = self.regions.target((offset + cycle.number * GOLDEN_RATIO) % 1)
        # Where even sizes are better, the melted solution soon gets them back.
        if sizes_vary(workspace.model) and (cycle.number + number) % 2:
            start = made_uneven(workspace.model, start, workspace.random)
        length = self._length(cycle, self.work * work_budget.share_of_work(done))
        first, last = np.array(self.heats) * self.annealer.rate_per_heat(length)
        rates = (max(first, FIRST_RATE), max(last, LAST_RATE))
        self.annealer.begin(start, direction, length, rates)
        workspace.memory |= self.annealer.stored() | cycle.stored()

    def advance(self, work: int) -> tuple[int, Population]:
        """Go on for a generation of this `work`. Gives the work left, and the chain's end."""
        workspace, annealer = self.workspace, self.annealer
        cycle, left = Cycle.recall(workspace.memory), work
        if cycle.progress < self.share:
            self.recall(work)
            left -= annealer.run(work)
            workspace.memory |= annealer.stored()
        workspace.memory |= cycle.after(1).stored()
        if cycle.after(1).progress < self.share:
            return 0, workspace.empty
        return left, self.current() if cycle.progress < self.share else workspace.empty

    def recall(self, work: int) -> None:
        """Take up the island's chain. Its cycle says how far it is, so that all stay in step."""
        cycle, chain = Cycle.recall(self.workspace.memory), self.annealer.chain
        self.annealer.recall()
        chain.length = self._length(cycle, work)
        chain.done = int(chain.length * cycle.progress / self.share)

    def generation_work(self) -> int:
        """The work of the generation that the loaded island is in."""
        return int(self.work * work_budget.share_of_work(self.workspace.generation))

    def current(self) -> Population:
        """Where the chain stands, offered to the archive in case the run stops before its end."""
        return self.workspace.score_and_offer(
            self.workspace.memory[f"{NAME}.solution"][None].copy()
        )

    def _length(self, cycle: Cycle, work: float) -> int:
        return max(int(work * cycle.generations * self.share), 1)
