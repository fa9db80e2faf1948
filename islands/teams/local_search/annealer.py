"""One annealing chain as an island keeps it: started, run in pieces, and stored between epochs."""

from typing import Any

import numpy as np

from islands.engine.island import Memory
from islands.teams import work_budget
from islands.teams.workspace import Workspace
from operators.local_search.annealing import Chain, anneal
from operators.scoring.evaluation import evaluate
from operators.scoring.scalarisation import Scalarisation
from operators.solutions.moves import ROOM
from problems.jit.arrays import Floats, Ints

# The numbers of a `Chain`, in the order in which checkpoints store them.
STORED = (
    *("length", "done", "first_rate", "last_rate", "move_work", "patience"),
    *("temperature", "penalty", "evidence", "gap"),
)
DRIFT = 1e-7  # of a typical move: how far a value that is added up move by move may be off


def scalarise(workspace: Workspace, start: Ints, direction: Floats, steps: Floats) -> Scalarisation:
    """What to minimise, scaled so that a typical move from `start` costs 1.

    `steps` is how much a move typically changes each objective, and then the violation.
    """
    steps, violation_step = steps[:-1], steps[-1] or 1.0
    distance, zeros = workspace.ranking.distance, np.zeros(len(steps))
    if not workspace.ranking.single:
        linear = direction / ((direction * steps).sum() or 1)
        return Scalarisation(
            origin=distance.origin,
            linear=linear,
            square=zeros,
            ceiling=_ceiling(workspace, direction, steps),
            per_excess=violation_step / np.where(steps > 0, steps, 1),
        )
    gap = evaluate(workspace.scorer, start[None])[0, :-1] - distance.origin
    typical = (distance.square * (2 * np.abs(gap) + steps) * steps).sum()
    return Scalarisation(
        origin=distance.origin, linear=zeros, square=distance.square / (typical or 1)
    )


def _ceiling(workspace: Workspace, direction: Floats, steps: Floats) -> Floats:
    """Objectives that rank above the direction are held at the preferred solution's values."""
    if not workspace.priorities:
        return np.zeros(0)
    ceiling, best = np.full(len(steps), np.inf), workspace.archive.points[:, workspace.preferred()]
    for level in map(list, workspace.priorities.levels):
        if direction[level].any():
            break
        ceiling[level] = best[level] + DRIFT * steps[level]
    return ceiling


class Annealer:
    """Runs a chain for whichever island is loaded. `name` is its prefix in the island's memory.

    `steps` is how much a move typically changes each value. `steering` is that of `Chain`.
    """

    def __init__(self, workspace: Workspace, name: str, steps: Floats, steering: float) -> None:
        self.workspace, self.name, self.steps = workspace, name, steps
        model, zeros = workspace.model, np.zeros(workspace.model.objectives)
        self.neighbourhood = work_budget.neighbourhood(model)
        self.move_costs = work_budget.move_costs(model)
        origin = workspace.ranking.distance.origin
        not_begun: dict[str, Any] = dict.fromkeys(STORED, 0)
        self.chain = Chain(
            solution=workspace.empty_solutions(1)[0],
            scalarisation=Scalarisation(origin=origin, linear=zeros, square=zeros.copy()),
            steering=steering,
            looseness=np.ones(workspace.seats),
            sums=np.zeros(model.objectives + 2),
            costs=np.zeros(ROOM),
            **not_begun,
        )

    @property
    def finished(self) -> bool:
        return self.chain.done >= self.chain.length

    def rate_per_heat(self, length: int) -> float:
        """The share of moves that go uphill at a heat of 1: one in each pass through a pool.

        A chain that is short for the problem gets more, so that it still moves its seats.
        """
        seats = self.workspace.seats
        return max(seats / self.neighbourhood, 2 * seats / length)

    def begin(
        self, start: Ints, direction: Floats, length: int, rates: tuple[float, float]
    ) -> None:
        """Start a chain of `length` work. `rates` are its first and last share of uphill moves."""
        chain = self.chain
        chain.solution[:] = start
        chain.scalarisation = scalarise(self.workspace, start, direction, self.steps)
        scored = np.append(chain.scalarisation.linear + chain.scalarisation.square > 0, True)
        scored[np.flatnonzero(chain.scalarisation.ceiling < np.inf)] = True
        chain.move_work = self.move_costs[scored].sum() / self.move_costs.sum()
        chain.length, chain.done = length, 0
        chain.first_rate, chain.last_rate = min(rates[0], 0.3), min(rates[1], 0.02)
        chain.patience = min(2 * self.neighbourhood, length / 50)
        chain.temperature, chain.penalty = 0.1, 1 / (self.steps[-1] or 1.0)
        chain.evidence, chain.gap = 0.0, 8.0
        chain.looseness[:], chain.sums[:] = 1, 0

    def run(self, work: int) -> int:
        """Anneal for about `work`, or to the chain's end. Gives the work done."""
        done = 0
        while done < work and not self.finished:
            self.workspace.make_room()
            done += self._anneal(work - done)
        return done

    def load(self) -> None:
        """Make the chain's solution that of the workspace's scorer, ready for moves."""
        self._anneal(0)  # The kernel loads the solution first, and then has no work to do.

    def _anneal(self, work: int) -> int:
        workspace = self.workspace
        tools = (workspace.ranking, workspace.archive, workspace.rng)
        return anneal(workspace.scorer, self.chain, *tools, work)

    def stored(self) -> Memory:
        """The chain as entries for an island's memory."""
        chain, scalarisation = self.chain, self.chain.scalarisation
        arrays = {
            "solution": chain.solution.copy(),
            "looseness": chain.looseness.astype(np.float32),
            "aim": np.array([scalarisation.linear, scalarisation.square]),
            "progress": np.array([getattr(chain, name) for name in STORED], float),
            "sums": chain.sums.copy(),
        }
        if len(scalarisation.ceiling):
            arrays["ceiling"] = np.array([scalarisation.ceiling, scalarisation.per_excess])
        return {f"{self.name}.{key}": array for key, array in arrays.items()}

    def recall(self) -> None:
        """Take up the chain in the island's memory. If there is none, the chain is finished."""
        chain, memory, name = self.chain, self.workspace.memory, self.name
        chain.done = chain.length = 0
        if f"{name}.solution" in memory:
            chain.solution[:] = memory[f"{name}.solution"]
            chain.looseness[:] = memory[f"{name}.looseness"]
            chain.scalarisation.linear[:], chain.scalarisation.square[:] = memory[f"{name}.aim"]
            held = memory.get(f"{name}.ceiling", np.zeros((2, 0)))
            chain.scalarisation.ceiling, chain.scalarisation.per_excess = held.copy()
            chain.sums[:] = memory.get(f"{name}.sums", 0)
            for field, number in zip(STORED, memory[f"{name}.progress"].tolist(), strict=True):
                setattr(chain, field, number)
