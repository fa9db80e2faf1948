"""Evaluating for an island: every solution is recorded, and one without numbers is ranked last."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population

from islands.island import Group
from islands.pymoo_bridge.layout import Layout
from islands.pymoo_bridge.variables import from_rows, is_mixed, to_rows

# What an algorithm sees of a solution with NaN or infinity. Infinity would spoil its arithmetic.
HOPELESS = 1e100
_VALUES = ("F", "G", "H")


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Make code repeatable that draws from `random`, `numpy.random` or an unseeded generator.

    A pymoo operator makes such a generator whenever its caller forgets to pass one, as ISRES does.
    """
    before, new_generator = (random.getstate(), np.random.get_state()), np.random.default_rng

    def seeded_generator(seed: Any = None) -> np.random.Generator:
        return new_generator(random.getrandbits(64) if seed is None else seed)

    random.seed(seed)
    np.random.seed(seed % 2**32)
    try:
        with patch.object(np.random, "default_rng", seeded_generator):
            yield
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])


class IslandEvaluator(Evaluator):
    """Stands between an algorithm and the problem for one epoch."""

    def __init__(self, problem: Any, layout: Layout, searched: tuple[int, ...]) -> None:
        super().__init__()
        self.problem, self.layout, self.searched = problem, layout, list(searched)
        width = len(layout.variables) + len(layout.value_names)
        self.nothing = Group(np.zeros((0, width)), np.zeros((0, len(searched) + 1)))
        self.tried = [self.nothing]  # all that had numbers
        self.failures = np.zeros(1 + len(layout.value_names), np.int64)  # in all, then by value
        self.waiting = self.nothing  # migrants who take the places of the next offspring

    def _eval(self, problem: Any, pop: Any, evaluate_values_of: list[str], **kwargs: Any) -> None:
        """`problem` is the algorithm's view, which has only the searched objectives."""
        self._seat_migrants(pop)
        super()._eval(self.problem, pop, evaluate_values_of, **kwargs)
        values = np.hstack([np.reshape(pop.get(key), (len(pop), -1)) for key in _VALUES])
        wrong = ~np.isfinite(values)
        failed = wrong.any(axis=1)
        self.failures += [failed.sum(), *wrong.sum(axis=0)]
        values[failed] = HOPELESS
        variables = to_rows(self.problem, self.layout, pop.get("X"))
        self._set_values(pop, np.hstack([variables, values]))
        self.tried.append(self.group(pop[~failed]))

    def _seat_migrants(self, pop: Any) -> None:
        """At most half the offspring give way, so that the island still has a search of its own."""
        count = min(self.waiting.size, (len(pop) + 1) // 2)
        if count:
            variables = self.layout.split(self.waiting.solutions[:count])[0]
            pop[-count:].set("X", self._variables(variables, pop))
            self.waiting = self.waiting.take(slice(count, None))

    def _variables(self, rows: np.ndarray, like: Any) -> Any:
        plain = like is not None and len(like) and not is_mixed(self.problem)
        return from_rows(self.problem, self.layout, rows, like[0].X.dtype if plain else None)

    def _set_values(self, pop: Any, rows: np.ndarray) -> None:
        _, objectives, inequalities, equalities = self.layout.split(rows)
        pop.set(F=objectives[:, self.searched], G=inequalities, H=equalities, island_row=rows)
        for individual in pop:
            individual.evaluated.update(_VALUES)

    def individuals(self, group: Group, like: Any = None) -> Any:
        """A population whose values are known, with X in the type that it has in `like`."""
        pop = Population.new(X=self._variables(self.layout.split(group.solutions)[0], like))
        self._set_values(pop, group.solutions)
        return pop

    def group(self, pop: Any) -> Group:
        """The other way. The violation is pymoo's."""
        known = [each for each in pop if each.has("island_row")]
        if not known:
            return self.nothing
        rows = np.array([each.get("island_row") for each in known])
        scores = self.layout.split(rows)[1][:, self.searched]
        constrained = self.layout.inequalities or self.layout.equalities
        violations = [each.CV[0] if constrained else 0.0 for each in known]
        return Group(rows, np.column_stack([scores, violations]))


def with_numbers(group: Group) -> Group:
    """Without the solutions that had NaN or infinity."""
    return group.take(group.scores[:, 0] != HOPELESS)
