"""How islands work together on their long chains. This runs in the driver, between epochs.

*Decomposition.* Where the teams can be divided, a group of islands shares one chain, which does the
work of them all (`shared_chains.py`).

*Selection.* Several times in a cycle, chains that lag behind are replaced by copies of those that
lead, as in population annealing.
"""

import math
from collections.abc import Generator

import numpy as np

from islands.engine.island import Island, Memory
from islands.engine.migration import senders
from islands.engine.settings import Settings
from islands.teams.local_search.annealer import STORED
from islands.teams.local_search.cycles import Cycle
from islands.teams.local_search.long_chains import NAME, has_long_chains, long_share
from islands.teams.local_search.shared_chains import SharedChainTask, most_parts
from islands.teams.work_budget import SHORT_GENERATIONS, TASKS_A_GENERATION, full_generations
from problems.model import Model

SELECTIONS = 48  # in one chain, if it has that many generations
# With fewer epochs than this left of a budget of time, the last chain is finished before the next
# epoch. So little of the budget goes unused, and a slow epoch seldom ends a run with a hot chain.
LAST_EPOCHS = 2.75
LEADING = 0.4  # the share of the chains that go on at a selection
CHAIN = SOLUTION, LOOSENESS, PROGRESS, SUMS, AIM = tuple(
    f"{NAME}.{key}" for key in ("solution", "looseness", "progress", "sums", "aim")
)


def can_cooperate(settings: Settings, model: Model) -> bool:
    """Whether islands would have long chains for one and the same objective.

    On a front each has a region of its own, and they only exchange migrants.
    """
    return settings.local_search and has_long_chains(model) and model.objectives == 1


class Cooperation:
    """See `islands.engine.adapter.Coordinator`."""

    def __init__(self, settings: Settings, model: Model) -> None:
        assert settings.islands
        self.settings, self.share = settings, long_share(model, model.objectives)
        # Islands that share a chain must all hear from each other.
        size = min(most_parts(model), settings.islands) if settings.topology == "full" else 1
        self.groups = np.array_split(np.arange(settings.islands), -(-settings.islands // size))

    def prepare(
        self, islands: list[Island], generation: int, generations: int, left: float | None = None
    ) -> Generator[dict[int, SharedChainTask], dict[int, Island], list[Island]]:
        cycles = {Cycle.recall(island.memory) for island in islands}
        cycle = cycles.pop()
        if cycles or cycle.progress >= self.share:  # No long chains are under way, or not in step.
            return islands
        left = full_generations(left, generation, self.settings.migration_interval or 1)
        cycle = cycle.fitted(left)
        stage = self._stage(cycle, generation, generations)
        if left and cycle.ends_with_budget and left < LAST_EPOCHS * generations:
            islands, done = yield from self._advanced(islands, cycle, generation, stage, math.inf)
            done = max(min(done, generations - 1), 1)  # The last generation polishes the result.
        else:
            # An island with a chain of its own does the last stage in its epoch.
            own_chains = len(self.groups) == len(islands)
            most = (generations - 1) // stage * stage if own_chains else generations
            islands, done = yield from self._advanced(islands, cycle, generation, stage, most)
        searched = {"searched_until": np.array(generation + done)}
        return [island._replace(memory=island.memory | searched) for island in islands]

    def _advanced(
        self, islands: list[Island], cycle: Cycle, generation: int, stage: int, most: float
    ) -> Generator[dict[int, SharedChainTask], dict[int, Island], tuple[list[Island], int]]:
        """Run the chains in stages, for `most` generations or to their end. Gives how many it was.

        Only a group's first island, its leader, is sent. The others get copies of its chain.
        """
        leaders = [islands[group[0]] for group in self.groups]
        chains: list[Memory] = [{key: each.memory[key] for key in CHAIN} for each in leaders]
        chains, done = self._selected(chains, leaders, cycle, stage), 0
        while done < most and cycle.progress < self.share:
            rest = math.ceil((self.share - cycle.progress) * cycle.generations)
            length = int(min(stage, most - done, rest))
            results = yield {
                leader.number: SharedChainTask(
                    leader._replace(memory=chain | cycle.stored()),
                    generation + done,
                    length,
                    len(group),
                )
                for leader, chain, group in zip(leaders, chains, self.groups, strict=True)
            }
            leaders = [results[leader.number] for leader in leaders]
            cycle, done = cycle.after(length), done + length
            chains = self._selected([dict(each.memory) for each in leaders], leaders, cycle, stage)
        moves, stored = {leader.number: leader.moves for leader in leaders}, cycle.stored()
        return [
            islands[number]._replace(
                memory=islands[number].memory | chain | stored,
                moves=moves.get(number, islands[number].moves),
            )
            for chain, group in zip(chains, self.groups, strict=True)
            for number in group.tolist()
        ], done

    def _stage(self, cycle: Cycle, generation: int, generations: int) -> int:
        """How many generations chains run between two chances of a selection."""
        if len(self.groups) == 1 or generation < SHORT_GENERATIONS:
            return generations
        stages = round(generations * SELECTIONS / (cycle.generations * self.share))
        # With shorter stages, the chains would wait for the driver longer than they run.
        least = min(len(self.groups) // TASKS_A_GENERATION, generations)
        return max(math.ceil(generations / max(stages, 1)), least)

    def _selected(
        self, chains: list[Memory], leaders: list[Island], cycle: Cycle, generations: int
    ) -> list[Memory]:
        """The chain with which each group goes on, after a stage of this many generations."""
        before, now = (
            int(each.progress / self.share * SELECTIONS)
            for each in (cycle.after(-generations), cycle)
        )
        if now == before or not 0 < cycle.progress < self.share or len(chains) == 1:
            return chains
        sums = np.array([chain[SUMS] for chain in chains])
        if not sums[:, 2].any():  # The last epoch ended with this very selection.
            return chains
        objective, violation = (sums[:, :2] / np.maximum(sums[:, 2:], 1)).T
        penalty = chains[0][PROGRESS][STORED.index("penalty")] / chains[0][AIM][0, 0]
        # A chain that has made no move since the last selection has no mean, and counts as last.
        costs = np.where(sums[:, 2] > 0, objective + penalty * violation, np.inf)
        selected = []
        for number, leader in enumerate(leaders):
            rivals = self._rivals(number, leader)
            rivals = rivals[np.argsort(costs[rivals], kind="stable")]
            leading = rivals[: max(int(LEADING * len(rivals)), 1)]
            source = chains[number if number in leading else leading[number % len(leading)]]
            selected.append(source | {SUMS: np.zeros_like(source[SUMS])})
        return selected

    def _rivals(self, group: int, leader: Island) -> np.ndarray:
        """The groups whose chains this one hears of, itself included."""
        settings = self.settings
        if settings.topology == "full":
            return np.arange(len(self.groups))
        assert settings.topology
        return np.array(
            [group, *senders(settings.topology, leader, len(self.groups), settings.seed)]
        )
