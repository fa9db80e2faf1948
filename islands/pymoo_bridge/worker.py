"""One island's epoch on a pymoo problem, as a worker runs it."""

import copy
from typing import Any

import numpy as np
from pymoo.core.population import Population

from islands import migration
from islands.hypervolume import Box
from islands.island import Group, Island, Memory, Report, Task, joined
from islands.pymoo_bridge import algorithms
from islands.pymoo_bridge.evaluating import IslandEvaluator, seeded_globals, with_numbers
from islands.pymoo_bridge.failures import FAILURES, remarks_on
from islands.pymoo_bridge.layout import Layout
from islands.pymoo_bridge.shipping import Code
from islands.settings import Settings
from operators.archive import front_rows
from operators.sorting import best_first


class Worker:
    """Keeps nothing of one epoch for the next, so it does not matter where an island runs.

    `nsga2` and `ga` are built anew from their population's arrays. What a user's algorithm
    remembers is not known, so it is pickled.
    """

    def __init__(
        self, code: Code, layout: Layout, settings: Settings, searched: tuple[int, ...], box: Box
    ) -> None:
        self.layout, self.settings, self.searched, self.box = layout, settings, searched, box
        self.view = code.problem  # the problem as algorithms see it
        if len(searched) < layout.objectives:
            self.view = copy.copy(code.problem)
            self.view.n_obj = len(searched)
        self.code = code._replace(fixed=[*code.fixed, self.view])

    def epoch(self, task: Task) -> Report:
        island, random = task.island, task.island.random(self.settings.seed)
        evaluator = IslandEvaluator(self.code.problem, self.layout, self.searched)
        evaluator.n_eval = island.evaluations
        with seeded_globals(int(random.integers(2**63))):
            algorithm = self._revived(island, evaluator, random)
            if task.migrants and task.migrants.size and algorithm.is_initialized:
                self._admit(algorithm, joined([task.migrants]), random)
            for _ in range(task.generations):
                _generation(algorithm)
        return self._report(island, algorithm, random)

    def _revived(
        self, island: Island, evaluator: IslandEvaluator, random: np.random.Generator
    ) -> Any:
        name, memory = self.settings.algorithm_of(island.number), island.memory
        if "algorithm" in memory:
            algorithm = self.code.thaw(memory["algorithm"])
            algorithm.evaluator = evaluator
            if algorithm.termination.force_termination:  # migrants may give it something new to try
                algorithm.termination.force_termination, algorithm.termination.perc = False, 0.0
            return algorithm
        if name in self.code.algorithms:
            algorithm = self.code.thaw(self.code.freeze(self.code.algorithms[name]))
        else:
            algorithm = algorithms.standard(name, self.code.problem, self.layout, self.settings)
        algorithm.evaluator = evaluator
        algorithms.set_up(algorithm, self.view, int(random.integers(2**63)))
        if "population.scores" in memory:
            algorithm.is_initialized, algorithm.n_iter = True, 1
            _survive(algorithm, evaluator.individuals(Group.restored(memory, "population")))
        return algorithm

    def _admit(self, algorithm: Any, migrants: Group, random: np.random.Generator) -> None:
        evaluator, pop = algorithm.evaluator, algorithm.pop
        here = evaluator.group(pop)
        known = {row.tobytes() for row in here.solutions}
        new = {row.tobytes(): number for number, row in enumerate(migrants.solutions)}
        migrants = migrants.take([number for row, number in new.items() if row not in known])
        if not migrants.size:
            return
        if not algorithms.survives_plainly(algorithm):
            evaluator.waiting = migrants.take(best_first(migrants.scores))
            return
        arrivals = evaluator.individuals(migrants, like=pop)
        if (
            pop[0].evaluated - arrivals[0].evaluated
        ):  # operators may read the problem's other outputs
            evaluator.eval(self.view, arrivals, skip_already_evaluated=False, algorithm=algorithm)
        staying = migration.residents(self.settings, Group(pop, here.scores), migrants.size, random)
        _survive(algorithm, Population.merge(staying.solutions, arrivals))

    def _report(self, island: Island, algorithm: Any, random: np.random.Generator) -> Report:
        evaluator, algorithm.evaluator = algorithm.evaluator, None
        everyone, tried = evaluator.group(algorithm.pop), joined(evaluator.tried)
        memory: Memory = {FAILURES: island.memory.get(FAILURES, 0) + evaluator.failures}
        if self.settings.algorithm_of(island.number) in self.code.algorithms:
            memory["algorithm"] = self.code.freeze(algorithm)
        else:
            memory |= everyone.stored("population")
        population = with_numbers(everyone)
        best = _best(population, tried)
        return Report(
            Island(
                island.number,
                memory,
                island.epochs + 1,
                evaluator.n_eval,
                finished=not algorithm.has_next(),
            ),
            found=_front(tried),
            emigrants=migration.emigrants(self.settings, best, population, random),
            standing=self.box.standing(_front(population).scores),
            remarks=remarks_on(self.layout, evaluator.failures),
        )


def _generation(algorithm: Any) -> None:
    """Some algorithms, such as MOEA/D, take many steps over one generation."""
    begun = algorithm.n_iter if algorithm.is_initialized else 1
    while algorithm.has_next() and not (algorithm.is_initialized and algorithm.n_iter > begun):
        algorithm.next()


def _survive(algorithm: Any, pop: Any) -> None:
    """This also gives each individual the rank that the next tournament reads."""
    algorithm.pop = algorithm.survival.do(
        algorithm.problem,
        pop,
        n_survive=algorithm.pop_size,
        algorithm=algorithm,
        random_state=algorithm.random_state,
    )


def _front(group: Group) -> Group:
    return group.take(front_rows(group.scores, 0, 0.0))


def _best(population: Group, tried: Group) -> Group:
    """Best first; but the new ones on its front lead, as the neighbours have seen the others."""
    order = best_first(population.scores)
    new = {row.tobytes() for row in tried.solutions}
    leading = np.zeros(population.size, bool)
    for row in front_rows(population.scores, 0, 0.0):
        leading[row] = population.solutions[row].tobytes() in new
    return population.take(order[np.argsort(~leading[order], kind="stable")])
