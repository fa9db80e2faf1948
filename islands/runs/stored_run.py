"""Storing a run's input in its folder, and reading the run back from there."""

import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from islands.engine.adapter import ProblemAdapter
from islands.engine.archipelago import Archipelago
from islands.engine.settings import Settings, settings_from
from islands.runs.checkpoint import from_checkpoint
from islands.runs.problem_kinds import adapter_for, rebuild_problem
from islands.teams.adapter import TeamAdapter
from islands.teams.user_functions import without_code
from problems.assignments.start import Start
from problems.errors import InputError
from problems.problem import Problem
from tracking.storage.checkpoints import load_checkpoint, load_inputs, save_inputs
from tracking.storage.folder import RunFolder

_TEAMS_FILES = ("teams.csv", "teams.xlsx")


def new_key() -> str:
    """An identity for a run, by which its MLflow run is found again."""
    return uuid.uuid4().hex


def begin_folder(folder: RunFolder, adapter: ProblemAdapter, key: str) -> None:
    """Keep the input, from which the run can be started again even without a checkpoint."""
    manifest: dict[str, Any] = {
        "kind": adapter.kind,
        "key": key,
        "origins": adapter.inputs.origins,
        "settings": adapter.settings.model_dump(mode="json", exclude={"address"}),
        "front_size": adapter.front_size,
        "seating": adapter.seating_hash,
    }
    if isinstance(adapter, TeamAdapter) and adapter.start:
        manifest["start"] = adapter.start._asdict()
    save_inputs(folder, adapter.inputs.files, manifest)


class StoredRun:
    """A run's input and last checkpoint, as read from its folder."""

    def __init__(self, folder: RunFolder) -> None:
        self.folder = folder
        self._files, self._manifest = load_inputs(folder)
        self.key: str = self._manifest["key"]
        # The warnings are for the user. They tell of damaged checkpoints that were passed over.
        self._checkpoint, self.warnings = load_checkpoint(folder)
        saved = self._checkpoint.state if self._checkpoint else self._manifest
        self.settings: Settings = settings_from(saved["settings"])

    def check_input_unchanged(self) -> None:
        """Refuse if an input file is no longer what the run began with.

        A file that is gone is fine, as the folder has a copy. So is an input that the run has
        overwritten with its own teams.
        """
        own_teams = {Path(self.folder.location, name).resolve() for name in _TEAMS_FILES}
        for label, origin in self._manifest["origins"].items():
            path = Path(origin)
            if path not in own_teams and path.is_file() and path.read_bytes() != self._files[label]:
                raise InputError(
                    f"this file has changed since the run in {self.folder} began. Start a new run, "
                    "or put the file back as it was.",
                    origin,
                )

    def archipelago(self, changes: Mapping[str, Any], to_search: bool = False) -> Archipelago:
        """The last saved state, or else the initial one, with these changes to its settings.

        Unless it is `to_search` further, nothing that is done with it runs a user's code.
        """
        problem = rebuild_problem(self._manifest["kind"], self._files)
        if isinstance(problem, Problem) and not to_search:
            problem = without_code(problem, self._checkpoint.arrays if self._checkpoint else {})
        assert self.settings.islands
        start = Start(**self._manifest["start"]) if "start" in self._manifest else None
        adapter = adapter_for(problem, self.settings, self.settings.islands, start)
        adapter.settings = adapter.settings.changed(changes)
        if self._checkpoint:
            archipelago = from_checkpoint(adapter, self._checkpoint)
        else:
            adapter.front_size = self._manifest["front_size"]
            archipelago = Archipelago.initial(adapter)
        same_seats = self._manifest.get("seating", adapter.seating_hash) == adapter.seating_hash
        if (self._checkpoint or start) and not (
            same_seats and adapter.scores_alike(archipelago.front)
        ):
            raise InputError(
                "this version builds another problem from the run's input than the one that was "
                "searched, so its checkpoint would be misread. The results in the folder still "
                "stand. Use the version named in run.json, or start a new run.",
                str(self.folder),
            )
        return archipelago
