"""Starting a run folder, and taking a run up again from it."""

import uuid
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from islands.archipelago import Archipelago
from islands.saving import from_checkpoint
from islands.search import Search
from islands.settings import BUDGETS, Settings, settings_from
from islands.subjects import rebuilt, search_for
from islands.teams.search import TeamSearch
from problems.errors import InputError
from tracking.checkpoints import load_checkpoint, load_inputs, save_inputs
from tracking.folder import RunFolder

_TEAMS = ("teams.csv", "teams.xlsx")


def new_key() -> str:
    """An identity for a run, by which its MLflow run is found again."""
    return uuid.uuid4().hex


def new_search(problem: Any, settings: Settings, cores: int) -> Search:
    """Plan a run that has yet to start, or refuse it. A stored run is never checked this way."""
    search = search_for(problem, settings, cores)
    if isinstance(search, TeamSearch):
        search.check_can_finish(cores)
    return search


def begin_folder(folder: RunFolder, search: Search, key: str) -> None:
    """Keep the input, from which the run can be started again even without a checkpoint."""
    manifest = {
        "kind": search.kind,
        "key": key,
        "origins": search.inputs.origins,
        "settings": search.settings.model_dump(mode="json", exclude={"address"}),
        "front_size": search.front_size,
    }
    if isinstance(search, TeamSearch):
        manifest["seating"] = search.seating_hash
    save_inputs(folder, search.inputs.files, manifest)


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
        problem = rebuilt(self._manifest["kind"], self._files)
        assert self.settings.islands
        search = search_for(problem, self.settings, self.settings.islands)
        search.settings = search.settings.changed(changes or {})
        if not self._checkpoint:
            search.front_size = self._manifest["front_size"]
            return Archipelago.unsettled(search)
        archipelago = from_checkpoint(search, self._checkpoint)
        if isinstance(search, TeamSearch) and (
            self._manifest.get("seating", search.seating_hash) != search.seating_hash
            or not search.scores_alike(archipelago.front)
        ):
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
    archipelago.search.settings = archipelago.search.settings.changed(totals)
    if earlier := archipelago.before_short_epoch:
        archipelago = replace(earlier, facts=archipelago.facts, seconds=archipelago.seconds)
    archipelago.last_epoch_seconds = 0.0
    return archipelago
