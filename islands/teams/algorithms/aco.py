"""The ant colony of Ngo et al. (2022), with the trail bounds of MAX-MIN.

A trail for each person and team starts at the inverse of that person's own compromise cost there.
Ants fill teams by roulette on the trail, and the best tenth deposit. Migrants deposit where they
arrive.
"""

import numpy as np

from islands.engine.island import Population, concatenate
from islands.teams.algorithms.base import ScalarisedEvolution
from islands.teams.local_search.search import LocalSearch
from islands.teams.workspace import Workspace
from operators.variation.trails import Trails, send_ants
from problems import model as kinds
from problems.jit.arrays import Floats, Ints, Ints2
from problems.model import Model

DEPOSITING = 0.1
EVAPORATION = 0.15
REMEMBERED = 20  # generations of deposits; an older one has faded to under 4%
STRAYS = 1.5  # the trail's lower bound lets an ant leave the deposits in about this many seats
MOST_FIRST_TRAIL = 4_000_000  # entries; beyond them the trail starts even


class AntColony(ScalarisedEvolution):
    def __init__(self, workspace: Workspace, local_search: LocalSearch) -> None:
        super().__init__(workspace, local_search)
        self.first_trail, self.first_trail_at = _first_trail(workspace)
        self.depositing = max(round(DEPOSITING * self.size), 1)

    @staticmethod
    def published_size(model: Model) -> int:
        return int(np.clip(0.6 * model.people, 10, 500))

    def offspring(self) -> Ints2:
        workspace, memory = self.workspace, self.workspace.memory
        memory["deposits"] *= 1 - EVAPORATION
        memory["first_share"] = memory.get("first_share", np.ones(1)) * (1 - EVAPORATION)
        trails = Trails(
            first_share=max(memory["first_share"][0], min(STRAYS / workspace.seats, 0.5)),
            first_trail=self.first_trail,
            first_trail_at=self.first_trail_at,
            depositors=memory["depositors"],
            deposits=np.cumsum(memory["deposits"]),
        )
        ants = workspace.empty_solutions(self.size)
        send_ants(workspace.builder, trails, ants)
        return ants

    def admit(self, newcomers: Population) -> None:
        """The best newcomers deposit, and as in MAX-MIN so does the best ant so far."""
        super().admit(newcomers)
        workspace, memory = self.workspace, self.workspace.memory
        best = newcomers.take(self.order(newcomers)[: self.depositing])
        ants = concatenate([workspace.population.take(slice(1)), best]).solutions
        amounts = 1 / np.arange(1.0, len(ants) + 1)  # by rank
        kept = REMEMBERED * (self.depositing + 1)
        memory["depositors"] = np.vstack([ants, memory.get("depositors", ants[:0])])[:kept]
        memory["deposits"] = np.append(amounts, memory.get("deposits", []))[:kept]


def _first_trail(workspace: Workspace) -> tuple[Floats, Ints]:
    """Running totals for each kind of seat. Only sums give a person a cost of their own."""
    model, config = workspace.model, workspace.config
    terms = [
        term
        for term in model.terms
        if term.kind in (kinds.TOTAL, kinds.SEATS) and term.target < model.objectives
    ]
    _, seats, kind_of_seat = np.unique(model.seat_kind, return_index=True, return_inverse=True)
    lengths = np.diff(model.pool_start)[model.seat_pool[seats]]
    if not terms or lengths.sum() > MOST_FIRST_TRAIL:
        return np.zeros(0), np.zeros(0, np.int32)
    weights = config.compromise.weights if config.compromise else np.ones(model.objectives)
    totals = []
    for seat in seats:
        people = np.flatnonzero(model.in_pool[model.seat_pool[seat], :-1])
        own = np.zeros((model.objectives, len(people)))
        for term in terms:
            if term.team in (kinds.EVERY_TEAM, model.seat_team[seat]):
                numbers = term.numbers if term.kind == kinds.TOTAL else term.table[term.rows[seat]]
                own[term.target] += term.weight * numbers[people]
        span = np.ptp(own, axis=1, keepdims=True)
        gaps = (own - own.min(axis=1, keepdims=True)) / np.where(span > 0, span, 1)
        cost = np.sqrt((gaps**2 * weights[:, None]).sum(axis=0))
        totals.append(np.cumsum(1 / (cost + (cost.mean() or 1) / 100)))
    return np.concatenate(totals), (np.cumsum(lengths) - lengths)[kind_of_seat].astype(np.int32)
