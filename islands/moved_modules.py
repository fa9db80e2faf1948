"""The former names of our modules, which stored pickles still use.

A pickle names each class by its module. cloudpickle also names every submodule of `islands` that
is spelled like an attribute which the user's function reads. Such a module stays importable under
the name that it had when it was released.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "islands.algorithms": "islands.teams.algorithms",
    "islands.archipelago": "islands.engine.archipelago",
    "islands.backends": "islands.runs.backends",
    "islands.choosing": "islands.engine.compromise",
    "islands.epochs": "islands.engine.epoch_loop",
    "islands.hypervolume": "islands.engine.hypervolume",
    "islands.island": "islands.engine.island",
    "islands.logbook": "islands.runs.mlflow_logging",
    "islands.migration": "islands.engine.migration",
    "islands.outcome": "islands.runs.outcome",
    "islands.progress": "islands.runs.progress",
    "islands.run": "islands.runs.life_cycle",
    "islands.saving": "islands.runs.checkpoint",
    "islands.search": "islands.engine.adapter",
    "islands.settings": "islands.engine.settings",
    "islands.signals": "islands.runs.signals",
    "islands.stopping": "islands.engine.stopping",
    "islands.stored_run": "islands.runs.stored_run",
    "islands.subjects": "islands.runs.problem_kinds",
    "islands.sweeps.sitting": "islands.sweeps.sweep_run",
}


class MovedModules:
    """An import hook that answers a former name with the module that replaced it."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        loader: Any = self
        return ModuleSpec(name, loader) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an empty module, which `exec_module` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
