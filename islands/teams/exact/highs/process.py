"""A process that solves integer programs with HiGHS, one after another.

It can be ended at any moment, whereas HiGHS cannot always be interrupted. It imports little, so
that it starts quickly. `solver.Solver` sends it each program as plain arrays, and gets
back each better solution and bound as it is found.
"""

from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np

from cluster.child_process import ParentProcess
from islands.teams.exact.tangent_cuts import Array, ProgramRefused, require

Status = highspy.HighsModelStatus


class _Solve:
    """One program. Its relaxation comes first, since that often has a whole answer already."""

    def __init__(self, given: Mapping[str, Any], report: Callable[[object], None]) -> None:
        self.given, self.report, self.bound = given, report, -np.inf
        self.highs = highs = highspy.Highs()
        self.set(output_flag=False, threads=1)
        rows, count = len(given["low"]), len(given["costs"])
        empty = (0, np.zeros(rows, np.int32), np.zeros(0, np.int32), np.zeros(0))
        require(highs.addRows(rows, given["low"], given["high"], *empty), "the rules")
        matrix = (len(given["amounts"]), given["starts"], given["rows"], given["amounts"])
        columns = (count, given["costs"], np.zeros(count), given["upper"])
        require(highs.addCols(*columns, *matrix), "the objective and rules")

    def set(self, **options: object) -> None:
        for name, value in options.items():
            require(self.highs.setOptionValue(name, value), f"the option {name}")

    def found(self, values: Array) -> None:
        times = np.where(self.given["whole"], np.round(values), 0).astype(int)
        self.report({"taken": np.repeat(np.arange(len(times)), times)})

    def raise_bound(self, bound: float) -> None:
        """HiGHS does not look beyond the cutoff, so it can say nothing of what lies there."""
        if (bound := min(bound, self.given["cutoff"])) > self.bound:
            self.bound = bound
            self.report({"bound": bound})

    def relaxation(self) -> bool:
        """Solve without whole numbers. True if that settles the program."""
        given, highs = self.given, self.highs
        require(highs.run(), "to solve the program")
        if highs.getModelStatus() != Status.kOptimal:
            return False
        solution = highs.getSolution()
        self.raise_bound(self._dual_bound(np.array(solution.row_dual)))
        values = np.array(solution.col_value)
        if (abs(values - values.round())[given["whole"]] < 1e-9).all():
            self.found(values)
            if given["costs"] @ values - given["gap"] <= self.bound:
                return True
        return bool(self.bound >= given["cutoff"])

    def _dual_bound(self, duals: Array) -> float:
        """The bound that these duals give, which holds however inexact they are."""
        given = self.given
        sides = np.where(duals > 0, given["low"], given["high"])
        duals, sides = (np.where(np.isfinite(sides), each, 0.0) for each in (duals, sides))
        column = np.repeat(np.arange(len(given["costs"])), np.diff(given["starts"]))
        paid = np.bincount(column, given["amounts"] * duals[given["rows"]], len(given["costs"]))
        parts = np.append(duals * sides, np.minimum(given["costs"] - paid, 0) * given["upper"])
        return float(parts.sum() - 1e-15 * abs(parts).sum())

    def branch(self) -> str:
        """Gives "done", "nodes" if they ran out, or what HiGHS says went wrong."""
        given, highs = self.given, self.highs
        whole = np.flatnonzero(given["whole"]).astype(np.int32)
        kinds = np.full(len(whole), highspy.HighsVarType.kInteger.value, np.uint8)
        require(highs.changeColsIntegrality(len(whole), whole, kinds), "the choices")
        highs.clearSolver()
        self.set(mip_rel_gap=0.0, mip_abs_gap=given["gap"], objective_bound=given["cutoff"])
        self.set(mip_max_nodes=given["nodes"], mip_feasibility_tolerance=given["leeway"])
        highs.cbMipImprovingSolution.subscribe(lambda news: self.found(news.data_out.mip_solution))
        highs.cbMipInterrupt.subscribe(lambda news: self._progress(news.data_out))
        require(highs.run(), "to solve the program")
        status, info = highs.getModelStatus(), highs.getInfo()
        self.report({"nodes": max(info.mip_node_count, 0)})
        if status == Status.kInfeasible:
            self.raise_bound(np.inf)
            return "done"
        if status not in (Status.kOptimal, Status.kSolutionLimit):
            return str(highs.modelStatusToString(status))
        best = np.inf
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            self.found(np.array(highs.getSolution().col_value))
            best = info.objective_function_value
        if np.isfinite(info.mip_dual_bound):
            self.raise_bound(min(info.mip_dual_bound, best - given["gap"]))
        return "done" if status == Status.kOptimal else "nodes"

    def _progress(self, state: Any) -> None:
        """HiGHS drops branches within the gap of its best, so its bound may be past them."""
        if np.isfinite(state.mip_dual_bound):
            self.raise_bound(min(state.mip_dual_bound, state.mip_primal_bound - self.given["gap"]))


def main(parent: ParentProcess) -> None:
    """Solve each program that the parent sends, and report how that ended."""
    while True:
        given = parent.receive()
        try:
            solve = _Solve(given, parent.send)
            end = "done" if solve.relaxation() else solve.branch() if given["nodes"] else "nodes"
        except ProgramRefused as refusal:
            end = str(refusal)
        parent.send({"end": end})
