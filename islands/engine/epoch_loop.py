"""The epoch loop: send the islands to the workers, collect them, merge their fronts, and repeat."""

import time
from collections.abc import Callable

from cluster.workers import Workers
from islands.engine.archipelago import Archipelago
from islands.engine.dispatch import Dispatcher
from islands.engine.stopping import budget_spent, front_settled, note_progress


def run_epochs(
    archipelago: Archipelago,
    workers: Workers,
    interrupted: Callable[[], bool],
    after_epoch: Callable[[], None],
) -> str:
    """Evolve the islands until there is a reason to stop, and give that reason."""
    began = time.perf_counter() - archipelago.seconds
    dispatcher = Dispatcher(archipelago, workers, interrupted)
    reason = budget_spent(archipelago) or front_settled(archipelago)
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
        after_epoch()
        reason = reason or front_settled(archipelago)
    return reason
