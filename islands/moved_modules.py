"""Keeps the former names of our modules importable, because stored pickles use them.

A pickle names each class by its module. For a user's function that uses `islands`, cloudpickle also
names every submodule that is spelled like attributes which the function reads: `.teams` and
`.search` anywhere in it are enough to name `islands.teams.search`. So every module of a release
stays importable under the name that it had then.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "islands.algorithms": "islands.teams.algorithms",
    "islands.algorithms.aco": "islands.teams.algorithms.aco",
    "islands.algorithms.algorithm": "islands.teams.algorithms.base",
    "islands.algorithms.dominance": "islands.teams.exact.dominance",
    "islands.algorithms.exact": "islands.teams.algorithms.exact",
    "islands.algorithms.exhaustive": "islands.teams.algorithms.exhaustive",
    "islands.algorithms.ga": "islands.teams.algorithms.ga",
    "islands.algorithms.graph": "islands.teams.algorithms.graph",
    "islands.algorithms.linear_model": "islands.teams.exact.linear_model",
    "islands.algorithms.moca": "islands.teams.algorithms.moca",
    "islands.algorithms.nsga2": "islands.teams.algorithms.nsga2",
    "islands.algorithms.tangent_cuts": "islands.teams.exact.tangent_cuts",
    "islands.archipelago": "islands.engine.archipelago",
    "islands.backends": "islands.runs.backends",
    "islands.choosing": "islands.engine.compromise",
    "islands.cli.searching": "islands.cli.solving",
    "islands.cli.subjects": "islands.cli.problem_argument",
    "islands.epochs": "islands.engine.epoch_loop",
    "islands.hypervolume": "islands.engine.hypervolume",
    "islands.island": "islands.engine.island",
    "islands.logbook": "islands.runs.mlflow_logging",
    "islands.migration": "islands.engine.migration",
    "islands.outcome": "islands.runs.outcome",
    "islands.progress": "islands.runs.progress",
    "islands.pymoo_bridge.as_pymoo": "islands.pymoo_bridge.team_problem.problem",
    "islands.pymoo_bridge.box": "islands.pymoo_bridge.user_problem.hypervolume_box",
    "islands.pymoo_bridge.evaluating": "islands.pymoo_bridge.island.evaluator",
    "islands.pymoo_bridge.finding": "islands.pymoo_bridge.user_problem.lookup",
    "islands.pymoo_bridge.intake": "islands.pymoo_bridge.user_problem.packing",
    "islands.pymoo_bridge.job": "islands.pymoo_bridge.island.job",
    "islands.pymoo_bridge.layout": "islands.pymoo_bridge.variables.row_layout",
    "islands.pymoo_bridge.search": "islands.pymoo_bridge.adapter",
    "islands.pymoo_bridge.shipping": "islands.pymoo_bridge.storage.pickling",
    "islands.pymoo_bridge.subject": "islands.pymoo_bridge.storage.packed_problem",
    "islands.pymoo_bridge.team_operators": "islands.pymoo_bridge.team_problem.operators",
    "islands.pymoo_bridge.worker": "islands.pymoo_bridge.island.worker",
    "islands.run": "islands.runs.life_cycle",
    "islands.saving": "islands.runs.checkpoint",
    "islands.search": "islands.engine.adapter",
    "islands.settings": "islands.engine.settings",
    "islands.signals": "islands.runs.signals",
    "islands.stopping": "islands.engine.stopping",
    "islands.stored_run": "islands.runs.stored_run",
    "islands.subjects": "islands.runs.problem_kinds",
    "islands.sweeps.job": "islands.sweeps.worker",
    "islands.sweeps.logbook": "islands.sweeps.mlflow_logging",
    "islands.sweeps.maps": "islands.sweeps.heat_maps",
    "islands.sweeps.ranks": "islands.sweeps.rank_test",
    "islands.sweeps.sitting": "islands.sweeps.sweep_run",
    "islands.sweeps.subjects": "islands.sweeps.grid_problems",
    "islands.teams.effort": "islands.teams.work_budget",
    "islands.teams.habitat": "islands.teams.workspace",
    "islands.teams.job": "islands.teams.worker",
    "islands.teams.search": "islands.teams.adapter",
}


class MovedModules:
    """An import hook that answers a former name with the module that replaced it."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Claim a former name, and leave every other name to Python's own finders."""
        loader: Any = self
        return ModuleSpec(name, loader) if name in MOVED else None

    def create_module(self, spec: ModuleSpec) -> None:
        """Let Python make an empty module, which `exec_module` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        """Put the module that replaced it under the former name."""
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
