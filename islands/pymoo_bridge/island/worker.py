"""One island's epoch with one of pymoo's algorithms, as a worker runs it."""

import time
from typing import Any

import numpy as np
from pymoo.core.population import Population as PymooPopulation

from islands.engine import migration
from islands.engine.hypervolume import HypervolumeBox
from islands.engine.island import EpochResult, EpochTask, Island, Memory, Population
from islands.engine.settings import Settings
from islands.pymoo_bridge.algorithms.built_in import new_algorithm
from islands.pymoo_bridge.algorithms.seeding import seeded
from islands.pymoo_bridge.algorithms.user_defined import has_plain_survival, set_up
from islands.pymoo_bridge.failures import FAILURES, remarks_on
from islands.pymoo_bridge.island.evaluations import finite_only
from islands.pymoo_bridge.island.evaluator import IslandEvaluator
from islands.pymoo_bridge.storage.pickling import UserCode
from islands.pymoo_bridge.variables.declarations import operator_view
from islands.pymoo_bridge.variables.row_layout import RowLayout
from operators.pareto.archive import front_rows
from operators.pareto.sorting import best_first

# Each of these steps has its own random numbers in each generation.
_SETUP, _IMMIGRATION, _GENERATION, _EMIGRATION = range(4)
_RANKING = ("rank", "crowding")  # Survival sets these, and the next tournament reads them.
_ENDED = "The algorithm's `termination.terminate()` was called, which ended the island's search."


class PymooWorker:
    """Runs epochs. It keeps no state between them, so it does not matter where an island runs.

    `nsga2` and `ga` are built anew from their population's arrays. A user's algorithm may remember
    anything, so it is pickled. Random numbers are derived from the generation's number, so an
    island without migrants does the same however its generations are cut into epochs.
    """

    def __init__(
        self,
        code: UserCode,
        layout: RowLayout,
        settings: Settings,
        searched: tuple[int, ...],
        box: HypervolumeBox,
    ) -> None:
        self.layout, self.settings, self.searched, self.box = layout, settings, searched, box
        self.code, self.view = code, operator_view(code.problem, len(searched))

    def epoch(self, task: EpochTask) -> EpochResult:
        """Restore the island's algorithm, admit the migrants, and run the task's generations."""
        island = task.island
        evaluator = IslandEvaluator(self.code.problem, self.layout, self.searched)
        evaluator.n_eval = island.evaluations
        # The evaluator stays out of an island's state, even if the algorithm has wrapped it.
        code = self.code._replace(fixed=[*self.code.fixed, self.view, evaluator])
        # Older run folders hold no count of generations, so theirs is estimated.
        estimate = island.epochs * (self.settings.migration_interval or 1)
        first = int(island.memory.get("generations", [estimate])[0])
        last = first + task.generations

        def random_for(step: int, generation: int) -> np.random.Generator:
            return np.random.default_rng([self.settings.seed, island.number, generation, step])

        with seeded(random := random_for(_SETUP, first)):
            algorithm = self._restore_algorithm(island, code, evaluator, random)
        if (migrants := task.migrants()) and algorithm.is_initialized:
            with seeded(random := random_for(_IMMIGRATION, first)):
                algorithm.random_state = random
                self._admit_migrants(algorithm, evaluator, migrants, random)
        goes_on = algorithm.has_next()
        for generation in range(first, last):
            with seeded(random := random_for(_GENERATION, generation)):
                algorithm.random_state = random
                if not (goes_on := _run_generation(algorithm, evaluator)):
                    break
        everyone, record = evaluator.population(algorithm.pop), evaluator.evaluations
        tried = record.tried()
        memory = self._algorithm_state(island, code, algorithm, everyone) | {
            "generations": np.array([last]),
            FAILURES: island.memory.get(FAILURES, 0) + record.failures,
        }
        population, ended = finite_only(everyone), algorithm.termination.force_termination
        return EpochResult(
            island._replace(
                memory=memory,
                epochs=island.epochs + 1,
                evaluations=evaluator.n_eval,
                finished=not goes_on,
            ),
            found=record.found(front_rows(tried.scores, 0, 0.0)),
            emigrants=migration.emigrants(
                self.settings,
                _emigrant_order(population, tried),
                population,
                random_for(_EMIGRATION, last),
            ),
            quality=self.box.quality(population.scores[front_rows(population.scores, 0, 0.0)]),
            remarks=(*remarks_on(self.layout, record.failures), *record.remarks, *[_ENDED] * ended),
        )

    def _algorithm_state(
        self, island: Island, code: UserCode, algorithm: Any, everyone: Population
    ) -> Memory:
        """The arrays from which `_restore_algorithm` continues in the next epoch."""
        if self.settings.algorithm_of(island.number) in code.algorithms:
            return {"algorithm": code.dump_state(algorithm)}
        ranking = {key: np.array(algorithm.pop.get(key), float) for key in _RANKING}
        return everyone.stored("population") | ranking

    def _restore_algorithm(
        self,
        island: Island,
        code: UserCode,
        evaluator: IslandEvaluator,
        random: np.random.Generator,
    ) -> Any:
        """The island's algorithm as the last epoch left it, or a new one in the first epoch."""
        name, memory = self.settings.algorithm_of(island.number), island.memory
        if "algorithm" in memory:
            algorithm = code.load_state(memory["algorithm"])
            if algorithm.evaluator is None:  # Older run folders stored none.
                algorithm.evaluator = evaluator
                if algorithm.off is None:
                    algorithm.termination.force_termination, algorithm.termination.perc = False, 0.0
            return algorithm
        if name in code.algorithms:
            algorithm = code.load_state(code.dump_state(code.algorithms[name]))
        else:
            algorithm = new_algorithm(name, code.problem, self.layout, self.settings)
        algorithm.evaluator = evaluator
        set_up(algorithm, self.view, int(random.integers(2**63)))
        if "population.scores" in memory:
            algorithm.is_initialized, algorithm.n_iter, algorithm.start_time = True, 1, time.time()
            algorithm.pop = evaluator.individuals(Population.restored(memory, "population"))
            if _RANKING[0] in memory:
                algorithm.pop.set(**{key: memory[key] for key in _RANKING})
            else:  # Older run folders stored no ranking.
                _survive(algorithm, algorithm.pop)
        return algorithm

    def _admit_migrants(
        self,
        algorithm: Any,
        evaluator: IslandEvaluator,
        migrants: Population,
        random: np.random.Generator,
    ) -> None:
        """Merge new migrants in by survival, or else queue them to replace some offspring."""
        pop = algorithm.pop
        here = evaluator.population(pop)
        known = {row.tobytes() for row in here.solutions}
        new = {row.tobytes(): number for number, row in enumerate(migrants.solutions)}
        migrants = migrants.take([number for row, number in new.items() if row not in known])
        if not migrants.size or not algorithm.has_next():
            return
        if not has_plain_survival(algorithm):
            evaluator.migrants = migrants.take(best_first(migrants.scores))
            return
        arrivals = evaluator.individuals(migrants, like=pop)
        # Operators may read the problem's other outputs, which migrants do not carry.
        if pop[0].evaluated - arrivals[0].evaluated:
            evaluator.eval(self.view, arrivals, skip_already_evaluated=False, algorithm=algorithm)
        staying = migration.residents(
            self.settings, Population(pop, here.scores), migrants.size, random
        )
        _survive(algorithm, PymooPopulation.merge(staying.solutions, arrivals))


def _run_generation(algorithm: Any, evaluator: IslandEvaluator) -> bool:
    """Run one generation, which is many steps in MOEA/D. Return whether another may follow."""
    begun, termination = algorithm.n_iter if algorithm.is_initialized else 1, algorithm.termination
    while algorithm.has_next() and not (algorithm.is_initialized and algorithm.n_iter > begun):
        ending, progress = termination.force_termination, termination.perc
        algorithm.next()
        algorithm.evaluator.n_eval = evaluator.n_eval  # pymoo's wrapped evaluator keeps no count.
        if algorithm.off is None and termination.force_termination and not ending:
            # pymoo gave up as it could make no new offspring. With migrants it may make some.
            termination.force_termination, termination.perc = False, progress
            return False
    return bool(algorithm.has_next())


def _survive(algorithm: Any, pop: Any) -> None:
    """Select the survivors, which also gives each the rank that the next tournament reads."""
    algorithm.pop = algorithm.survival.do(
        algorithm.problem,
        pop,
        n_survive=algorithm.pop_size,
        algorithm=algorithm,
        random_state=algorithm.random_state,
    )


def _emigrant_order(population: Population, tried: Population) -> Population:
    """Sort best first, but lead with the front's new points: neighbours have seen the others."""
    order = best_first(population.scores)
    new = {row.tobytes() for row in tried.solutions}
    leading = np.zeros(population.size, bool)
    for row in front_rows(population.scores, 0, 0.0):
        leading[row] = population.solutions[row].tobytes() in new
    return population.take(order[np.argsort(~leading[order], kind="stable")])
