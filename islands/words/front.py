"""The words for the solutions of a front, worked out only when they are asked for."""

import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from islands.engine.adapter import Solutions
from islands.words import Wording
from problems.loading import rebuild
from problems.problem import Problem
from tracking.word_records import SolutionWords, Trade


class WordedFront:
    """See `tracking.word_records.FrontWords`."""

    def __init__(self, problem: Problem, solutions: Solutions) -> None:
        self._problem: Problem | Mapping[str, bytes] = problem
        self.solutions = solutions

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the problem's files, which are smaller and outlast its model."""
        files = self._problem.inputs.files if isinstance(self._problem, Problem) else self._problem
        return {"_problem": files, "solutions": self.solutions}

    @cached_property
    def wording(self) -> Wording:
        """The wording of the front's problem."""
        problem = self._problem
        return Wording(problem if isinstance(problem, Problem) else rebuild(problem))

    @property
    def names(self) -> Sequence[str]:
        return self.wording.names

    def of(self, row: int) -> SolutionWords:
        try:
            return self.wording.of(self.solutions, row)
        except Exception as error:  # The results of a search are never lost over a sentence.
            warnings.warn(f"The teams could not be put into words: {error!r}", stacklevel=1)
            return self.wording.without_goals(self.solutions, row)

    def trade(self, before: SolutionWords, after: SolutionWords) -> Trade:
        return self.wording.trade(before, after)
