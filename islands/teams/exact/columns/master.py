"""The linear relaxation over the columns that are known so far, which gives the duals."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from islands.teams.exact.effort import Effort, ProofStopped
from problems.jit.arrays import Floats

ITERATIONS_AT_ONCE = 2000  # between two looks at whether to stop
SCALED_UNIT = 100.0  # what a typical cost is scaled to


class Relaxed(NamedTuple):
    """The optimum of the relaxation."""

    value: float  # with the penalties
    duals: Floats
    amounts: Floats  # by column
    shortfall: float  # how far the rows are from being kept


class Master:
    """A linear program in HiGHS, which keeps its basis as columns and rows are added.

    A row that taking nothing would break may be broken at a penalty, so there is always a solution.
    Nothing that it gives is trusted: a bound is worked out from the duals, and holds for any.
    """

    def __init__(self, low: Floats, high: Floats, unit: float, effort: Effort) -> None:
        self.low, self.high, self._effort = low, high, effort
        self._scale, self._highs = SCALED_UNIT / unit, highspy.Highs()
        self._set(output_flag=False, presolve="off", simplex_iteration_limit=ITERATIONS_AT_ONCE)
        self._set(dual_feasibility_tolerance=1e-9)
        self._highs.addRows(len(low), low, high, 0, np.zeros(len(low), np.int32), [], [])
        each = sparse.eye_array(len(low), format="csc")
        breaches = sparse.hstack([each[:, low > 0], -each[:, high < 0]], "csc")
        self._breaches, self.penalty = breaches.shape[1], 4 * unit
        self.add_columns(np.full(self._breaches, self.penalty), breaches)

    def add_columns(self, costs: Floats, matrix: sparse.csc_array) -> None:
        """The last basis stays feasible, so the primal simplex method goes on from it."""
        bounds = (np.zeros(len(costs)), np.full(len(costs), np.inf))
        entries = (matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        self._check(self._highs.addCols(len(costs), costs * self._scale, *bounds, *entries))
        self._set(simplex_strategy=4)

    def add_cuts(self, matrix: sparse.csr_array, high: Floats) -> None:
        """Add rows with an upper bound. The dual simplex method goes on from the last basis."""
        low = np.full(len(high), -np.inf)
        entries = (matrix.nnz, matrix.indptr, matrix.indices + self._breaches, matrix.data)
        self._check(self._highs.addRows(len(high), low, high, *entries))
        self.low, self.high = np.append(self.low, low), np.append(self.high, high)
        self._set(simplex_strategy=1)

    def remove(self, columns: object = (), rows: object = ()) -> None:
        """Remove the columns and the rows with these numbers."""
        numbers = np.asarray(columns, np.int32) + self._breaches
        self._check(self._highs.deleteCols(len(numbers), numbers))
        numbers = np.asarray(rows, np.int32)
        self._check(self._highs.deleteRows(len(numbers), numbers))
        self.low, self.high = np.delete(self.low, numbers), np.delete(self.high, numbers)

    def raise_penalty(self) -> None:
        """Make it dearer to break a row."""
        self.penalty *= 10
        costs = np.full(self._breaches, self.penalty * self._scale)
        self._check(self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs))

    def solve(self) -> Relaxed:
        """Raises `ProofStopped` if the effort is spent or HiGHS fails."""
        highs, statuses, failures = self._highs, highspy.HighsModelStatus, 0
        if not highs.getNumCol():  # HiGHS gives no duals for that.
            return Relaxed(0.0, np.zeros(len(self.low)), np.zeros(0), 0.0)
        while True:
            highs.run()
            status, info = highs.getModelStatus(), highs.getInfo()
            size = 200 * highs.getNumRow() + 3 * highs.getNumNz()
            self._effort.spend((max(info.simplex_iteration_count, 0) + 20) * size)
            if status == statuses.kOptimal:
                break
            if status != statuses.kIterationLimit:
                if (failures := failures + 1) > 1:
                    words = highs.modelStatusToString(status)
                    raise ProofStopped(f"HiGHS could not solve the relaxation: {words}")
                highs.clearSolver()
                self._set(simplex_strategy=1)
        solution = highs.getSolution()
        duals, amounts = np.array(solution.row_dual) / self._scale, np.array(solution.col_value)
        duals[np.isinf(np.where(duals > 0, self.low, self.high))] = 0
        value, shortfall = info.objective_function_value, amounts[: self._breaches].sum()
        return Relaxed(value / self._scale, duals, amounts[self._breaches :], shortfall)

    def _set(self, **options: object) -> None:
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value))

    @staticmethod
    def _check(status: highspy.HighsStatus) -> None:
        if status == highspy.HighsStatus.kError:
            raise ProofStopped("HiGHS refused its numbers, which may be too large or far apart")


def release_threads() -> None:
    """End HiGHS's threads. While they last, it refuses a user's own solve with another number."""
    highspy.Highs.resetGlobalScheduler(True)


def dual_value(duals: Floats, low: Floats, high: Floats) -> tuple[float, float]:
    """What the rows' bounds are worth at these duals, and the most that rounding can add."""
    parts = duals * np.where(duals > 0, low, np.where(duals < 0, high, 0))
    return float(parts.sum()), float(1e-14 * abs(parts).sum())
