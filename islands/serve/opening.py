"""Opens what the command line or an upload gives, or goes on with the work already done on it."""

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from islands.runs.problem_kinds import team_problem
from islands.serve.catching_up import catch_up
from islands.serve.reading import SetupReader, material_of, proposed_setup
from islands.serve.saving import INPUT, SavedWork
from islands.serve.steps import Material, Setup, Step
from islands.serve.workbench import Workbench
from problems.errors import InputError
from problems.loading import load
from problems.problem import Problem
from problems.spec.input_files import Sources
from problems.tables import Upload, upload
from tracking.storage.errors import FolderInUse, StorageError
from tracking.storage.folder import RunFolder
from tracking.storage.locations import local_path, shown


class Desk:
    """Holds the work that the page shows, if any. New work gets a new run folder in `home`."""

    def __init__(self, home: Path) -> None:
        self.home = home
        self.work: Workbench | None = None

    def take_table(self, table: Upload, origin: str = "") -> None:
        """Begin anew with a table of people. The work so far stays in its own folder."""
        if self.work:
            self.work.refuse_while_forming()
        material = material_of(table, origin)
        self._begin(material, proposed_setup(material, {}, None))

    def take_problem(self, problem: Problem) -> None:
        """Begin with a problem file's problem, unless there is work on it already."""
        origin = _hash(problem.inputs.files)
        if not self.go_on(origin):
            self._begin(*_from_problem(problem, origin))

    def take_run(self, path: Path) -> None:
        """Work in a run folder, which the page may have worked in before."""
        saved = SavedWork(path)
        if saved.count:
            self.work = Workbench(saved, saved.material(), saved.step())
        else:
            material, setup = _from_problem(team_problem(path), "")
            self.work = Workbench(saved, material, Step(what="Opened the run.", setup=setup))
        catch_up(self.work)

    def go_on(self, origin: str | None) -> bool:
        """Open the latest work in `home` that began with this input, or with any for None."""
        folders = [file.parents[1] for file in self.home.glob(f"*/{INPUT}")]
        for path in sorted(folders, key=lambda path: -(path / "edits").stat().st_mtime_ns):
            saved = SavedWork(path)
            if saved.count and origin in (None, saved.origin()):
                with suppress(FolderInUse):  # Another page has it.
                    self.take_run(path)
                    return True
        return False

    def close(self) -> None:
        """Finish saving, and let others use the folder."""
        if self.work:
            self.work.close()

    def _begin(self, material: Material, setup: Setup) -> None:
        SetupReader(material).of(setup)  # No folder is made for what cannot be read.
        saved = SavedWork(Path(RunFolder.first_unused(str(self.home / "run")).location))
        saved.begin(material, step := Step(what="Read the file.", setup=setup))
        self.close()
        self.work = Workbench(saved, material, step)


def open_desk(source: str | None, home: Path | None = None) -> Desk:
    """A desk with the table, problem file or run folder that the command line names."""
    desk = Desk(home or Path.cwd())
    if source is None:
        try:
            desk.go_on(None)
        except (StorageError, InputError) as error:
            advice = "To begin anew, name a table, or start in another folder."
            raise InputError(f"The last work here cannot be opened. {error} {advice}") from None
        return desk
    if (path := local_path(source)) is None:
        raise InputError("the page works on this computer's files. Copy it here.", shown(source))
    path = path.expanduser()
    if (path / INPUT).is_file() or (path / "checkpoint").is_dir():
        desk.take_run(path.absolute())
    elif path.is_dir() or path.suffix.lower() == ".toml":
        desk.take_problem(load(path / "problem.toml" if path.is_dir() else path))
    else:
        table = upload(path)
        if not desk.go_on(origin := _hash({table.name: table.content})):
            desk.take_table(table, origin)
    return desk


def _from_problem(problem: Problem, origin: str) -> tuple[Material, Setup]:
    sources = Sources.from_stored(problem.inputs.files)
    return Material(problem.name, sources.uploads(), origin), Setup.of(sources)


def _hash(files: Mapping[str, bytes]) -> str:
    digests = [(name, hashlib.sha256(content).hexdigest()) for name, content in files.items()]
    return hashlib.sha256(repr(digests).encode()).hexdigest()
