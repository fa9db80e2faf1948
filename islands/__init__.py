"""Forms teams with a distributed island-model optimizer. Only the names listed here are public."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from islands.moved_modules import MovedModules
from islands.packages import check_not_hidden

if TYPE_CHECKING:
    from cluster.workers import WorkFailed
    from islands.api import open_run, resume, solve
    from islands.pymoo_bridge.as_pymoo import to_pymoo
    from islands.result import Choice, Result
    from islands.scoring import Score, score
    from islands.sweeps.api import sweep
    from islands.sweeps.sweep_run import SweepResult
    from problems.errors import InputError
    from problems.loading import build, load
    from problems.problem import Problem

__all__ = [
    "Choice",
    "InputError",
    "Problem",
    "Result",
    "Score",
    "SweepResult",
    "WorkFailed",
    "build",
    "load",
    "open_run",
    "resume",
    "score",
    "solve",
    "sweep",
    "to_pymoo",
]

# Each is imported when it is first used, so that the command starts at once.
_HOMES = {
    "cluster.workers": ("WorkFailed",),
    "islands.api": ("open_run", "resume", "solve"),
    "islands.pymoo_bridge.as_pymoo": ("to_pymoo",),
    "islands.result": ("Choice", "Result"),
    "islands.scoring": ("Score", "score"),
    "islands.sweeps.api": ("sweep",),
    "islands.sweeps.sweep_run": ("SweepResult",),
    "problems.errors": ("InputError",),
    "problems.loading": ("build", "load"),
    "problems.problem": ("Problem",),
}

sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            check_not_hidden()
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'islands' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
