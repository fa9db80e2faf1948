"""A worker's scratch buffers, into which one island at a time is loaded for an epoch."""

from dataclasses import dataclass

import numpy as np

from islands.engine.compromise import Compromise
from islands.engine.hypervolume import HypervolumeBox
from islands.engine.island import Island, Population
from islands.engine.packed_memory import Arrays, PackedMemory
from islands.engine.priorities import Priorities, preferred_rows
from islands.engine.settings import Settings
from operators.pareto.archive import empty_archive, offer_rows, refill, scores_of
from operators.pareto.thinning import thinned_rows
from operators.rng import Rng
from operators.scoring.evaluation import evaluate, new_scorer
from operators.scoring.scalarisation import Ranking, Scalarisation
from operators.variation.sampling import fill_in, new_builder
from problems.errors import InputError
from problems.jit.arrays import Floats, Floats2, Ints, Ints2
from problems.model import NOBODY, Model

SLACK = 1e-11  # sums that were added up in another order differ by less than this share
ARCHIVE_POINTS = 3000  # the most that an island keeps; the driver's front may be larger
ARCHIVE_SEATS = 500_000  # and the most in all its solutions, as it travels every epoch


@dataclass(frozen=True)
class WorkerConfig:
    """The model and settings, sent to each worker once through the object store."""

    model: Model  # with the searched objectives only
    settings: Settings
    box: HypervolumeBox
    compromise: Compromise | None  # if given, solutions are compared on this distance alone
    start: Ints | None  # the seats to begin from, as given or as before a replan, with gaps
    reports_every_point: bool = False  # even those that an island has no room to keep
    priorities: Priorities | None = None
    start_is_whole: bool = False  # It is a solution as it stands, which the result must match.

    def scores(self, values: Floats2) -> Floats2:
        """What solutions with these values are compared on."""
        if self.compromise is None:
            return values
        return np.column_stack([self.compromise.distances(values[:, :-1]), values[:, -1]])


class Workspace:
    """The loaded island, and the buffers that kernels work in.

    Nothing of one island remains when the next is loaded, so it does not matter where it runs.
    """

    population: Population  # best first
    memory: Arrays
    random: np.random.Generator
    island: Island
    generation = 0  # how many the island has done

    def __init__(self, config: WorkerConfig) -> None:
        self.config, self.model, self.settings = config, config.model, config.settings
        self.scorer, self.rng = new_scorer(self.model), Rng(state=0)
        self.builder = new_builder(self.scorer.seating, self.rng)
        zeros = np.zeros(self.model.objectives)
        distance = Scalarisation(origin=zeros, linear=zeros, square=zeros)
        if compromise := config.compromise:
            square = compromise.weights * compromise.per_unit**2
            distance = distance.replace(origin=compromise.ideal, square=square)
        self.ranking = Ranking(single=bool(compromise), distance=distance, score=np.zeros(2))
        self.criteria = 1 if compromise else self.model.objectives
        self.priorities = config.priorities
        # How many criteria are traded against each other at once.
        self.traded = max(map(len, self.priorities.levels)) if self.priorities else self.criteria
        self.seats = len(self.model.seat_team)
        self.archive_size = min(ARCHIVE_POINTS, max(ARCHIVE_SEATS // self.seats, 16))
        self.archive_size = min(self.archive_size, max(self.settings.front_size, 200))
        self.archive = empty_archive(self.criteria, self.seats, 3 * self.archive_size // 2, SLACK)
        self.empty = Population(
            np.zeros((0, self.seats), np.int32), np.zeros((0, self.criteria + 1))
        )
        # How much each criterion varies by chance: its scale until there is a front to give one.
        self.deviation = self.scored(self.sample(24)).scores[:, :-1].std(axis=0)

    def load(self, island: Island) -> None:
        """Load an island. Its arrays are copied, so the given one does not change."""
        self.island, self.random = island, island.random(self.settings.seed)
        self.memory = {name: array.copy() for name, array in island.memory.items()}
        self.rng.state = int(self.random.integers(2**63))
        self.scorer.evaluations, self.scorer.moves_scored = island.evaluations, island.moves
        self.population, self.overflow = self.recall("population"), [self.empty]
        refill(self.archive, *self.recall("front"))
        self.archive.explored[: self.archive.count] = self.memory.get("front.explored", False)

    def unload(self, finished: bool) -> Island:
        """The loaded island as a value again, one epoch older."""
        explored = {"front.explored": self.archive.explored[: self.archive.count].copy()}
        memory = self.population.stored("population") | self.front().stored("front") | explored
        counts = (self.island.epochs + 1, self.scorer.evaluations, self.scorer.moves_scored)
        return Island(self.island.number, PackedMemory.of(self.memory | memory), *counts, finished)

    def recall(self, name: str) -> Population:
        """Solutions that the island has stored under this name; none at first."""
        return (
            Population.restored(self.memory, name)
            if f"{name}.scores" in self.memory
            else self.empty
        )

    def empty_solutions(self, count: int) -> Ints2:
        """Room for solutions, with every seat empty."""
        return np.full((count, self.seats), NOBODY, np.int32)

    def completed(self, solutions: Ints2) -> Ints2:
        """The solutions, with their gaps filled at random."""
        if not fill_in(self.builder, solutions, 0.5):
            raise InputError("No way was found to fill every role: the teams need the same people.")
        return solutions

    def sample(self, count: int) -> Ints2:
        """Random solutions. If there is a start, half of them keep what they can of it."""
        solutions = self.empty_solutions(count)
        if self.config.start is not None:
            solutions[::2] = self.config.start
        return self.completed(solutions)

    def scored(self, solutions: Ints2) -> Population:
        """The solutions with their scores."""
        return Population(solutions, self.config.scores(evaluate(self.scorer, solutions)))

    def score_and_offer(self, solutions: Ints2) -> Population:
        """Score solutions, and offer them to the archive."""
        group = self.scored(solutions)
        self.offer(group, fresh=True)
        return group

    def offer(self, group: Population, fresh: bool) -> None:
        """Offer solutions to the archive. They are `fresh` if this island found them."""
        row = 0
        while row < group.size:
            self.make_room()
            row = offer_rows(self.archive, group.solutions, group.scores, row, fresh)

    def make_room(self) -> None:
        """Thin the archive if it is full. New points that go still reach the driver."""
        archive = self.archive
        if archive.count < len(archive.solutions):
            return
        front = self.front()
        points = front.scores[:, :-1]
        kept = thinned_rows(points, self.archive_size, preferred_rows(self.priorities, points))
        fresh, explored = archive.fresh[kept], archive.explored[kept]
        if self.settings.front_size > self.archive_size or self.config.reports_every_point:
            archive.fresh[kept] = False
            self.overflow.append(front.take(archive.fresh))
        refill(archive, *front.take(kept))
        archive.fresh[: len(kept)], archive.explored[: len(kept)] = fresh, explored

    def front(self) -> Population:
        """A copy of the archive."""
        return Population(
            self.archive.solutions[: self.archive.count].copy(), scores_of(self.archive)
        )

    def best_for(self, direction: Floats) -> Ints:
        """The solution in the archive with the least weighted sum. It is not a copy."""
        archive = self.archive
        return archive.solutions[
            np.einsum("c,cp->p", direction, archive.points[:, : archive.count]).argmin()
        ]

    def preferred(self) -> int:
        """The place in the archive of the solution that the priorities prefer."""
        assert self.priorities
        return self.priorities.best(self.archive.points[:, : self.archive.count].T)

    def extent(self) -> Floats:
        """The scale of each criterion: how far the island's front reaches in it."""
        points = self.archive.points[:, : self.archive.count]
        extent = np.maximum(np.ptp(points, axis=1) if points.size else 0, self.deviation)
        return np.where(extent > 0, extent, 1.0)
