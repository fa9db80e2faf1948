"""A process that solves problems with whichever team-islands is on its path, old or new.

It reads a JSON object a line, with `path`, `cores` and the keywords of `solve`, and answers each
with the front. It imports nothing of the benchmarks, since an older checkout has other ones.
"""

import json
import sys
import time
from contextlib import ExitStack, suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any
from unittest.mock import patch

import islands
from cluster.inline import InlineWorkers

ROUND_TRIP_SECONDS = 0.003  # from the driver to Ray's actors and back, as measured on one machine
CALL_SECONDS = 0.0017  # of the driver's main thread, for a task that is sent by itself; likewise

load = cache(islands.load)


class ClusterClock:
    """The time that an inline run would have taken on so many cores.

    The islands' processor time is divided by the cores, and the driver's own counts in full. Each
    task adds a call to Ray, and each time that all islands wait for the driver adds a round trip.
    Uneven tasks are not counted, but a round of a shared chain lasts as long as its slowest part
    and the step between rounds.
    """

    def __init__(self, cores: int) -> None:
        self.cores, self.correction = cores, 0.0

    def __call__(self) -> float:
        return time.thread_time() + self.correction

    def install(self, stack: ExitStack) -> None:
        """Make this the clock of every run, until the stack is closed."""
        submit, collect = InlineWorkers.submit, InlineWorkers.collect

        def timed_submit(workers: InlineWorkers, tasks: dict[int, Any]) -> None:
            if self.cores > 1:
                self.correction += ROUND_TRIP_SECONDS * (not workers._queue)
                self.correction += CALL_SECONDS * len(tasks)
            submit(workers, tasks)

        def timed_collect(workers: InlineWorkers, timeout: float) -> dict[int, Any]:
            began = time.thread_time()
            results = collect(workers, timeout)
            self.correction -= (time.thread_time() - began) * (1 - 1 / self.cores)
            return results

        stack.enter_context(
            patch.multiple(InlineWorkers, submit=timed_submit, collect=timed_collect)
        )
        stack.enter_context(patch("time.perf_counter", self))
        with suppress(ImportError):  # Older checkouts have no threads.
            self._time_rounds(stack, import_module("islands.teams.local_search.shared_chains"))

    def _time_rounds(self, stack: ExitStack, module: Any) -> None:
        advance, anneal_parts = module.SharedChains.advance, module.anneal_parts

        def timed_advance(chains: Any, task: Any) -> Any:
            began = time.thread_time()
            island = advance(chains, task)
            # The cores of the whole group are held for as long as the task lasts.
            self.correction += (time.thread_time() - began) * (task.parts - 1) / self.cores
            return island

        def timed_round(annealer: Any, shared: Any, most: int) -> bool:
            began, parts, seconds = time.thread_time(), shared.parts, []
            for _ in range(parts):
                start = time.thread_time_ns()
                more: bool = anneal_parts(annealer, shared, 1)
                seconds.append((time.thread_time_ns() - start) / 1e9)
            *others, last = seconds  # The last part includes the step between rounds.
            in_parallel = max(others) + max(last - sum(others) / len(others), 0)
            self.correction += (in_parallel - time.thread_time() + began) * parts / self.cores
            return more

        stack.enter_context(patch.object(module.SharedChains, "advance", timed_advance))
        stack.enter_context(patch.object(module, "anneal_parts", timed_round))


def answer(path: str, cores: int | None, **settings: Any) -> dict[str, list[float]]:
    """The front, by column. With `cores` the run is inline, on a `ClusterClock`."""
    with ExitStack() as stack:
        if cores:
            ClusterClock(cores).install(stack)
            settings["backend"] = "inline"
        result = islands.solve(load(path), mlflow=False, **settings)
    return {str(name): column.tolist() for name, column in result.front.items()}


def main() -> None:
    """Runs on Ray share one private Ray, which starts with the first of them."""
    runs = [json.loads(line) for line in sys.stdin]
    with ExitStack() as stack:
        if any(run["cores"] is None for run in runs):
            home = "cluster.ray_backend" if find_spec("cluster.ray_backend") else "cluster"
            stack.enter_context(import_module(f"{home}.session").RaySession(None))
        for run in runs:
            print(json.dumps(answer(**run)), flush=True)


if __name__ == "__main__":
    main()
