"""Minimising a linear cost over whole numbers, with HiGHS in a process of its own."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from cluster.child_process import ChildProcess
from islands.teams.exact.bracket import Bracket
from islands.teams.exact.effort import Effort, ProofStopped
from problems.jit.arrays import Flags, Floats, Ints, Longs

POLL_SECONDS = 0.05
# Costs are scaled so that our tolerance becomes the first number. HiGHS's own is 1e-6, and its
# bounds are trusted only to within the second.
SCALED_TOLERANCE, SOLVER_ERROR = 1e-4, 1e-5
LARGEST_COST = 1e9  # once scaled; HiGHS is unreliable beyond
# How far HiGHS may let a number be from whole, or a row from its bounds. The second is tried if the
# first has let through an answer that is not quite a solution, which leaves the bound short.
LEEWAYS = (1e-6, 1e-9)
EVERY_NODE = 2**31 - 1
TOO_FINE = "its numbers are too far apart for the solver's precision"


class IntegerProgram(NamedTuple):
    """Minimise `offset + costs @ x`, where `low <= matrix @ x <= high` and `0 <= x <= upper`."""

    costs: Floats
    offset: float
    upper: Floats
    whole: Flags
    matrix: sparse.csc_array
    low: Floats
    high: Floats
    # Gives the solution for the numbers of the whole variables, each as often as its value.
    solution: Callable[[Longs], Ints]
    # Solutions that the program leaves out are no better than this.
    others_from: float = np.inf


class Solver:
    """Solves programs in a child process, which starts when it is first needed. Close it."""

    def __init__(self) -> None:
        self._process: ChildProcess | None = None

    def close(self) -> None:
        """End the process, whatever it is doing."""
        if self._process:
            self._process.close()
        self._process = None

    def minimise(
        self, program: IntegerProgram, bracket: Bracket, effort: Effort, nodes: int = EVERY_NODE
    ) -> int:
        """Pass solutions and bounds to `bracket`, and give how many nodes were searched.

        With no `nodes`, only the relaxation is solved. Raises `ProofStopped` if HiGHS fails.
        """
        searched = 0
        for leeway in LEEWAYS:
            searched += self._run(program, bracket, effort, {"nodes": nodes, "leeway": leeway})
            wanted = min(bracket.cutoff, program.others_from) - bracket.precision.tolerance / 2
            if bracket.bound >= wanted or searched >= nodes:
                break
        return searched

    def _run(
        self, program: IntegerProgram, bracket: Bracket, effort: Effort, limits: dict[str, float]
    ) -> int:
        largest = max(abs(program.costs).max(initial=0), 1e-300)
        scale = min(SCALED_TOLERANCE / bracket.precision.tolerance, LARGEST_COST / largest)
        message: dict[str, Any] = {}
        try:
            self._process = self._process or ChildProcess("islands.teams.exact.highs.process")
            self._process.send(_as_arrays(program, bracket, scale) | limits)
            while "end" not in message:
                effort.spend()
                try:
                    message |= (news := self._process.receive(POLL_SECONDS))
                except TimeoutError:
                    continue
                if "taken" in news:
                    bracket.offer(program.solution(news["taken"])[None])
                if "bound" in news:
                    bound = program.offset + (news["bound"] - SOLVER_ERROR) / scale
                    bracket.raise_bound(min(bound, program.others_from))
        except (EOFError, OSError):
            raise ProofStopped("HiGHS's process ended, perhaps for lack of memory") from None
        finally:
            if "end" not in message:
                self.close()
        if message["end"] not in ("done", "nodes"):
            raise ProofStopped(f"HiGHS could not finish: {message['end']}")
        return int(message.get("nodes", 0))


def _as_arrays(program: IntegerProgram, bracket: Bracket, scale: float) -> dict[str, Any]:
    """The program with its costs and rows scaled, since HiGHS drops tiny amounts."""
    largest = abs(program.matrix).max(axis=1).toarray().ravel()
    largest[largest == 0] = 1
    factors, matrix = np.clip(largest, 1, 1e6) / largest, program.matrix
    amounts = matrix.data * factors[matrix.indices]
    # What is too small for HiGHS is left out here, and the row is widened by as much.
    tiny = abs(amounts) <= 1e-8
    most = np.repeat(program.upper, np.diff(matrix.indptr))
    leeway = np.bincount(matrix.indices, abs(amounts) * most * tiny, len(factors))
    return {
        "costs": program.costs * scale,
        "upper": program.upper,
        "whole": program.whole,
        "starts": matrix.indptr,
        "rows": matrix.indices,
        "amounts": amounts * ~tiny,
        "low": program.low * factors - leeway,
        "high": program.high * factors + leeway,
        "cutoff": (bracket.cutoff - program.offset) * scale,
        "gap": bracket.precision.least_gain * scale,
    }
