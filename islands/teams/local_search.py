"""Our addition to the published searches: annealing chains, and Pareto local search."""

import os

import numpy as np

from islands.island import Group, joined
from islands.teams import effort
from islands.teams.habitat import Habitat
from operators.aim import Aim
from operators.annealing import TOLERANCES, Chain, anneal, sample_steps
from operators.evaluation import evaluate
from operators.moves import ROOM
from operators.neighbours import explore
from problems.arrays import Floats, Ints

import json

P = dict(
    grow=0.1,
    spread=1.0,
    hot=1.5,
    warm=0.1,
    cold=0.01,
    coldn=3.0,
    elite=0.8,
    pls=0.3,
    minlen=3,
    maxlen=3000,
    pure=0.2,
)
P.update(json.loads(os.environ.get("TUNE", "{}")))

_COUNTS = ("length", "done")
_NUMBERS = ("first_rate", "last_rate", "patience", "temperature", "penalty", "evidence", "gap")


class LocalSearch:
    """Works on whichever island lives in the habitat."""

    def __init__(self, habitat: Habitat) -> None:
        self.habitat, model = habitat, habitat.model
        self.work, self.neighbourhood = (
            effort.search_work(model, habitat.criteria),
            effort.neighbourhood(model),
        )
        # How much a move typically changes each value.
        self.steps = np.zeros(model.objectives + 1)
        for solution in habitat.sample(2):
            sample_steps(habitat.scorer, solution, habitat.chance, self.steps)
        self.steps /= 2

    def improve(self) -> Group:
        """One generation's work. Gives the ends of the chains that it finished."""
        habitat, memory = self.habitat, self.habitat.memory
        work = int(self.work * effort.share_of_epoch(habitat.island.epochs))
        spent = int(memory.get("work", 0))
        memory["work"] = np.array(spent + work)
        if habitat.criteria > 1 and self.neighbourhood < work:
            work -= self.explore(int(work * P["pls"]))
        chain, ends = self._recall_chain(), [habitat.nothing]
        while work > 0:
            chain = chain or self._new_chain(spent)
            habitat.make_room()
            work -= anneal(
                habitat.scorer, chain, habitat.goal, habitat.archive, habitat.chance, work
            )
            if chain.done >= chain.length:
                ends.append(habitat.tried(chain.solution[None]))
                chain = None
        self._store_chain(chain)
        return joined(ends)

    def explore(self, work: int) -> int:
        """Offer the neighbours of the archive's new points. Gives the work done."""
        habitat, done = self.habitat, 0
        scratch = np.zeros(len(self.steps))
        while done < work:
            habitat.make_room()
            more = explore(
                habitat.scorer, habitat.goal, habitat.archive, habitat.chance, scratch, work - done
            )
            if not more:
                break
            done += more
        return done

    def _direction(self) -> Floats:
        random, criteria = self.habitat.random, self.habitat.criteria
        weights = random.exponential(size=criteria) ** 1.5
        if criteria and random.random() < P["pure"]:
            weights = np.eye(criteria)[random.integers(criteria)] + 1e-3 * weights
        return weights / self.habitat.extent()

    def _start(self, direction: Floats) -> Ints:
        habitat = self.habitat
        archive, population = habitat.archive, habitat.population
        if habitat.random.random() < P["elite"]:
            sums = (archive.points[:, : archive.count] * direction[:, None]).sum(axis=0)
            return archive.solutions[sums.argmin()].copy()
        return population.solutions[habitat.random.integers(population.size, size=2).min()].copy()

    def _aim(self, direction: Floats, start: Ints) -> Aim:
        """Scaled so that a typical move from `start` costs 1."""
        habitat = self.habitat
        aim = habitat.goal.distance
        slope = direction
        if habitat.goal.single:
            gap = evaluate(habitat.scorer, start[None])[0, :-1] - aim.origin
            slope = aim.square * (2 * np.abs(gap) + self.steps[:-1])
        else:
            aim = aim.replace(linear=direction)
        typical = float((slope * self.steps[:-1]).sum()) or 1.0
        return aim.replace(linear=aim.linear / typical, square=aim.square / typical)

    def _new_chain(self, spent: int) -> Chain:
        habitat, random = self.habitat, self.habitat.random
        direction = self._direction()
        start = self._start(direction)
        length = spent * P["grow"] * np.exp(P["spread"] * random.uniform(-1, 1))
        shortest = min(P["minlen"] * self.neighbourhood, 100 * habitat.seats) + 1000
        length = max(min(length, P["maxlen"] * self.neighbourhood), shortest)
        pool = self.neighbourhood / habitat.seats
        last_rate = min(max(P["cold"] / pool, P["coldn"] * habitat.seats / length * 0.01), 0.02)
        heat = np.exp(random.uniform(np.log(P["warm"]), np.log(P["hot"])))
        first_rate = min(max(heat / pool, last_rate * heat / P["cold"]), 0.3)
        return Chain(
            solution=start,
            aim=self._aim(direction, start),
            length=int(length),
            first_rate=first_rate,
            last_rate=last_rate,
            patience=min(self.neighbourhood * 2, length / 50),
            temperature=0.1,
            penalty=1 / (self.steps[-1] or 1.0),
            costs=np.zeros(ROOM),
            tolerances=TOLERANCES,
        )

    def _store_chain(self, chain: Chain | None) -> None:
        memory = self.habitat.memory
        for name in ("chain.solution", "chain.aim", "chain.progress"):
            memory.pop(name, None)
        if chain:
            memory["chain.solution"] = chain.solution
            memory["chain.aim"] = np.array([chain.aim.origin, chain.aim.linear, chain.aim.square])
            memory["chain.progress"] = np.array(
                [getattr(chain, n) for n in _COUNTS + _NUMBERS], float
            )

    def _recall_chain(self) -> Chain | None:
        memory = self.habitat.memory
        if "chain.solution" not in memory:
            return None
        origin, linear, square = memory["chain.aim"]
        return Chain(
            solution=memory["chain.solution"],
            aim=Aim(origin=origin, linear=linear, square=square),
            costs=np.zeros(ROOM),
            tolerances=TOLERANCES,
            **dict(zip(_COUNTS + _NUMBERS, memory["chain.progress"], strict=True)),
        )
