"""How islands work together on their long chains. This runs in the driver, between epochs.

*Decomposition.* Where there are many small teams, a group of islands shares one chain. In each
round the teams are divided anew, each island anneals one part, and the parts are put together.

*Selection.* A few times in a cycle, chains that lag behind are replaced by copies of those that
lead, as in population annealing.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from islands.engine.island import Island, Memory
from islands.engine.migration import senders
from islands.engine.settings import Settings
from islands.teams.local_search.annealer import STORED
from islands.teams.local_search.cycles import Cycle
from islands.teams.local_search.long_chains import NAME, has_long_chains, long_share
from islands.teams.work_budget import SHORT_GENERATIONS
from problems.model import Model, adds_up_by_team

SELECTIONS = 8  # in one chain
LEADING = 0.25  # the share of the chains that go on at a selection
# Only the moves within a part are open in a round, and the others wait for a later one. With n
# seats that costs more than a further island brings beyond about √(n / SEATS_A_PART) parts.
SEATS_A_PART = 55
MANY_PARTS = 4  # From this many parts on, a round is half a generation, so that moves wait less.
FEWEST_SEATS, LARGEST_TEAM = 400, 10  # Decomposition does harm with fewer seats or larger teams.
DIVIDED_SHARE = 0.95  # of a chain; its end is left whole, to make the moves between parts
SOLUTION, LOOSENESS, PROGRESS, SUMS, AIM = (
    f"{NAME}.{key}" for key in ("solution", "looseness", "progress", "sums", "aim")
)


class RoundTask(NamedTuple):
    """One round of annealing on one part. The island's memory holds the chain alone."""

    island: Island
    generation: int
    length: float  # in generations
    part: int
    parts: int
    seed: int  # of the division into parts


def can_cooperate(settings: Settings, model: Model) -> bool:
    """Whether islands would have long chains for one and the same objective.

    On a front each has a region of its own, and they only exchange migrants.
    """
    return settings.local_search and has_long_chains(model) and model.objectives == 1


def most_parts(model: Model) -> int:
    """Into how many parts it pays to divide the teams."""
    seats, teams = len(model.seat_team), len(model.min_size)
    adds_up = model.place_everyone and adds_up_by_team(model)
    if not adds_up or seats < FEWEST_SEATS or seats > LARGEST_TEAM * teams:
        return 1
    return round((seats / SEATS_A_PART) ** 0.5)


class Cooperation:
    """See `islands.engine.adapter.Coordinator`."""

    def __init__(self, settings: Settings, model: Model) -> None:
        assert settings.islands
        self.settings, self.share = settings, long_share(model, model.objectives)
        # Islands that share a chain must all hear from each other.
        size = min(most_parts(model), settings.islands) if settings.topology == "full" else 1
        self.groups = np.array_split(np.arange(settings.islands), -(-settings.islands // size))
        self.rounds = 2 if len(self.groups[0]) >= MANY_PARTS else 1  # in a generation

    def prepare(
        self, islands: list[Island], generation: int, generations: int
    ) -> Generator[dict[int, RoundTask], dict[int, Island], list[Island]]:
        cycles = {Cycle.recall(island.memory) for island in islands}
        cycle = cycles.pop()
        if cycles or cycle.progress >= self.share:  # No long chains are under way, or not in step.
            return islands
        chains = self._selected(islands, cycle, generations)
        shared = 0  # generations
        # In the short first generations, a round would take longer to send than to do.
        divides = len(self.groups) < len(islands) and generation >= SHORT_GENERATIONS
        while divides and shared < generations:
            if cycle.after(1).progress > DIVIDED_SHARE * self.share:
                break
            random = np.random.default_rng([self.settings.seed, generation + shared])
            for seeds in random.integers(2**63, size=(self.rounds, len(chains))).tolist():
                done = yield self._round(islands, chains, cycle, generation + shared, seeds)
                chains = [
                    _put_together(chain, [done[number].memory for number in group])
                    for chain, group in zip(chains, self.groups, strict=True)
                ]
                islands = [each._replace(moves=done[each.number].moves) for each in islands]
                cycle = cycle.after(1 / self.rounds)
            shared += 1
        common = cycle.stored() | {"searched_until": np.array(generation + shared)}
        return [
            islands[number]._replace(memory=islands[number].memory | chain | common)
            for chain, group in zip(chains, self.groups, strict=True)
            for number in group
        ]

    def _round(
        self,
        islands: list[Island],
        chains: list[Memory],
        cycle: Cycle,
        generation: int,
        seeds: list[int],
    ) -> dict[int, RoundTask]:
        return {
            number: RoundTask(
                islands[number]._replace(memory=chain | cycle.stored()),
                generation,
                1 / self.rounds,
                part,
                len(group),
                seed,
            )
            for chain, group, seed in zip(chains, self.groups, seeds, strict=True)
            for part, number in enumerate(group.tolist())
        }

    def _selected(self, islands: list[Island], cycle: Cycle, generations: int) -> list[Memory]:
        """The chain with which each group goes on."""
        leaders = [islands[group[0]] for group in self.groups]
        chains: list[Memory] = [
            {key: island.memory[key] for key in (SOLUTION, LOOSENESS, PROGRESS, SUMS, AIM)}
            for island in leaders
        ]
        before, now = (
            int(each.progress / self.share * SELECTIONS)
            for each in (cycle.after(-generations), cycle)
        )
        if now == before or not cycle.progress or len(chains) == 1:
            return chains
        sums = np.array([chain[SUMS] for chain in chains])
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


def _put_together(chain: Memory, parts: list[Memory]) -> Memory:
    """The chain with the changes that each part has made to its own seats."""
    whole = chain | {key: chain[key].copy() for key in (SOLUTION, LOOSENESS)}
    for part in parts:
        for key in (SOLUTION, LOOSENESS):
            np.copyto(whole[key], part[key], where=part[key] != chain[key])
    whole[PROGRESS] = np.mean([part[PROGRESS] for part in parts], axis=0)
    whole[SUMS] = np.mean([part[SUMS] for part in parts], axis=0)
    return whole
