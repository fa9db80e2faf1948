"""The epoch loop: send the islands to the workers, collect them, merge their fronts, and repeat."""

import time
from collections.abc import Callable

from cluster.workers import Workers
from islands.engine.archipelago import Archipelago
from islands.engine.dispatch import Dispatcher
from islands.engine.proving import try_for_proof
from islands.engine.stopping import budget_spent, front_settled, note_progress


def run_epochs(
    archipelago: Archipelago,
    workers: Workers,
    interrupted: Callable[[], bool],
    after_epoch: Callable[[], bool | None],
) -> str:
    """Evolve the islands until there is a reason to stop, and give that reason.

    `after_epoch` may give True to stop. The epoch that is under way by then leaves no trace.
    """
    began = time.perf_counter() - archipelago.seconds
    dispatcher = Dispatcher(archipelago, workers, interrupted)
    reason = reason_to_stop(archipelago, interrupted)
    if not reason:
        dispatcher.start_epoch()
    while not reason:
        results = dispatcher.collect_epoch()
        if results is None:
            return "interrupted"
        archipelago.close_epoch(results, time.perf_counter() - began)
        if not (reason := budget_spent(archipelago)):
            dispatcher.start_epoch()  # The islands work on while the driver merges.
        archipelago.record(results)
        note_progress(archipelago)
        if after_epoch() and (not reason or archipelago.adapter.traits.proves):
            return "stopped"
        reason = reason or try_for_proof(archipelago, interrupted) or front_settled(archipelago)
    return reason


def reason_to_stop(archipelago: Archipelago, interrupted: Callable[[], bool]) -> str | None:
    """Why a search, new or resumed, needs no further epoch; or None."""
    return (
        budget_spent(archipelago)
        or try_for_proof(archipelago, interrupted)
        or front_settled(archipelago)
    )
