"""The prover of `exact` for two objectives that are not both linear."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any

from islands.engine.adapter import ProofRequest
from islands.engine.island import Population
from islands.engine.proving import FRONT_PROOF
from islands.teams.exact.effort import Effort, ProofStopped
from islands.teams.exact.highs.solver import Solver
from operators.scoring.evaluation import evaluate, new_scorer
from problems.model import Model
from problems.wording import counted


class FrontProver:
    """See `islands.engine.adapter.Prover`. `proven` says that the whole front is."""

    tries_after = None

    def __init__(self, model: Model) -> None:
        self._model = model

    def prove(
        self, front: Population, known: Mapping[str, Any], request: ProofRequest
    ) -> tuple[Population, dict[str, Any]]:
        """See `Prover.prove`."""
        from islands.teams.exact.fronts.points import FrontProof
        from islands.teams.exact.minimising import Minimiser

        proof = FrontProof(self._model, front.solutions, known.get(FRONT_PROOF, {}))
        effort = Effort.for_request(
            request, lambda: f"Proving  {counted(len(proof.points), 'point')} of the front so far"
        )
        reason, why = "complete", None
        try:
            with closing(Solver()) as solver:
                proof.run(Minimiser(solver, effort, request.workers))
        except ProofStopped as stop:
            reason, why = stop.reason, str(stop)
        found = Population(proof.solutions, evaluate(new_scorer(self._model), proof.solutions))
        entries = {"proven": proof.whole, "why_unproven": why, FRONT_PROOF: proof.state()}
        return found, entries | {"stop_reason": reason} | (
            {"infeasible": True} if proof.infeasible else {}
        )

    def standing(
        self, front: Population, known: Mapping[str, Any], tried_everything: bool
    ) -> dict[str, Any]:
        """Nothing, as no search can change a proven point."""
        return {}
