"""The prover for one objective, which turns a bracket into entries of run.json."""

from collections.abc import Mapping
from contextlib import closing
from functools import cached_property
from typing import Any

import numpy as np

from islands.engine.adapter import ProofRequest, Traits
from islands.engine.island import Population
from islands.teams.exact import linear_model, reach, scope
from islands.teams.exact.bracket import Bracket
from islands.teams.exact.effort import Effort, ProofStopped
from islands.teams.exact.highs.solver import Solver
from islands.teams.workspace import WorkerConfig
from operators.scoring.evaluation import evaluate, new_scorer
from problems.problem import Objective

NEAR = 1e-5  # of an objective's range: a value that is farther from its bound cannot meet it


class ObjectiveProver:
    """See `islands.engine.adapter.Prover`. Its bounds are in that objective's units and sign."""

    def __init__(self, config: WorkerConfig, objective: Objective, traits: Traits) -> None:
        self._config, self._model, self._objective = config, config.model, objective
        self._sign = -1 if objective.maximise else 1
        self._tries = config.settings.local_search and not (traits.finite or traits.proves)

    @cached_property
    def _linear(self) -> bool:
        return linear_model.can_model(self._model)

    @cached_property
    def _ideal(self) -> float:
        return float(self._config.box.ideal[0]) if scope.ideal_holds(self._model) else -np.inf

    @property
    def tries_after(self) -> int | None:
        """See `Prover.tries_after`. A linear program needs no good start."""
        return (1 if self._linear else 4) if self._tries else None

    def prove(
        self, front: Population, known: Mapping[str, Any], request: ProofRequest
    ) -> tuple[Population, dict[str, Any]]:
        """See `Prover.prove`."""
        bracket, reason, why = self._bracket(front, known), "complete", None
        try:
            if not bracket.closed:
                self._minimise(bracket, request)
        except ProofStopped as stop:
            reason, why = stop.reason, str(stop)
        if why and request.counted and not reach.obstacle(self._model):
            why += " (--algorithm exact goes further)"
        solutions = front.solutions[:0] if bracket.solution is None else bracket.solution[None]
        found = Population(solutions, evaluate(new_scorer(self._model), solutions))
        entries = self._entries(bracket, why)
        ended = entries["proven"] or entries.get("infeasible")
        reason = "complete" if ended else "unproven" if reason == "complete" else reason
        return found, entries | {"stop_reason": reason}

    def standing(
        self, front: Population, known: Mapping[str, Any], tried_everything: bool
    ) -> dict[str, Any]:
        """See `Prover.standing`."""
        if not front.size or front.scores[0, -1] > 0:
            return {}
        best, (ideal, worst) = float(front.scores[0, 0]), np.ravel(self._config.box)
        bound = best if tried_everything else self._known_bound(known)
        if best - bound > NEAR * max(worst - ideal, abs(best)):
            has_bound = known.get("bound") is not None
            return {"gap": best - bound} if has_bound else {}
        if known.get("proven") and best == bound:
            return {}
        bracket = self._bracket(front, known)
        bracket.raise_bound(bound)
        entries = self._entries(bracket, known.get("why_unproven"))
        return entries if entries["proven"] or "bound_of" in known else {}

    def _minimise(self, bracket: Bracket, request: ProofRequest) -> None:
        if why := reach.obstacle(self._model, request.counted):
            raise ProofStopped(why)
        from islands.teams.exact.minimising import Minimiser  # This loads HiGHS.

        effort = Effort(request.interrupted, work=reach.try_work(self._model))
        if not request.counted:
            effort = Effort.for_request(request, lambda: self._words(bracket))
        with closing(Solver()) as solver:
            Minimiser(solver, effort, request.workers).close(bracket)

    def _known_bound(self, known: Mapping[str, Any]) -> float:
        """The better of an earlier proof's bound and the objective's ideal. Less is better."""
        ideal, earlier = self._ideal, known.get("bound")
        return ideal if earlier is None else max(ideal, self._sign * float(earlier))

    def _bracket(self, front: Population, known: Mapping[str, Any]) -> Bracket:
        bracket = Bracket(self._model, front.solutions)
        bracket.raise_bound(self._known_bound(known))
        return bracket

    def _entries(self, bracket: Bracket, why: str | None) -> dict[str, Any]:
        best, bound = bracket.best, bracket.bound
        proven = bracket.closed and best < np.inf
        if bracket.contradicted:
            proven, bound, why = False, -np.inf, "the solver's bound was wrong"
        elif proven:
            bound, why = best, None
        return {
            "proven": proven,
            "bound_of": self._objective.name,
            "bound": self._sign * bound + 0.0 if np.isfinite(bound) else None,
            "gap": best - bound if np.isfinite([best, bound]).all() else None,
            "why_unproven": why,
        } | ({"infeasible": True} if bound == np.inf else {})

    def _words(self, bracket: Bracket) -> str:
        best, bound = (self._sign * value + 0.0 for value in (bracket.best, bracket.bound))
        return f"Proving  {self._objective.name} {best:.6g}  bound {bound:.6g}"
