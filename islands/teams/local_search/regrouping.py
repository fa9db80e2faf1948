"""The part of the local search that decides which optional teams run."""

import numpy as np

from islands.engine.island import Population
from islands.teams.local_search.annealer import scalarise
from islands.teams.local_search.regions import Regions
from islands.teams.workspace import Workspace
from operators.construction.regrouping import Regrouping, regroup
from operators.solutions.moves import ROOM
from problems.jit.arrays import Floats
from problems.model import Model
from problems.model.terms.running import least_running

NAME = "regrouping.solution"  # in an island's memory
SHARE = 1.0  # its work, beside that of the rest of a generation
# A generation draws a temperature, and a penalty for a unit of violation. A typical move costs 1.
TEMPERATURES, PENALTIES = (0.03, 0.3), (0.7, 3.0)
STRICT, STRICT_PENALTY = 0.25, 1e4  # in this share of generations, no gain makes up for a rule
GOING_ON = 0.95  # with one criterion, the chance that a generation goes on where the last ended
MOVES_A_MEMBER = 8  # a step ends after this many moves for each member of the largest team


def has_optional_teams(model: Model) -> bool:
    """Whether some team may be empty, and may also have several members."""
    return bool(((model.min_size == 0) & (np.diff(model.first_seat) > 1)).any())


def regrouped(workspace: Workspace, regions: Regions, steps: Floats, work: int) -> Population:
    """Open, close and exchange teams for about `work`. Gives the solution at which that ends."""
    model, random = workspace.model, workspace.random
    start, direction = regions.target(random.random())
    if workspace.criteria <= 1 and random.random() < GOING_ON:
        start = workspace.memory.get(NAME, start)
    largest = int(np.bincount(model.seat_team, start >= 0).max())
    least = least_running(model)
    temperature, penalty = np.exp(random.uniform(*np.log([TEMPERATURES, PENALTIES]).T))
    walk = Regrouping(
        solution=start.copy(),
        scalarisation=scalarise(workspace, start, direction, steps),
        temperature=temperature,
        penalty=STRICT_PENALTY if random.random() < STRICT else penalty,
        least=least,
        journal=np.zeros((MOVES_A_MEMBER * max(largest, least.max()), 3)),
        costs=np.zeros(ROOM),
    )
    while work > 0:
        workspace.make_room()
        tools = (workspace.ranking, workspace.archive, workspace.rng)
        work -= regroup(workspace.scorer, walk, *tools, work)
    workspace.memory[NAME] = walk.solution
    return workspace.scored(walk.solution[None].copy())
