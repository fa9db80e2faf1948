"""Starting a run folder, and taking a run up again from it."""

import uuid
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from islands.engine.adapter import ProblemAdapter
from islands.engine.archipelago import Archipelago
from islands.engine.settings import BUDGETS, Settings, settings_from
from islands.runs.checkpoint import from_checkpoint
from islands.runs.problem_kinds import adapter_for, rebuild_problem
from problems.errors import InputError
from tracking.storage.checkpoints import load_checkpoint, load_inputs, save_inputs
from tracking.storage.folder import RunFolder

_TEAMS = ("teams.csv", "teams.xlsx")


def new_key() -> str:
    """An identity for a run, by which its MLflow run is found again."""
    return uuid.uuid4().hex


def adapter_for_new_run(problem: Any, settings: Settings, cores: int) -> ProblemAdapter:
    """Plan a run that has yet to start, or refuse it. A stored run is never checked this way."""
    adapter = adapter_for(problem, settings, cores)
    adapter.check_can_finish(cores)
    return adapter


def begin_folder(folder: RunFolder, adapter: ProblemAdapter, key: str) -> None:
    """Keep the input, from which the run can be started again even without a checkpoint."""
    manifest = {
        "kind": adapter.kind,
        "key": key,
        "origins": adapter.inputs.origins,
        "settings": adapter.settings.model_dump(mode="json", exclude={"address"}),
        "front_size": adapter.front_size,
        "seating": adapter.seating_hash,
    }
    save_inputs(folder, adapter.inputs.files, manifest)


class StoredRun:
    """A run as its folder has it."""

    def __init__(self, folder: RunFolder, say: Callable[[str], None]) -> None:
        self.folder = folder
        self._files, self._manifest = load_inputs(folder)
        self.key: str = self._manifest["key"]
        self._checkpoint, warnings = load_checkpoint(folder)
        for warning in warnings:
            say(warning)
        saved = self._checkpoint.state if self._checkpoint else self._manifest
        self.settings: Settings = settings_from(saved["settings"])

    def check_input_unchanged(self) -> None:
        """Refuse if an input file is no longer what the run began with.

        One that is gone is not needed, and the run's own teams.csv may have replaced an input.
        """
        own_teams = {Path(self.folder.location, name).resolve() for name in _TEAMS}
        for label, origin in self._manifest["origins"].items():
            path = Path(origin)
            if path not in own_teams and path.is_file() and path.read_bytes() != self._files[label]:
                raise InputError(
                    f"this file has changed since the run in {self.folder} began. Start a new run, "
                    "or put the file back as it was.",
                    origin,
                )

    def archipelago(self, changes: dict[str, Any] | None = None) -> Archipelago:
        """Its last state, under settings with these changes."""
        problem = rebuild_problem(self._manifest["kind"], self._files)
        assert self.settings.islands
        adapter = adapter_for(problem, self.settings, self.settings.islands)
        adapter.settings = adapter.settings.changed(changes or {})
        if not self._checkpoint:
            adapter.front_size = self._manifest["front_size"]
            return Archipelago.initial(adapter)
        archipelago = from_checkpoint(adapter, self._checkpoint)
        if self._manifest.get(
            "seating", adapter.seating_hash
        ) != adapter.seating_hash or not adapter.scores_alike(archipelago.front):
            raise InputError(
                "this version builds another problem from the run's input than the one that was "
                "searched, so its checkpoint would be misread. The results in the folder still "
                "stand. Use the version named in run.json, or start a new run.",
                str(self.folder),
            )
        return archipelago


def extend_budget(archipelago: Archipelago, more: dict[str, float | None]) -> Archipelago:
    """The state to go on from, with a budget of this much more than has been used, if any is given.

    An epoch that the earlier budget cut short is done again in full, so that the run migrates at
    the same generations as one that never stopped.
    """
    if all(amount is None for amount in more.values()):
        return archipelago
    settings_from(more)
    used = archipelago.used()
    totals = {name: (amount := more.get(name)) and used[name] + amount for name in BUDGETS}
    archipelago.adapter.settings = archipelago.adapter.settings.changed(totals)
    if earlier := archipelago.before_short_epoch:
        archipelago = replace(earlier, facts=archipelago.facts, seconds=archipelago.seconds)
    archipelago.last_epoch_seconds = 0.0
    return archipelago
