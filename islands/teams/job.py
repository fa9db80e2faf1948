"""One island's epoch on a team problem, as a worker runs it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from islands import migration
from islands.algorithms import ALGORITHMS
from islands.island import Group, Island, Report, Task, joined
from islands.teams.habitat import Brief, Habitat
from islands.teams.local_search import LocalSearch
from operators.compiling import load_kernels
from operators.evaluation import evaluate
from operators.sorting import best_first


@dataclass(frozen=True)
class TeamJob:
    """What is put in the object store."""

    brief: Brief

    def prepare(self) -> Callable[[Task], Report]:
        load_kernels()
        worker = _Worker(self.brief)
        worker.epoch(
            Task(Island(0, {}), 1, None)
        )  # so that the first real epoch meets nothing cold
        return worker.epoch


class _Worker:
    def __init__(self, brief: Brief) -> None:
        self.habitat, self.settings = Habitat(brief), brief.settings
        self.local_search = LocalSearch(self.habitat)
        self.algorithms = {
            name: ALGORITHMS[name](self.habitat, self.local_search)
            for name in dict.fromkeys(self.settings.algorithm or ())
        }

    def epoch(self, task: Task) -> Report:
        habitat, settings = self.habitat, self.settings
        algorithm = self.algorithms[settings.algorithm_of(task.island.number)]
        habitat.enter(task.island)
        algorithm.begin_epoch()
        if task.migrants and task.migrants.size:
            migrants = joined([task.migrants])  # a copy: what Ray delivers is read-only
            habitat.offer(migrants, fresh=False)
            habitat.population = migration.residents(
                settings, habitat.population, migrants.size, habitat.random
            )
            algorithm.admit(migrants)
        assert settings.migration_interval
        done = task.island.epochs * settings.migration_interval
        for generation in range(done, done + task.generations):
            habitat.generation = generation
            algorithm.generation()
        return self._report(algorithm.finished())

    def _report(self, finished: bool) -> Report:
        habitat, brief = self.habitat, self.habitat.brief
        island, front = habitat.leave(finished), habitat.front()
        fresh = habitat.archive.fresh[: front.size]
        # Scores that were added up move by move are worked out again, to the last digit.
        found = habitat.scored(joined([front.take(fresh), *habitat.overflow]).solutions)
        values = evaluate(habitat.scorer, front.solutions) if brief.compromise else front.scores
        best = self._best(front, fresh)
        leaving = migration.emigrants(self.settings, best, habitat.population, habitat.random)
        return Report(island, found, leaving, brief.box.standing(values))

    def _best(self, front: Group, fresh: np.ndarray) -> Group:
        """What is new on the front, the least crowded first; then its rest; then the population."""
        order = best_first(front.scores)
        order = order[np.argsort(~fresh[order], kind="stable")][: self.settings.migrants]
        return joined(
            [front.take(order), self.habitat.population.take(slice(self.settings.migrants))]
        )
