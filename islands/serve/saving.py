"""Keeps the page's work in a run folder, under edits/, so that no change is ever lost.

edits/ holds the files that the work began with, a file for each step, and under runs/ the searches
other than the one that the present teams come from. That one is the folder's own run.
"""

import hashlib
import json
import re
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from pydantic import ValidationError

from islands.serve.steps import Material, Step, table_of
from problems.problem import Problem
from problems.tables import Upload
from tracking.storage.checkpoints import load_inputs
from tracking.storage.errors import NotARun, StorageError
from tracking.storage.folder import RunFolder

FORMAT = 1
INPUT = "edits/input.json"
_WRITTEN = "edits/teams.sha256"
# A run is known by its checkpoint. That is moved last, so a move that was cut off is made again.
_RUN_FILES = (
    *("front.csv", "solutions.parquet", "history.parquet", "report.html", "run.json"),
    "checkpoint",
)


class SavedWork:
    """The steps in one local run folder."""

    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, RunFolder(path)
        self._runs = path / "edits" / "runs"
        names = (re.fullmatch(r"step-(\d+)\.json", name) for name in self.folder.names("edits"))
        self.count = max((int(match[1]) for match in names if match), default=0)

    def begin(self, material: Material, step: Step) -> None:
        """Keep the material and the first step."""
        files = {_file_name(at): file.content for at, file in enumerate(material.uploads.values())}
        listed = [[label, file.name] for label, file in material.uploads.items()]
        about = {"format": FORMAT, "name": material.name, "origin": material.origin}
        self.folder.write_together(files | {INPUT: json.dumps(about | {"files": listed}).encode()})
        self.add(step)

    def material(self) -> Material:
        """What `begin` was given."""
        try:
            about = json.loads(self.folder.read(INPUT))
            self._check_format(about["format"], INPUT)
            uploads = {
                label: Upload(name, self.folder.read(_file_name(at)))
                for at, (label, name) in enumerate(about["files"])
            }
            return Material(about["name"], uploads, about["origin"])
        except (ValueError, KeyError, TypeError):
            raise StorageError(f"{self.folder.place(INPUT)} is damaged.") from None

    def origin(self) -> str | None:
        """The material's `origin`, or None if that cannot be read."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            return json.loads(self.folder.read(INPUT))["origin"]
        return None

    def step(self, back: int = 0) -> Step:
        """The last step, or one so many before it."""
        name = _step_name(self.count - back)
        try:
            step = Step.model_validate_json(self.folder.read(name))
        except ValidationError:
            advice = "Remove it to go on from the step before."
            raise StorageError(f"{self.folder.place(name)} is damaged. {advice}") from None
        self._check_format(step.format, name)
        return step

    def add(self, step: Step) -> None:
        """Keep a step as the last."""
        self.folder.write(_step_name(self.count + 1), step.model_dump_json().encode())
        self.count += 1

    def drop_last(self) -> None:
        """Forget the last step."""
        self.folder.remove(_step_name(self.count))
        self.count -= 1

    def place_for_search(self) -> Path:
        """An empty folder for a new search."""
        shutil.rmtree(place := self._runs / "new", ignore_errors=True)
        return place

    def keep_search(self, place: Path) -> str:
        """Keep a finished search, and give its key."""
        key = run_key(place)
        assert key
        place.rename(self._runs / key)
        return key

    def forget_search(self, key: str | None) -> None:
        """Delete a search that has been put aside."""
        if key:
            shutil.rmtree(self._runs / key, ignore_errors=True)

    def write_teams(self, content: bytes) -> None:
        """Write teams.csv, and note that it is ours."""
        self.folder.write_together({"teams.csv": content, _WRITTEN: _digest(content)})

    def teams_from_elsewhere(self) -> Upload | None:
        """teams.csv, if something else has written it since, such as `resume` or a spreadsheet."""
        if not self.folder.exists("teams.csv"):
            return None
        content = self.folder.read("teams.csv")
        ours = self.folder.exists(_WRITTEN) and self.folder.read(_WRITTEN) == _digest(content)
        return None if ours else Upload("teams.csv", content)

    def make_own(self, key: str | None) -> None:
        """Make this search the folder's own run, and put the one that was aside."""
        if (own := run_key(self.path)) == key:
            return
        if own:
            _move_run(self.path, self._runs / own)
        if key and (self._runs / key).is_dir():
            _move_run(self._runs / key, self.path)
            shutil.rmtree(self._runs / key)

    def _check_format(self, version: int, name: str) -> None:
        if version > FORMAT:
            raise StorageError(
                f"{self.folder.place(name)} has format {version}, and this version reads up to "
                f"{FORMAT}. Use a newer team-islands."
            )


def run_key(path: Path) -> str | None:
    """The key of the run in a folder, if it holds one. It is safe as the name of a file."""
    with suppress(NotARun):
        return re.sub(r"\W", "_", load_inputs(RunFolder(path))[1]["key"])
    return None


class EditedTeams(NamedTuple):
    """Teams as the page left them, with their problem, which knows of latecomers and leavers."""

    problem: Problem
    teams: pd.DataFrame | Upload


def edited_teams(path: Path) -> EditedTeams | None:
    """The teams of a run folder in which the page has made some. Nothing is changed there."""
    if not (path / INPUT).is_file() or not (saved := SavedWork(path)).count:
        return None
    if not (step := saved.step()).formed:
        return None
    problem = step.formed.problem(saved.material())
    return EditedTeams(problem, saved.teams_from_elsewhere() or table_of(step.teams))


def _move_run(source: Path, target: Path) -> None:
    target.mkdir(parents=True, exist_ok=True)
    for name in _RUN_FILES:
        if (source / name).exists():
            (source / name).replace(target / name)


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def _step_name(number: int) -> str:
    return f"edits/step-{number:06d}.json"


def _file_name(number: int) -> str:
    return f"edits/file-{number}.bin"
