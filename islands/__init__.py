"""Forms teams with a distributed island-model optimizer.

Describe the people, the teams and what makes a team good. `solve` searches for the best trade-offs
between the objectives, and recommends one. It also searches any pymoo problem.

load, build   Make a `Problem` from a problem file, or from the same structure in Python.
solve         Search a problem, and return a `Result`, from which `pick` takes a `Choice`.
resume        Continue a run from its folder. Both can pass each epoch's `Progress` to a hook.
open_run      Read the `Result` in a run's folder, without searching.
score         Give the `Score` of teams that were made elsewhere.
sweep         Compare settings over problems and seeds, and return a `SweepResult`.
to_pymoo      Present a team problem as a pymoo problem.

Bad input raises `InputError`, and a search that keeps failing raises `WorkFailed`. Only these names
are public, and each has its own help, such as `help(islands.solve)`.

Examples
--------
By default a search is logged to MLflow, and moves to Ray if it is long. This one does neither.

>>> import islands, pandas as pd
>>> people = pd.DataFrame({"id": list("abcd"), "mark": [1, 2, 3, 4]})
>>> problem = islands.build({
...     "people": {"file": people},
...     "teams": {"size": 2},
...     "objective": [{"kind": "balance", "column": "mark", "name": "fairness"}],
... })
>>> result = islands.solve(problem, epochs=1, islands=1, backend="inline", mlflow=False)
>>> sorted(sorted(team) for _, team in result.teams.groupby("team")["person"])
[['a', 'd'], ['b', 'c']]
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from islands.moved_modules import MovedModules
from islands.packages import check_not_hidden

if TYPE_CHECKING:
    from cluster.workers import WorkFailed
    from islands.api import open_run, resume, solve
    from islands.pymoo_bridge.team_problem.problem import to_pymoo
    from islands.result import Choice, Result
    from islands.runs.epoch_hook import Progress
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
    "Progress",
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

# A public name is imported when it is first used, so that the command starts quickly.
_NAMES_BY_MODULE = {
    "cluster.workers": ("WorkFailed",),
    "islands.api": ("open_run", "resume", "solve"),
    "islands.pymoo_bridge.team_problem.problem": ("to_pymoo",),
    "islands.result": ("Choice", "Result"),
    "islands.runs.epoch_hook": ("Progress",),
    "islands.scoring": ("Score", "score"),
    "islands.sweeps.api": ("sweep",),
    "islands.sweeps.sweep_run": ("SweepResult",),
    "problems.errors": ("InputError",),
    "problems.loading": ("build", "load"),
    "problems.problem": ("Problem",),
}

# The hook goes first, or Python would load a second copy of a module in a package that has moved.
sys.meta_path.insert(0, MovedModules())


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            check_not_hidden()
            return getattr(import_module(module), name)
    raise AttributeError(f"module 'islands' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
