"""Chooses how to prove a team problem, and turns the result into entries of run.json."""

from collections.abc import Mapping
from contextlib import closing
from functools import cached_property
from typing import Any

import numpy as np

from islands.engine.adapter import ProofRequest, Traits
from islands.engine.island import Population
from islands.teams.exact import linear_model, proof, scope
from islands.teams.exact.bracket import Bracket
from islands.teams.exact.effort import Effort, ProofStopped
from islands.teams.exact.integer_program import Solver
from islands.teams.exact.linear_proof import minimise_linear
from islands.teams.workspace import WorkerConfig
from operators.scoring.evaluation import evaluate, new_scorer
from problems.problem import Objective

TRY_WORK = 2e9  # for a run's own try, in rough nanoseconds
MOST_CHOICES_TRIED = 200_000  # of a person for a team, in a run's own try
NEAR = 1e-5  # of an objective's range: a value that is farther from its bound cannot meet it


class CompromiseProver:
    """The prover of `exact` for a compromise of linear objectives."""

    tries_after = None

    def __init__(self, config: WorkerConfig) -> None:
        self._config = config

    def prove(
        self, front: Population, known: Mapping[str, Any], request: ProofRequest
    ) -> tuple[Population, dict[str, Any]]:
        """See `Prover.prove`."""
        return proof.prove(self._config, front, request.seconds, request.interrupted)

    def standing(
        self, front: Population, known: Mapping[str, Any], tried_everything: bool
    ) -> dict[str, Any]:
        """Nothing, as no search follows this proof."""
        return {}


class ObjectiveProver:
    """The prover for one objective. Its bounds are in that objective's units and sign."""

    def __init__(self, config: WorkerConfig, objective: Objective, traits: Traits) -> None:
        self._config, self._model, self._objective = config, config.model, objective
        self._sign = -1 if objective.maximise else 1
        self._tries = config.settings.local_search and not (traits.finite or traits.proves)

    @cached_property
    def _linear(self) -> bool:
        return linear_model.can_model(self._model)

    @cached_property
    def _ideal(self) -> float:
        holds = self._linear or scope.ideal_holds(self._model)
        return float(self._config.box.ideal[0]) if holds else -np.inf

    @property
    def tries_after(self) -> int | None:
        """See `Prover.tries_after`. A linear program needs no good start."""
        return (1 if self._linear else 4) if self._tries else None

    def prove(
        self, front: Population, known: Mapping[str, Any], request: ProofRequest
    ) -> tuple[Population, dict[str, Any]]:
        """See `Prover.prove`."""
        bracket, reason, why = self._bracket(front, known), "complete", None
        effort = Effort(request.interrupted, work=TRY_WORK)
        if not request.counted:
            seconds = proof.DEFAULT_SECONDS if request.seconds is None else request.seconds
            effort = Effort(
                request.interrupted, seconds, on_check=lambda: request.show(self._words(bracket))
            )
        try:
            with closing(Solver()) as solver:
                if not bracket.closed:
                    self._minimise(bracket, solver, effort, request)
        except ProofStopped as stop:
            reason, why = stop.reason, str(stop)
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

    def _minimise(
        self, bracket: Bracket, solver: Solver, effort: Effort, request: ProofRequest
    ) -> None:
        most = MOST_CHOICES_TRIED if effort.counted else proof.MOST_CHOICES
        if not self._linear:
            raise ProofStopped("the objective is not a plain sum over people")
        if (count := linear_model.count_choices(self._model)) > most:
            raise ProofStopped(f"there are {count:,} ways to put a person in a team")
        minimise_linear(bracket, solver, effort)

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
