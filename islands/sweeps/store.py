"""The sweep's folder. Each cell is stored under the key of what decides its result."""

import json
import re
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace

from islands.runs.outcome import code_hash
from islands.runs.stored_run import new_key
from islands.sweeps.worker import CellResult
from problems.errors import InputError
from tracking.storage.folder import FolderInUse, NotARun, RunFolder

FORMAT = 1
STATE = "sweep.json"
_TABLES = ("cells.csv", "summary.csv", "verdicts.txt")
_CELL_FILE, _MAP_FILE = r"[0-9a-f]{20}\.(json|csv)", r"[\w.-]+\.png"


@dataclass
class Logged:
    """What MLflow has of the sweep. The fields are a stored format."""

    key: str = field(default_factory=new_key)  # by which the parent run is found
    run_id: str | None = None  # of the parent
    cells: list[str] = field(default_factory=list)  # the identities of all that belong under it
    sent: dict[str, str] = field(default_factory=dict)  # by identity: the status that has arrived


class SweepStore:
    def __init__(self, folder: RunFolder) -> None:
        self.folder, self.logged = folder, Logged()
        self.earlier: str | None = None  # where the results of other code were moved, if any
        self._cell_files: set[str] = set()  # listed once, to spare a request for each cell

    @contextmanager
    def opened(self, overwrite: bool) -> Iterator[None]:
        """Make the folder or take up the sweep in it, and keep other processes out."""
        folder = self.folder
        names = folder.names("")
        if names == [f"{STATE}.partial"]:
            folder.remove(names.pop())
        if not names:
            folder.create()
        elif STATE not in names:
            raise FolderInUse(
                f"{folder} holds something other than a sweep. Choose another folder."
            )
        with folder.claim():
            if overwrite:
                self._clear("cells", _CELL_FILE)
            elif folder.exists(STATE):
                self.logged, code = self._read_state()
                if code != code_hash():
                    self._keep_earlier(code)
            self._cell_files = set(folder.names("cells"))
            self.save()
            yield

    def save(self) -> None:
        content = {"format": FORMAT, "code": code_hash(), "mlflow": asdict(self.logged)}
        self.folder.write(STATE, json.dumps(content, indent=1).encode())

    def keep(self, key: str, finding: CellResult) -> None:
        """The record comes last, so a cell that has one is whole."""
        record = {"format": FORMAT, **asdict(finding)}
        files = {f"{key}.csv": front} if (front := record.pop("front")) else {}
        files[f"{key}.json"] = json.dumps(record).encode()
        self.folder.write_together({f"cells/{name}": content for name, content in files.items()})
        self._cell_files.update(files)

    def finding(self, key: str) -> CellResult | None:
        """None for a cell that has not ended, or whose files are damaged, so that it runs again."""
        if f"{key}.json" not in self._cell_files:
            return None
        try:
            record = json.loads(self.folder.read(f"cells/{key}.json"))
            return CellResult(**record) if record.pop("format") == FORMAT else None
        except (NotARun, ValueError, TypeError, KeyError, AttributeError):
            return None

    def whole(self, key: str, brief: CellResult) -> CellResult:
        """With the history and the front, which are not held in memory."""
        stored, front = self.finding(key) or brief, f"cells/{key}.csv"
        return replace(stored, front=self.folder.read(front) if self.folder.exists(front) else b"")

    def publish(self, files: Mapping[str, bytes]) -> None:
        """Replace the tables and the heat maps. No map of an earlier grid stays."""
        self._clear("maps", _MAP_FILE, but=files)
        self.folder.write_together(files)

    def _clear(self, directory: str, pattern: str, but: Container[str] = ()) -> None:
        for name in self.folder.names(directory):
            if re.fullmatch(pattern, name) and f"{directory}/{name}" not in but:
                self.folder.remove(f"{directory}/{name}")

    def _keep_earlier(self, code: str) -> None:
        """Copy the tables that other code made, since its cells will not count again."""
        tables = {name: self.folder.read(name) for name in _TABLES if self.folder.exists(name)}
        self.folder.write_together({f"earlier/{code}/{name}": tables[name] for name in tables})
        self.earlier = self.folder.place(f"earlier/{code}" if tables else "cells")

    def _read_state(self) -> tuple[Logged, str]:
        """What MLflow has, and the hash of the code that last ran here."""
        place = self.folder.place(STATE)
        try:
            content = json.loads(self.folder.read(STATE))
            if content["format"] == FORMAT:
                code = re.sub(r"[^\w.]", "", content.get("code", "0.1.0"))
                return Logged(**content["mlflow"]), code
        except (ValueError, TypeError, KeyError):
            raise InputError("it is damaged. Overwrite the sweep to start again.", place) from None
        raise InputError(f"it has format {content['format']}; this version reads {FORMAT}.", place)
