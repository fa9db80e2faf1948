"""When a search calls on its prover: for a short try on the way, or in full at the end."""

import time
from collections.abc import Callable

from cluster.workers import WorkFailed
from islands.engine.adapter import ProofRequest
from islands.engine.archipelago import Archipelago
from problems.functions.compiling import FunctionFailed

# Entries of run.json: the epoch of the try, and the state of a front's proof with its `points`.
TRIED, FRONT_PROOF = "proof_tried_after", "front_proof"


def try_for_proof(archipelago: Archipelago, interrupted: Callable[[], bool]) -> str | None:
    """Give a run with no budget its one try, if that is due. Gives "interrupted" if it was.

    An interrupted try leaves no trace, so that a resumed run gets the same answer.
    """
    adapter, entries = archipelago.adapter, archipelago.summary_entries
    note_standing(archipelago)
    if not (adapter.prover and adapter.prover.tries_after) or adapter.settings.has_budget:
        return None
    if archipelago.epochs < adapter.prover.tries_after or TRIED in entries or entries.get("proven"):
        return None
    if prove(archipelago, ProofRequest(interrupted, counted=True)) == "interrupted":
        return "interrupted"
    entries[TRIED] = archipelago.epochs
    return None


def prove(archipelago: Archipelago, request: ProofRequest) -> str:
    """Run the prover, keep what it finds and shows, and give the reason why it stopped."""
    prover, front, began = archipelago.adapter.prover, archipelago.front, time.perf_counter()
    assert prover
    assert front is not None
    try:
        found, entries = prover.prove(front, archipelago.summary_entries, request)
    except FunctionFailed as error:  # As on an island, the results so far must be kept.
        raise WorkFailed(f"The proof failed: {error}") from error
    archipelago.seconds += time.perf_counter() - began
    reason: str = entries.pop("stop_reason")
    if not (request.counted and reason == "interrupted"):
        archipelago.merge([found])
        archipelago.summary_entries |= entries
    return reason


def note_standing(archipelago: Archipelago, tried_everything: bool = False) -> None:
    """Compare the best solution with the known bound again, since the search may have gained."""
    if (prover := archipelago.adapter.prover) and archipelago.front is not None:
        entries = archipelago.summary_entries
        entries |= prover.standing(archipelago.front, entries, tried_everything)
