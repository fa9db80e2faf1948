"""An island's pymoo evaluator, which records each solution and ranks non-finite ones last."""

from typing import Any

import numpy as np
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual
from pymoo.core.population import Population as PymooPopulation

from islands.engine.island import Population
from islands.pymoo_bridge.island.evaluations import VALUES, Evaluations
from islands.pymoo_bridge.variables.conversion import check_types, from_rows, rounded, to_rows
from islands.pymoo_bridge.variables.declarations import is_mixed
from islands.pymoo_bridge.variables.extra_outputs import is_extra
from islands.pymoo_bridge.variables.row_layout import RowLayout


class IslandEvaluator(Evaluator):
    """Evaluates for an algorithm during one epoch, and keeps each solution as a row of numbers."""

    def __init__(self, problem: Any, layout: RowLayout, searched: tuple[int, ...]) -> None:
        super().__init__()
        self.problem, self.layout, self.searched = problem, layout, list(searched)
        self.evaluations = Evaluations(layout, searched)
        self.migrants = self.evaluations.empty  # They will replace some of the next offspring.

    def eval(self, problem: Any, pop: Any, *args: Any, **kwargs: Any) -> Any:
        """Evaluate as pymoo does, and also record individuals that the user evaluated earlier."""
        everyone = PymooPopulation.create(pop) if isinstance(pop, Individual) else pop
        unrecorded = [each for each in everyone if each.evaluated and not each.has("island_row")]
        for each in unrecorded:
            if not self._has_values(each):
                each.evaluated.clear()
        if known := [each for each in unrecorded if each.evaluated]:
            given = PymooPopulation.create(*known)
            self._record(given, self._checked_rows(given))
        return super().eval(problem, pop, *args, **kwargs)

    def _has_values(self, individual: Any) -> bool:
        """Whether it has as many values in F, G and H as this problem gives."""
        counts = (self.layout.objectives, self.layout.inequalities, self.layout.equalities)
        return all(
            np.size(individual.get(key)) == count and (key in individual.evaluated or not count)
            for key, count in zip(VALUES, counts, strict=True)
        )

    def _eval(self, problem: Any, pop: Any, evaluate_values_of: list[str], **kwargs: Any) -> None:
        """Evaluate every objective, although the algorithm's `problem` has only those searched."""
        self._insert_migrants(pop)
        self._round_integers(pop)
        variables = self._checked_rows(pop)
        super()._eval(self.problem, pop, evaluate_values_of, **kwargs)
        self._record(pop, variables)

    def _round_integers(self, pop: Any) -> None:
        """Round integer variables, which DE and PSO move as reals. PSO can skip its repair."""
        if self.layout.variables[0].kind == "integer" and not is_mixed(self.problem):
            rows = to_rows(self.problem, self.layout, pop.get("X"))
            if (rows % 1 > 0).any():
                pop.set("X", rounded(self.problem, self.layout, rows))

    def _checked_rows(self, pop: Any) -> np.ndarray:
        variables = to_rows(self.problem, self.layout, pop.get("X"))
        check_types(self.layout, variables)
        return variables

    def _record(self, pop: Any, variables: np.ndarray) -> None:
        extras = sorted(filter(is_extra, set().union(*(each.evaluated for each in pop))), key=str)
        out = {key: pop.get(key) for key in VALUES}
        out |= {key: np.fromiter((each.get(key) for each in pop), object) for key in extras}
        self._set_values(pop, self.evaluations.add(variables, out).solutions)

    def _insert_migrants(self, pop: Any) -> None:
        """Replace up to half the offspring with migrants, so the island's own search goes on."""
        count = min(self.migrants.size, (len(pop) + 1) // 2)
        if count:
            variables = self.layout.split(self.migrants.solutions[:count])[0]
            pop[-count:].set("X", self._variables(variables, pop))
            self.migrants = self.migrants.take(slice(count, None))

    def _variables(self, rows: np.ndarray, like: Any) -> Any:
        plain = like is not None and len(like) and not is_mixed(self.problem)
        return from_rows(self.problem, self.layout, rows, like[0].X.dtype if plain else None)

    def _set_values(self, pop: Any, rows: np.ndarray) -> None:
        _, objectives, inequalities, equalities = self.layout.split(rows)
        pop.set(F=objectives[:, self.searched], G=inequalities, H=equalities, island_row=rows)
        for individual in pop:
            individual.evaluated.update(VALUES)
            individual.CV = None  # pymoo may have cached the violation of other values.

    def individuals(self, population: Population, like: Any = None) -> Any:
        """Convert to evaluated pymoo individuals, with X in the type that it has in `like`."""
        pop = PymooPopulation.new(
            X=self._variables(self.layout.split(population.solutions)[0], like)
        )
        self._set_values(pop, population.solutions)
        return pop

    def population(self, pop: Any) -> Population:
        """Convert pymoo individuals to rows and scores."""
        rows = [each.get("island_row") for each in pop if each.has("island_row")]
        return self.evaluations.scored(np.array(rows)) if rows else self.evaluations.empty
