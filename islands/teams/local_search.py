"""Our addition to the published searches: annealing chains, and Pareto local search.

Each chain takes a random direction in objective space, mostly from the best solution known for it,
which may be a migrant. Some chains only loosen that solution, and others melt it. Chains get longer
as a run goes on, so there is a good answer early, and no schedule needs to know the budget.
"""

from typing import Any

import numpy as np

from islands.island import Group, joined
from islands.teams import effort
from islands.teams.habitat import Habitat
from operators.aim import Aim
from operators.annealing import Chain, anneal, sample_steps
from operators.evaluation import evaluate
from operators.moves import ROOM
from operators.neighbours import Cursor, explore
from problems.arrays import Floats, Ints

EXPLORING = 0.3  # the most of the work that goes to Pareto local search
FROM_THE_BEST = 0.8  # the other chains start from a member of the population
# A chain's length is this share of the island's work so far, and this many tries of every move.
LENGTH_SHARE, SWEEPS = (0.03, 0.25), (3, 3000)
# Uphill moves for each pass through a seat's pool, when a chain begins and when it ends.
FIRST_HEAT, LAST_HEAT = (0.3, 2.5), (0.02, 0.12)
# On a front, most chains are short and gentle: they carry what is known to nearby directions.
GENTLE, GENTLE_LENGTH, GENTLE_HEAT = 0.97, 0.02, 0.2
TO_AN_END = 0.4  # the share of the other chains that seek one criterion alone

_STORED = (
    *("length", "done", "first_rate", "last_rate", "move_work", "patience"),
    *("temperature", "penalty", "evidence", "gap"),
)


class LocalSearch:
    """Works on whichever island lives in the habitat."""

    def __init__(self, habitat: Habitat) -> None:
        self.habitat, model = habitat, habitat.model
        self.work = effort.search_work(model, habitat.criteria)
        self.neighbourhood, self.move_costs = effort.neighbourhood(model), effort.move_costs(model)
        self.steps = np.zeros(model.objectives + 1)  # how much a move typically changes each value
        for solution in habitat.sample(2):
            sample_steps(habitat.scorer, solution, habitat.chance, self.steps)
        self.steps /= 2
        zeros = np.zeros(model.objectives)
        not_begun: dict[str, Any] = dict.fromkeys(_STORED, 0)
        self.chain = Chain(
            solution=habitat.blanks(1)[0],
            aim=Aim(origin=habitat.goal.distance.origin, linear=zeros, square=zeros.copy()),
            looseness=np.ones(habitat.seats),
            costs=np.zeros(ROOM),
            **not_begun,
        )

    def improve(self) -> Group:
        """One generation's work. Gives the ends of the chains that it finished."""
        habitat, chain = self.habitat, self.chain
        work = int(self.work * effort.share_of_work(habitat.generation))
        spent = habitat.memory["work"] = np.array(habitat.memory.get("work", 0) + work)
        if self.neighbourhood < work:
            work -= self.explore(int(work * EXPLORING))
        self._recall_chain()
        ends = [habitat.nothing]
        while work > 0:
            if chain.done >= chain.length:
                self._begin_chain(int(spent))
            habitat.make_room()
            work -= anneal(
                habitat.scorer, chain, habitat.goal, habitat.archive, habitat.chance, work
            )
            if chain.done >= chain.length:
                ends.append(habitat.tried(chain.solution[None].copy()))
        self._store_chain()
        return joined(ends)

    def explore(self, work: int) -> int:
        """Offer the neighbours of the archive's new points. Gives the work done."""
        habitat, done, cursor = self.habitat, 0, Cursor(values=np.zeros(len(self.steps)))
        while done < work or cursor.unfinished:
            habitat.make_room()
            more = explore(
                habitat.scorer, habitat.goal, habitat.archive, habitat.chance, cursor, work - done
            )
            if not more:
                break
            done += more
        return done

    def _begin_chain(self, spent: int) -> None:
        habitat, chain, seats = self.habitat, self.chain, self.habitat.seats
        gentle = habitat.criteria > 1 and habitat.random.random() < GENTLE
        direction = self._direction(to_an_end=0.05 if gentle else TO_AN_END)
        chain.solution[:] = self._start(direction)
        self._take_aim(direction)
        length = min(spent * self._between(LENGTH_SHARE), SWEEPS[1] * self.neighbourhood)
        first, last = self._between(FIRST_HEAT), self._between(LAST_HEAT)
        if gentle:
            length, first, last = length * GENTLE_LENGTH, first * GENTLE_HEAT, last * GENTLE_HEAT
        shortest = min(SWEEPS[0] * self.neighbourhood, 100 * seats) + 3000
        chain.length = int(max(length, shortest))
        # A chain that is short for the problem must stay warm enough to move a few seats in all.
        per_move = max(seats / self.neighbourhood, 2 * seats / chain.length)
        chain.first_rate, chain.last_rate = min(first * per_move, 0.3), min(last * per_move, 0.02)
        chain.patience = min(2 * self.neighbourhood, chain.length / 50)
        chain.temperature, chain.penalty = 0.1, 1 / (self.steps[-1] or 1.0)
        chain.done, chain.evidence, chain.gap = 0, 0.0, 8.0
        chain.looseness[:] = 1

    def _between(self, ends: tuple[float, float]) -> float:
        """At random, evenly on a logarithmic scale."""
        return float(ends[0] * (ends[1] / ends[0]) ** self.habitat.random.random())

    def _direction(self, to_an_end: float) -> Floats:
        random, criteria = self.habitat.random, self.habitat.criteria
        weights = random.exponential(size=criteria) ** 1.5
        if criteria and random.random() < to_an_end:
            weights = np.eye(criteria)[random.integers(criteria)]
        return weights / self.habitat.extent()

    def _start(self, direction: Floats) -> Ints:
        habitat = self.habitat
        archive, population = habitat.archive, habitat.population
        if habitat.random.random() < FROM_THE_BEST:
            sums = (archive.points[:, : archive.count] * direction[:, None]).sum(axis=0)
            return archive.solutions[sums.argmin()]
        return population.solutions[habitat.random.integers(population.size, size=2).min()]

    def _take_aim(self, direction: Floats) -> None:
        """Scaled so that a typical move from the chain's start costs 1."""
        habitat, chain, steps = self.habitat, self.chain, self.steps[:-1]
        if habitat.goal.single:
            square = habitat.goal.distance.square
            gap = evaluate(habitat.scorer, chain.solution[None])[0, :-1] - chain.aim.origin
            chain.aim.square[:] = square / ((square * (2 * np.abs(gap) + steps) * steps).sum() or 1)
        else:
            chain.aim.linear[:] = direction / ((direction * steps).sum() or 1)
        scored = np.append(chain.aim.linear + chain.aim.square > 0, True)
        chain.move_work = self.move_costs[scored].sum() / self.move_costs.sum()

    def _store_chain(self) -> None:
        chain = self.chain
        self.habitat.memory |= {
            "chain.solution": chain.solution.copy(),
            "chain.looseness": chain.looseness.astype(np.float32),
            "chain.aim": np.array([chain.aim.linear, chain.aim.square]),
            "chain.progress": np.array([getattr(chain, name) for name in _STORED], float),
        }

    def _recall_chain(self) -> None:
        chain, memory = self.chain, self.habitat.memory
        chain.done = chain.length = 0
        if "chain.solution" in memory:
            chain.solution[:], chain.looseness[:] = (
                memory["chain.solution"],
                memory["chain.looseness"],
            )
            chain.aim.linear[:], chain.aim.square[:] = memory["chain.aim"]
            for name, number in zip(_STORED, memory["chain.progress"], strict=True):
                setattr(chain, name, number)
