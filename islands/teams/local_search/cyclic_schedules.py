"""The search for a schedule without rematches among those that have a cyclic symmetry.

Where nearly every pair must meet, annealing all rounds ends with a few rematches. Symmetric
schedules are a far smaller space, in which those with none or few are often far more common.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from islands.engine.island import Population
from islands.teams.workspace import Workspace
from operators.construction.cyclic_schedules import BaseRounds, anneal_base_rounds
from problems.jit.arrays import Ints, Longs
from problems.model import NOBODY, REMATCHES, Model, Term

FEWEST = "cyclic_schedule.rematches"  # in an island's memory: those of its best such schedule
MOST_PEOPLE = 200  # With more, rounds are seldom so many that the annealing needs help.
TEMPERATURES = (0.2, 0.33)
STEP_WORK = 3  # the scored moves that take as long as one swap of the base rounds


class _Symmetry(NamedTuple):
    """People stand in cycles of one length, but for the last few, who stay where they are."""

    length: int
    fixed: int

    def turned(self, people: int) -> Longs:
        """By turn and person: who stands in their place after that many turns."""
        everyone, turns = np.arange(people), np.arange(self.length)[:, None]
        along = everyone // self.length * self.length + (everyone + turns) % self.length
        return np.where(everyone < people - self.fixed, along, everyone)

    def orbits(self, people: int) -> tuple[Longs, Longs]:
        """By two people, their orbit; and by orbit, 1 if it has fewer pairs than turns."""
        least = np.full((people, people), people * people)
        for row in self.turned(people):
            least = np.minimum(
                least, people * np.minimum.outer(row, row) + np.maximum.outer(row, row)
            )
        _, orbit, entries = np.unique(least, return_inverse=True, return_counts=True)
        return orbit.reshape(people, people), (entries < 2 * self.length).astype(int)


def _plain_rematches(model: Model) -> Term | None:
    """The term of rematches, if any people may make up any team and nobody has met before."""
    terms = [term for term in model.terms if term.kind == REMATCHES and term.weight > 0]
    rules = any(term.target == model.objectives and term.kind != REMATCHES for term in model.terms)
    alike = model.place_everyone and len(model.in_pool) == model.rounds
    if terms and alike and not rules and model.people <= MOST_PEOPLE * model.rounds:
        return None if terms[0].small_table.any() else terms[0]
    return None


class CyclicSchedules:
    """Tries one random symmetry in each generation, until the island has a perfect schedule."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, model = workspace, workspace.model
        self.term, self.people = _plain_rematches(model), model.people // model.rounds
        self._orbits: dict[_Symmetry, tuple[Longs, Longs]] = {}

    def search(self, work: int) -> Population:
        """Do about `work`. Gives the schedule that this finds, unless it has too many rematches."""
        workspace, random = self.workspace, self.workspace.random
        if not self._is_wanted() or not self._symmetries:
            return workspace.empty
        # The fewer base rounds are left to choose, the sooner a schedule is found if there is one.
        chances = np.array([self._base_rounds(each) for each in self._symmetries]) ** -3.0
        symmetry = self._symmetries[random.choice(len(chances), p=chances / chances.sum())]
        base = self._random_base(symmetry)
        temperature = random.uniform(*TEMPERATURES)
        surplus = anneal_base_rounds(base, workspace.rng, temperature, work // STEP_WORK)
        # Each surplus use makes at most one rematch in each turn.
        if surplus * symmetry.length >= workspace.memory.get(FEWEST, np.inf):
            return workspace.empty
        workspace.memory[FEWEST] = np.array(surplus * symmetry.length)
        rounds = workspace.model.rounds
        schedule = symmetry.turned(self.people)[:, base.best].reshape(-1, self.people)[:rounds]
        solution = np.full((rounds, workspace.seats // rounds), NOBODY, np.int32)
        copies = self.people * np.arange(rounds)[:, None]
        solution[:, self._seats] = random.permutation(self.people)[schedule] + copies
        return workspace.score_and_offer(solution.reshape(1, -1))

    def _is_wanted(self) -> bool:
        workspace = self.workspace
        if self.term is None or workspace.memory.get(FEWEST) == 0:
            return False
        scores = workspace.front().scores
        return bool(workspace.ranking.single or (scores[:, self.term.target] != 0).all())

    @cached_property
    def _seats(self) -> Ints:
        """The seats of one round that are filled, so that the teams are as even as they can be."""
        model = self.workspace.model
        teams = model.seat_team[: len(model.seat_team) // model.rounds]
        place = np.arange(len(teams)) - model.first_seat[teams]
        return np.sort(np.lexsort((place, place >= model.min_size[teams]))[: self.people])

    @cached_property
    def _symmetries(self) -> list[_Symmetry]:
        """Those that counting does not rule out. No two people who stay can share a team."""
        sizes = np.bincount(self.workspace.model.seat_team[self._seats])
        people, found = self.people, []
        for length in range(2, min(people, 2 * self.workspace.model.rounds) + 1):
            for fixed in range(people % length, min(len(sizes), people - length) + 1, length):
                base = self._base_rounds(_Symmetry(length, fixed))
                cycles = (people - fixed) // length
                whole_orbits = (people * (people - 1) - fixed * (fixed - 1)) // 2
                whole_orbits = (whole_orbits - (length % 2 == 0) * cycles * length // 2) // length
                enough = whole_orbits >= base * (sizes * (sizes - 1) // 2).sum()
                if enough and not (fixed and base * (sizes.min() - 1) > cycles):
                    found.append(_Symmetry(length, fixed))
        return found

    def _base_rounds(self, symmetry: _Symmetry) -> int:
        return -(-self.workspace.model.rounds // symmetry.length)

    def _random_base(self, symmetry: _Symmetry) -> BaseRounds:
        if symmetry not in self._orbits:
            self._orbits[symmetry] = symmetry.orbits(self.people)
        (orbit, short), teams = self._orbits[symmetry], self.workspace.model.seat_team[self._seats]
        everyone = np.tile(np.arange(self.people), (self._base_rounds(symmetry), 1))
        holders = self.workspace.random.permuted(everyone, axis=1)
        one, other = np.nonzero(np.triu(teams[:, None] == teams, 1))
        used = orbit[holders[:, one], holders[:, other]].ravel()
        return BaseRounds(
            holders=holders,
            best=holders.copy(),
            first=np.searchsorted(teams, teams),
            end=np.searchsorted(teams, teams, side="right"),
            orbit=orbit,
            uses=short + np.bincount(used, minlength=len(short)),
        )
