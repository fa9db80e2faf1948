"""The prover of `exact` for objectives with priorities: each in turn, the earlier ones held."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any

import numpy as np

from islands.engine.adapter import ProofRequest
from islands.engine.island import Population
from islands.engine.priorities import Priorities
from islands.teams.exact import reach
from islands.teams.exact.bracket import Bracket
from islands.teams.exact.effort import Effort, ProofStopped
from islands.teams.exact.highs.solver import TOO_FINE, Solver
from islands.teams.exact.submodels import least_value, weighted, with_cap
from operators.scoring.evaluation import evaluate, new_scorer
from problems.jit.arrays import Ints2
from problems.model import Model


class PriorityProver:
    """See `islands.engine.adapter.Prover`. `proven` says that the recommended solution is."""

    tries_after = None

    def __init__(self, model: Model, priorities: Priorities) -> None:
        self._model, self._priorities = model, priorities

    def prove(
        self, front: Population, known: Mapping[str, Any], request: ProofRequest
    ) -> tuple[Population, dict[str, Any]]:
        """See `Prover.prove`."""
        from islands.teams.exact.minimising import Minimiser  # This loads HiGHS.

        closed: dict[int, Bracket] = {}  # by objective
        solutions, entries = front.solutions, {"stop_reason": "complete", "why_unproven": None}
        effort = Effort.for_request(request, lambda: f"Proving  priority {len(closed) + 1}")
        try:
            with closing(Solver()) as solver:
                for objective, *others in self._priorities.levels:
                    if others:
                        raise ProofStopped("several objectives share a priority")
                    bracket = self._bracket(objective, closed, solutions)
                    try:
                        Minimiser(solver, effort, request.workers).close(bracket)
                    finally:
                        solutions = bracket.starts()
                    if bracket.solution is None and closed:
                        raise ProofStopped(TOO_FINE)
                    if bracket.solution is None:
                        return front, entries | {"proven": False, "infeasible": True}
                    closed[objective] = bracket
            self._check_preferred(closed, solutions)
        except ProofStopped as stop:
            entries = {"stop_reason": stop.reason, "why_unproven": str(stop)}
        found = Population(solutions, evaluate(new_scorer(self._model), solutions))
        proof = {"proven": entries["why_unproven"] is None, "proven_priorities": len(closed)}
        return found, entries | proof

    def standing(
        self, front: Population, known: Mapping[str, Any], tried_everything: bool
    ) -> dict[str, Any]:
        """Nothing, as no search can better a proven solution."""
        return {}

    def _bracket(self, objective: int, closed: dict[int, Bracket], solutions: Ints2) -> Bracket:
        """The bracket of one objective, among the solutions that are best in the earlier ones."""
        model = weighted(self._model, np.eye(self._model.objectives)[objective].tolist())
        for earlier, proof in closed.items():
            terms = [term for term in self._model.terms if term.target == earlier]
            tolerance = proof.precision.tolerance
            model = with_cap(model, terms, proof.best + tolerance / 2, tolerance)
        if why := reach.obstacle(model):
            raise ProofStopped(why)
        bracket = Bracket(model, solutions)
        bracket.raise_bound(least_value(model))
        return bracket

    def _check_preferred(self, closed: dict[int, Bracket], solutions: Ints2) -> None:
        """The priorities see finer differences than a proof, so they might prefer another."""
        values = evaluate(new_scorer(self._model), solutions)
        points = values[values[:, -1] == 0, :-1]
        preferred = points[self._priorities.best(points)]
        for objective, proof in closed.items():
            if preferred[objective] > proof.best + proof.precision.tolerance:
                raise ProofStopped(TOO_FINE)
