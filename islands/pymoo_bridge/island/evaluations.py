"""The record of all that an island evaluates in one epoch, whatever its algorithm."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.individual import Individual, constr_to_cv

from islands.engine.island import Population, concatenate
from islands.pymoo_bridge.failures import NOT_FINITE_PENALTY
from islands.pymoo_bridge.variables.extra_outputs import Outputs, by_solution, with_outputs
from islands.pymoo_bridge.variables.row_layout import RowLayout
from problems.jit.arrays import Floats, Floats2

VALUES = ("F", "G", "H")


class Evaluations:
    """Keeps each solution as a row of numbers, with its extra outputs, and counts the failures."""

    def __init__(self, layout: RowLayout, searched: tuple[int, ...]) -> None:
        self.layout, self.searched = layout, list(searched)
        self.empty = Population(np.zeros((0, layout.width)), np.zeros((0, len(searched) + 1)))
        self.count = 0
        # in all, then by value
        self.failures = np.zeros(1 + layout.width - len(layout.variables), np.int64)
        self.remarks: dict[str, None] = {}  # an ordered set
        self._tried = [self.empty]
        self._outputs: list[Outputs] = []  # for each solution of `_tried`

    def add(self, variables: Floats2, out: Mapping[str, Any]) -> Population:
        """Record solutions with what the problem gave for them, and return them all, scored."""
        given = (out[key] for key in VALUES if key in out)  # pymoo's penalty wrapper drops G and H.
        values = np.hstack([np.reshape(each, (len(variables), -1)) for each in given])
        self.count += len(variables)
        wrong = ~np.isfinite(values)
        failed = wrong.any(axis=1)
        if failed.any():
            self.failures += [failed.sum(), *wrong.sum(axis=0)]
            values[failed] = NOT_FINITE_PENALTY
        everyone = self.scored(np.hstack([variables, values]))
        outputs, remarks = by_solution(out, len(variables))
        self._tried.append(everyone.take(~failed))
        self._outputs += [each for each, lost in zip(outputs, failed, strict=True) if not lost]
        self.remarks |= dict.fromkeys(remarks)
        return everyone

    def scored(self, rows: Floats2) -> Population:
        """Score rows. The violation is by pymoo's default rule, whatever an algorithm tolerates."""
        _, objectives, inequalities, equalities = self.layout.split(rows)
        scores = np.zeros((len(rows), len(self.searched) + 1))
        scores[:, :-1] = objectives[:, self.searched]
        if self.layout.inequalities or self.layout.equalities:
            scores[:, -1] = _violations(inequalities, equalities)
        return Population(rows, scores)

    def tried(self) -> Population:
        """Every solution whose values are finite."""
        return concatenate(self._tried)

    def found(self, rows: np.ndarray) -> Population:
        """These rows of `tried`, with their extra outputs, for the driver."""
        chosen = self.tried().take(rows)
        solutions, remarks = with_outputs(chosen.solutions, [self._outputs[row] for row in rows])
        self.remarks |= dict.fromkeys(remarks)
        return Population(solutions, chosen.scores)


def _violations(inequalities: Floats2, equalities: Floats2) -> Floats:
    """What pymoo's `calc_cv` gives, without its loop over the solutions."""
    rules = Individual.default_config()
    parts = ((inequalities, rules["cv_ieq"]), (np.abs(equalities), rules["cv_eq"]))
    by_row = {"func": partial(np.sum, axis=1)}
    return np.add(*(constr_to_cv(values, **rule | by_row) for values, rule in parts))


def finite_only(population: Population) -> Population:
    """Leave out the solutions that gave NaN or infinity."""
    return population.take(population.scores[:, 0] != NOT_FINITE_PENALTY)
