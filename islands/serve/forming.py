"""One search for teams, in a thread, so that the page can watch it and stop it."""

import sys
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from islands import api
from islands.compiling import load_kernels
from islands.result import Result
from islands.runs.epoch_hook import Progress
from problems.problem import Problem

LONGEST_QUICK_SEARCH = 30.0  # seconds
# Every solution is scored team by team and stored, which takes long with many people.
MANY_PEOPLE, SHORT_FRONT = 500, 100


def wait_for_kernels() -> None:
    """Load the kernels, or wait for the thread that does. Call it before anything that uses one."""
    load_kernels(lambda sentence: print(sentence, file=sys.stderr, flush=True))


def quick_seconds(problem: Problem) -> float:
    """How long a quick search may take: 2 seconds for a class of 30, and 9 for 300 people."""
    return min(1.25 + problem.model.people / 40, LONGEST_QUICK_SEARCH)


class Forming:
    """A search that ends when it stops improving, when `seconds` are up, or when it is stopped."""

    def __init__(self, problem: Problem, seconds: float | None, settings: Mapping[str, Any]):
        self._problem, self._seconds, self._settings = problem, seconds, dict(settings)
        if problem.model.people > MANY_PEOPLE:
            self._settings["front_size"] = SHORT_FRONT
        self._began: float | None = None
        self._last_epoch, self._found = 0.0, 0
        self.stopping = threading.Event()

    def run(self, out: Path) -> Result:
        """Search, and write an ordinary run folder. Neither Ray nor MLflow is started."""
        wait_for_kernels()
        self._began = time.perf_counter()
        return api.solve(
            self._problem,
            out=out,
            backend="inline",
            mlflow=False,
            on_epoch=self._after_epoch,
            **self._settings,
        )

    def progress(self) -> dict[str, Any]:
        """How far it has come, for the page."""
        seconds = time.perf_counter() - self._began if self._began else None
        return {
            "seconds": seconds,  # None while the kernels are loaded or compiled
            "limit": self._seconds,
            "found": self._found,
            "stopping": self.stopping.is_set(),
        }

    def _after_epoch(self, progress: Progress) -> bool:
        next_end = 2 * progress.seconds - self._last_epoch
        self._last_epoch, self._found = progress.seconds, progress.front_size
        return self.stopping.is_set() or (self._seconds is not None and next_end > self._seconds)


def repeating_options(summary: Mapping[str, Any]) -> list[str]:
    """The flags with which `islands solve` finds the same teams as the run with this summary."""
    settings = summary["settings"]
    flags = {"--seed": settings["seed"], "--islands": settings["islands"]}
    if summary["stop_reason"] not in ("stalled", "complete"):
        flags |= {"--epochs": summary["epochs"], "--algorithm": ",".join(settings["algorithm"])}
    if settings["front_size"] != 1000:
        flags["--front-size"] = settings["front_size"]
    if weights := settings["weights"]:
        flags["--weights"] = ",".join(f"{name}={weight:g}" for name, weight in weights.items())
    return [str(part) for pair in flags.items() for part in pair]
