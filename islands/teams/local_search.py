"""Our addition to the published searches: annealing chains, and Pareto local search.

Each chain takes a random direction in objective space, mostly from the best solution known for it,
which may be a migrant. Some chains only loosen that solution, and others melt it. Chains get longer
as a run goes on, so there is a good answer early, and no schedule needs to know the budget.
"""

from typing import Any

import numpy as np

from islands.engine.island import Population, concatenate
from islands.teams import work_budget
from islands.teams.workspace import Workspace
from operators.local_search.annealing import Chain, anneal, sample_steps
from operators.local_search.pareto_search import Cursor, explore
from operators.scoring.evaluation import evaluate
from operators.scoring.scalarisation import Scalarisation
from operators.solutions.moves import ROOM
from problems.jit.arrays import Floats, Ints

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

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, model = workspace, workspace.model
        self.work = work_budget.search_work(model, workspace.criteria)
        self.neighbourhood, self.move_costs = (
            work_budget.neighbourhood(model),
            work_budget.move_costs(model),
        )
        self.steps = np.zeros(model.objectives + 1)  # how much a move typically changes each value
        for solution in workspace.sample(2):
            sample_steps(workspace.scorer, solution, workspace.rng, self.steps)
        self.steps /= 2
        zeros = np.zeros(model.objectives)
        not_begun: dict[str, Any] = dict.fromkeys(_STORED, 0)
        self.chain = Chain(
            solution=workspace.blanks(1)[0],
            scalarisation=Scalarisation(
                origin=workspace.ranking.distance.origin, linear=zeros, square=zeros.copy()
            ),
            looseness=np.ones(workspace.seats),
            costs=np.zeros(ROOM),
            **not_begun,
        )

    def improve(self) -> Population:
        """One generation's work. Gives the ends of the chains that it finished."""
        workspace, chain = self.workspace, self.chain
        work = int(self.work * work_budget.share_of_work(workspace.generation))
        spent = workspace.memory["work"] = np.array(workspace.memory.get("work", 0) + work)
        if self.neighbourhood < work:
            work -= self.explore(int(work * EXPLORING))
        self._recall_chain()
        ends = [workspace.nothing]
        while work > 0:
            if chain.done >= chain.length:
                self._begin_chain(int(spent))
            workspace.make_room()
            work -= anneal(
                workspace.scorer, chain, workspace.ranking, workspace.archive, workspace.rng, work
            )
            if chain.done >= chain.length:
                ends.append(workspace.tried(chain.solution[None].copy()))
        self._store_chain()
        return concatenate(ends)

    def explore(self, work: int) -> int:
        """Offer the neighbours of the archive's new points. Gives the work done."""
        workspace, done, cursor = self.workspace, 0, Cursor(values=np.zeros(len(self.steps)))
        while done < work or cursor.unfinished:
            workspace.make_room()
            more = explore(
                workspace.scorer,
                workspace.ranking,
                workspace.archive,
                workspace.rng,
                cursor,
                work - done,
            )
            if not more:
                break
            done += more
        return done

    def _begin_chain(self, spent: int) -> None:
        workspace, chain, seats = self.workspace, self.chain, self.workspace.seats
        gentle = workspace.criteria > 1 and workspace.random.random() < GENTLE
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
        return float(ends[0] * (ends[1] / ends[0]) ** self.workspace.random.random())

    def _direction(self, to_an_end: float) -> Floats:
        random, criteria = self.workspace.random, self.workspace.criteria
        weights = random.exponential(size=criteria) ** 1.5
        if criteria and random.random() < to_an_end:
            weights = np.eye(criteria)[random.integers(criteria)]
        return weights / self.workspace.extent()

    def _start(self, direction: Floats) -> Ints:
        workspace = self.workspace
        archive, population = workspace.archive, workspace.population
        if workspace.random.random() < FROM_THE_BEST:
            sums = (archive.points[:, : archive.count] * direction[:, None]).sum(axis=0)
            return archive.solutions[sums.argmin()]
        return population.solutions[workspace.random.integers(population.size, size=2).min()]

    def _take_aim(self, direction: Floats) -> None:
        """Scaled so that a typical move from the chain's start costs 1."""
        workspace, chain, steps = self.workspace, self.chain, self.steps[:-1]
        if workspace.ranking.single:
            square = workspace.ranking.distance.square
            gap = (
                evaluate(workspace.scorer, chain.solution[None])[0, :-1]
                - chain.scalarisation.origin
            )
            chain.scalarisation.square[:] = square / (
                (square * (2 * np.abs(gap) + steps) * steps).sum() or 1
            )
        else:
            chain.scalarisation.linear[:] = direction / ((direction * steps).sum() or 1)
        scored = np.append(chain.scalarisation.linear + chain.scalarisation.square > 0, True)
        chain.move_work = self.move_costs[scored].sum() / self.move_costs.sum()

    def _store_chain(self) -> None:
        chain = self.chain
        self.workspace.memory |= {
            "chain.solution": chain.solution.copy(),
            "chain.looseness": chain.looseness.astype(np.float32),
            "chain.aim": np.array([chain.scalarisation.linear, chain.scalarisation.square]),
            "chain.progress": np.array([getattr(chain, name) for name in _STORED], float),
        }

    def _recall_chain(self) -> None:
        chain, memory = self.chain, self.workspace.memory
        chain.done = chain.length = 0
        if "chain.solution" in memory:
            chain.solution[:], chain.looseness[:] = (
                memory["chain.solution"],
                memory["chain.looseness"],
            )
            chain.scalarisation.linear[:], chain.scalarisation.square[:] = memory["chain.aim"]
            for name, number in zip(_STORED, memory["chain.progress"], strict=True):
                setattr(chain, name, number)
