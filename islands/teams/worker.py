"""One island's epoch on a team problem, as a worker runs it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from islands.compiling import load_kernels
from islands.engine import migration
from islands.engine.island import FAILURES, EpochResult, EpochTask, Island, Population, concatenate
from islands.engine.packed_memory import narrowed
from islands.teams.algorithms import ALGORITHMS
from islands.teams.local_search.search import LocalSearch
from islands.teams.local_search.shared_chains import SharedChains, SharedChainTask
from islands.teams.user_functions import take_not_finite
from islands.teams.work_budget import full_generations
from islands.teams.workspace import WorkerConfig, Workspace
from operators.pareto.sorting import best_first
from operators.scoring.evaluation import evaluate


@dataclass(frozen=True)
class TeamJob:
    """The job for a team problem, sent to each worker once through the object store."""

    config: WorkerConfig
    # Lets an inline run look at the loaded island within an epoch. It must change nothing.
    after_generation: Callable[[Workspace], None] | None = None

    def prepare(self) -> Callable[[EpochTask | SharedChainTask], EpochResult | Island]:
        """Load the kernels, and give the function that does a task."""
        load_kernels()
        worker = _Worker(self.config)
        worker.epoch(EpochTask(Island(0, {}), 1, None))  # This warms the caches for the first task.
        worker.after_generation = self.after_generation
        return lambda task: (
            worker.shared_chains.advance(task)
            if isinstance(task, SharedChainTask)
            else worker.epoch(task)
        )


class _Worker:
    after_generation: Callable[[Workspace], None] | None = None

    def __init__(self, config: WorkerConfig) -> None:
        self.workspace, self.settings = Workspace(config), config.settings
        self.local_search = LocalSearch(self.workspace)
        self.shared_chains = SharedChains(self.local_search.long_chains)
        self.start = self.workspace.empty
        if config.start is not None and config.start_is_whole:
            self.start = self.workspace.scored(config.start[None].copy())
        self.algorithms = {
            name: ALGORITHMS[name](self.workspace, self.local_search)
            for name in dict.fromkeys(self.settings.algorithm or ())
        }

    def epoch(self, task: EpochTask) -> EpochResult:
        workspace, settings = self.workspace, self.settings
        algorithm = self.algorithms[settings.algorithm_of(task.island.number)]
        workspace.load(task.island)
        take_not_finite(workspace.scorer)  # So far it has counted for others.
        algorithm.begin_epoch()
        if self.start.size and not task.island.epochs:
            workspace.offer(self.start, fresh=True)
            algorithm.admit(self.start)
        if migrants := task.migrants():
            # They may have travelled in a smaller integer type than the kernels take.
            migrants = migrants._replace(solutions=migrants.solutions.astype(np.int32, copy=False))
            workspace.offer(migrants, fresh=False)
            workspace.population = migration.residents(
                settings, workspace.population, migrants.size, workspace.random
            )
            algorithm.admit(migrants)
        interval = settings.migration_interval or 1
        done = workspace.generation = task.island.epochs * interval
        if settings.local_search:
            left = full_generations(task.generations_left, task.timed_until, interval)
            self.local_search.begin_epoch(left)
        for generation in range(done, done + task.generations):
            workspace.generation = generation
            algorithm.generation()
            if self.after_generation:
                self.after_generation(workspace)
        return self._report(algorithm.finished())

    def _report(self, finished: bool) -> EpochResult:
        workspace, config = self.workspace, self.workspace.config
        if failed := take_not_finite(workspace.scorer):
            earlier = workspace.memory.get(FAILURES, np.zeros(1, int))
            workspace.memory[FAILURES] = earlier + max(failed.values())
        remarks = tuple(f"{name} was NaN or infinite for some teams." for name in failed)
        island, front = workspace.unload(finished), workspace.front()
        fresh = workspace.archive.fresh[: front.size]
        # The start goes along every time, or a thinned front could take in what is worse than it.
        found = concatenate([front.take(fresh), *workspace.overflow, self.start])
        # Scores that were added up move by move are worked out again, to the last digit.
        found = workspace.scored(found.solutions)
        values = evaluate(workspace.scorer, front.solutions) if config.compromise else front.scores
        best = self._best(front, fresh)
        leaving = migration.emigrants(self.settings, best, workspace.population, workspace.random)
        leaving = leaving._replace(solutions=narrowed(leaving.solutions))
        return EpochResult(island, found, leaving, config.box.quality(values), remarks)

    def _best(self, front: Population, fresh: np.ndarray) -> Population:
        """The candidates for emigration, best first.

        New points of the front come first, then its older points, each with the least crowded
        first. The population follows, in case the front is small.
        """
        order = best_first(front.scores)
        order = order[np.argsort(~fresh[order], kind="stable")][: self.settings.migrants]
        return concatenate(
            [front.take(order), self.workspace.population.take(slice(self.settings.migrants))]
        )
