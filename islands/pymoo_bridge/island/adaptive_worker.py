"""One island's epoch with the algorithm `adaptive`, which needs none of pymoo's objects."""

from functools import partial
from typing import Any

import numpy as np

from islands.engine import migration
from islands.engine.hypervolume import HypervolumeBox
from islands.engine.island import EpochResult, EpochTask, Population, concatenate
from islands.engine.settings import Settings
from islands.pymoo_bridge.adaptive.numeric import NumericVariation
from islands.pymoo_bridge.adaptive.permutations import PermutationVariation
from islands.pymoo_bridge.adaptive.roles import IslandRole
from islands.pymoo_bridge.adaptive.search import AdaptiveSearch
from islands.pymoo_bridge.adaptive.space import SearchSpace
from islands.pymoo_bridge.algorithms.seeding import seeded
from islands.pymoo_bridge.failures import FAILURES, remarks_on
from islands.pymoo_bridge.island.evaluations import VALUES, Evaluations
from islands.pymoo_bridge.variables.conversion import from_rows
from islands.pymoo_bridge.variables.row_layout import RowLayout
from operators.pareto.archive import front_rows
from operators.pareto.sorting import best_first
from problems.jit.arrays import Floats2


class AdaptiveWorker:
    """Runs epochs, and keeps no state between them. Random numbers follow from the generation."""

    def __init__(
        self,
        problem: Any,
        layout: RowLayout,
        settings: Settings,
        searched: tuple[int, ...],
        box: HypervolumeBox,
    ) -> None:
        self.layout, self.settings, self.searched, self.box = layout, settings, searched, box
        self.problem, self.space = problem, SearchSpace(problem, layout)
        self.variation = (
            PermutationVariation(self.space)
            if self.space.is_permutation
            else NumericVariation(self.space, layout, len(searched))
        )

    def epoch(self, task: EpochTask) -> EpochResult:
        """Load the island, admit the migrants, and run the task's generations."""
        island, settings, record = (
            task.island,
            self.settings,
            Evaluations(self.layout, self.searched),
        )
        role = IslandRole(settings, island.number)
        search = AdaptiveSearch(self.space, self.variation, role, island.memory, record.empty)
        first = int(island.memory.get("generations", [0])[0])
        last, goes_on = first + task.generations, True
        for generation in range(first, last):
            random = np.random.default_rng([settings.seed, island.number, generation])
            if generation == first and (migrants := task.migrants()):
                staying = migration.residents(settings, search.population, migrants.size, random)
                search.admit(migrants, staying)
            with seeded(random):
                goes_on = search.advance(generation, partial(self._evaluate, record), random)
            if not goes_on:
                break
        failures = island.memory.get(FAILURES, 0) + record.failures
        population, tried = search.population, record.tried()
        everyone = concatenate([tried, population])
        front = front_rows(everyone.scores, 0, 0.0)
        return EpochResult(
            island._replace(
                memory=search.stored() | {"generations": np.array([last]), FAILURES: failures},
                epochs=island.epochs + 1,
                evaluations=island.evaluations + record.count,
                finished=not goes_on,
            ),
            found=record.found(front[front < tried.size]),
            emigrants=migration.emigrants(
                settings, _emigrant_order(everyone, front, tried.size), population, random
            ),
            quality=self.box.quality(everyone.scores[front]),
            remarks=(*remarks_on(self.layout, record.failures), *record.remarks),
        )

    def _evaluate(self, record: Evaluations, rows: Floats2) -> Population:
        solutions = np.asarray(from_rows(self.problem, self.layout, rows))
        out = self.problem.evaluate(
            solutions, return_values_of=list(VALUES), return_as_dictionary=True
        )
        return record.add(rows, out)


def _emigrant_order(everyone: Population, front: np.ndarray, new: int) -> Population:
    """Sort for emigration. The first `new` rows are new, and neighbours have seen most others.

    The front's new points lead, or its best point if it has none. The other new ones follow.
    """
    groups = np.where(np.arange(everyone.size) < new, 1, 2)
    groups[front[: max(np.count_nonzero(front < new), 1)]] = 0
    order = best_first(everyone.scores)
    return everyone.take(order[np.argsort(groups[order], kind="stable")])
