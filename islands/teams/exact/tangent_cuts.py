"""The solver's process: it minimises the length of the gap vector by outer approximation.

HiGHS cannot combine a quadratic objective with integer variables. So each squared gap is replaced
by the highest of some of its tangents. These lie below the square, so the optimum of that linear
program is a lower bound. Tangents are added at each answer, until the bound meets the best answer.

The process imports little, so that it starts quickly. It receives the arrays from
`proof.ask_solver`, and sends back each better solution and bound as it finds them.
"""

from collections.abc import Callable, Mapping
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from cluster.child_process import ParentProcess

Array = NDArray[Any]

LENGTH = 100.0  # the first answer is scaled to this, far above the solver's tolerances
SHORTEST = 1e-6  # a shorter first answer is scaled as if it were this long
GAP = 1e-7  # the share of the squared length that may stay open
EVEN_TANGENTS = 24
NEAR_TANGENTS = np.outer([-1, 1], LENGTH / 3.0 ** np.arange(3, 7)).ravel()


class ProgramRefused(Exception):
    """HiGHS did not take a part of the program, so nothing that it says of the rest is a proof."""


def require(status: highspy.HighsStatus, what: str) -> None:
    """Raise if HiGHS reports an error. A warning only means that it dropped tiny amounts."""
    if status == highspy.HighsStatus.kError:
        raise ProgramRefused(f"it refused {what}, whose numbers may be too large or too far apart")


class TangentCutSolver:
    """Solves one program, and passes each better solution or bound to `report`.

    HiGHS's columns are the choices, then the gaps, then a lower estimate of each gap's square.
    """

    def __init__(self, given: Mapping[str, Array], report: Callable[[object], None]) -> None:
        self.report = report
        self.given, self.choices, self.gaps = given, int(given["choices"]), len(given["offsets"])
        self.rows = np.repeat(np.arange(len(given["starts"]) - 1), np.diff(given["starts"]))
        self.best: Array = np.zeros(self.choices)
        self.least, self.bound = np.inf, 0.0
        self.scale, self.cut_points = 1.0, set[bytes]()
        start = np.zeros(self.choices)
        start[given["start"]] = 1
        if len(given["start"]):
            self.consider(start)
        self.scale = LENGTH / (max(self.least, SHORTEST) if 0 < self.least < np.inf else 1.0)
        self.highs = self._new_solver()
        self.add_tangents(np.outer(np.linspace(0, LENGTH, EVEN_TANGENTS), np.ones(self.gaps)))

    def _new_solver(self) -> highspy.Highs:
        given, highs, gaps = self.given, highspy.Highs(), self.gaps
        options = {"output_flag": False, "mip_rel_gap": GAP, "threads": int(given["threads"])}
        for name, value in options.items():
            require(highs.setOptionValue(name, value), f"the option {name}")
        choices = self.choices
        require(highs.addVars(choices, np.zeros(choices), np.ones(choices)), "the choices")
        whole = np.full(choices, highspy.HighsVarType.kInteger.value, np.uint8)
        require(highs.changeColsIntegrality(choices, np.arange(choices), whole), "the choices")
        factors = self._row_factors()
        amounts, ends = given["amounts"] * factors[self.rows], -given["offsets"]
        low, high = (factors * np.append(ends, given[side]) for side in ("low", "high"))
        matrix = (len(amounts), given["starts"], given["columns"], amounts)
        require(highs.addRows(len(low), low, high, *matrix), "the objectives and rules")
        for gap in range(gaps):
            require(highs.addCol(0, -np.inf, np.inf, 1, [gap], [-1.0]), "an objective")
        for _ in range(gaps):
            require(highs.addCol(1, 0, np.inf, 0, [], []), "an objective")
        highs.cbMipImprovingSolution.subscribe(
            lambda event: self.consider(event.data_out.mip_solution)
        )
        highs.cbMipInterrupt.subscribe(
            lambda event: self.raise_bound(event.data_out.mip_dual_bound)
        )
        return highs

    def _row_factors(self) -> Array:
        """What each row is multiplied by. HiGHS drops tiny amounts and refuses huge ones."""
        largest = np.zeros(len(self.given["starts"]) - 1)
        np.maximum.at(largest, self.rows, abs(self.given["amounts"]))
        largest[largest == 0] = 1
        factors = np.clip(largest, 1, 1e6) / largest
        factors[: self.gaps] = self.scale
        return factors

    def measure(self, taken: Array) -> tuple[Array, bool]:
        """The gaps of a solution, and whether it keeps every row more strictly than HiGHS asks."""
        given = self.given
        products = given["amounts"] * taken[given["columns"]]
        sums = np.bincount(self.rows, products, len(given["starts"]) - 1)
        gaps, rest = sums[: self.gaps], sums[self.gaps :]
        excess = np.maximum(given["low"] - rest, rest - given["high"])
        return gaps + given["offsets"], bool((excess <= 1e-12 * (abs(rest) + 1)).all())

    def consider(self, answer: Array) -> None:
        """Keep and report a solution if it is feasible and the best so far."""
        taken = np.round(answer[: self.choices])
        gaps, holds = self.measure(taken)
        if holds and (length := float(np.linalg.norm(gaps))) < self.least:
            self.best, self.least = taken, length
            self.report({"taken": np.flatnonzero(taken).tolist()})

    def raise_bound(self, square: float) -> None:
        """Keep and report HiGHS's bound on the scaled, squared length if it is the best so far."""
        if self.bound < (bound := max(square, 0.0) ** 0.5 / self.scale) < np.inf:
            self.bound = bound
            self.report({"bound": bound})

    def add_tangents(self, points: Array) -> None:
        """For each point, add a tangent to each gap's square at that point's value of the gap."""
        for point in points:
            for gap, at in enumerate(point):
                columns = [self.choices + gap, self.choices + self.gaps + gap]
                require(self.highs.addRow(-(at**2), np.inf, 2, columns, [-2 * at, 1.0]), "a cut")

    def cut_at(self, taken: Array) -> bool:
        """Add tangents at a solution, or exclude it if infeasible. False if it has them already."""
        gaps, holds = self.measure(taken)
        if not holds:
            row = (len(taken), np.arange(len(taken)), 2 * taken - 1)
            require(self.highs.addRow(-np.inf, taken.sum() - 1, *row), "a cut")
        elif gaps.tobytes() in self.cut_points:
            return False
        else:
            self.cut_points.add(gaps.tobytes())
            self.add_tangents(self.scale * gaps + np.append(0, NEAR_TANGENTS)[:, None])
        return True

    def solve(self) -> str:
        """Gives "optimal", "infeasible", or what HiGHS says went wrong."""
        highs, statuses = self.highs, highspy.HighsModelStatus
        while self.bound < self.least * (1 - GAP):
            if self.least < np.inf:
                self.cut_at(self.best)
                gaps = self.scale * self.measure(self.best)[0]
                start = np.concatenate([self.best, gaps, gaps**2])
                # Only a hint, so it does not matter whether HiGHS takes it.
                highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
            require(highs.run(), "to solve the program")
            status = highs.getModelStatus()
            if status == statuses.kInfeasible and self.least == np.inf:
                return "infeasible"
            if status != statuses.kOptimal:
                return str(highs.modelStatusToString(status))
            answer = np.round(highs.getSolution().col_value[: self.choices])
            self.consider(answer)
            self.raise_bound(highs.getInfo().mip_dual_bound)
            if not self.cut_at(answer):
                break
        return "optimal"


def main(parent: ParentProcess) -> None:
    """Solve the program that the parent sends, and report how that ended."""
    try:
        end = TangentCutSolver(parent.receive(), parent.send).solve()
    except ProgramRefused as refusal:
        end = str(refusal)
    parent.send({"end": end})
