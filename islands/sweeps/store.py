"""The sweep's folder. Each cell is stored under a hash of all that decides its result."""

import json
import re
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace

from islands.runs.outcome import code_hash
from islands.runs.stored_run import new_key
from islands.sweeps.worker import CellResult
from problems.errors import InputError
from tracking.storage.errors import FolderInUse, NotARun
from tracking.storage.folder import RunFolder

FORMAT = 1
STATE = "sweep.json"
_TABLES = ("cells.csv", "summary.csv", "verdicts.txt")
_CELL_FILE, _MAP_FILE = r"[0-9a-f]{20}\.(json|csv)", r"[\w.-]+\.png"


@dataclass
class MlflowState:
    """What MLflow has of the sweep. The fields are a stored format."""

    key: str = field(default_factory=new_key)  # a tag by which the parent run is found again
    run_id: str | None = None  # of the parent run
    cells: list[str] = field(default_factory=list)  # `Cell.identity` of each of its children
    sent: dict[str, str] = field(default_factory=dict)  # by identity: a note of what has arrived


class SweepStore:
    """Reads and writes a sweep's cells, its tables, and the state of its logging."""

    def __init__(self, folder: RunFolder) -> None:
        self.folder, self.mlflow = folder, MlflowState()
        self.earlier: str | None = None  # where the results of other code were moved, if any
        self._cell_files: set[str] = set()  # listed once, to spare a request for each cell

    @contextmanager
    def opened(self, overwrite: bool) -> Iterator[None]:
        """Make the folder or read the sweep in it, and lock other processes out meanwhile."""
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
                self._remove_matching("cells", _CELL_FILE)
            elif folder.exists(STATE):
                self.mlflow, code = self._read_state()
                if code != code_hash():
                    self._keep_earlier(code)
            self._cell_files = set(folder.names("cells"))
            self.save()
            yield

    def save(self) -> None:
        """Write sweep.json."""
        content = {"format": FORMAT, "code": code_hash(), "mlflow": asdict(self.mlflow)}
        self.folder.write(STATE, json.dumps(content, indent=1).encode())

    def keep(self, key: str, result: CellResult) -> None:
        """Store a cell. Its JSON record is written last, so a cell that has one is complete."""
        record = {"format": FORMAT, **asdict(result)}
        files = {f"{key}.csv": front} if (front := record.pop("front")) else {}
        files[f"{key}.json"] = json.dumps(record).encode()
        self.folder.write_together({f"cells/{name}": content for name, content in files.items()})
        self._cell_files.update(files)

    def load(self, key: str) -> CellResult | None:
        """A cell's result without its front. None if it is missing or damaged, and so must run."""
        if f"{key}.json" not in self._cell_files:
            return None
        try:
            record = json.loads(self.folder.read(f"cells/{key}.json"))
            return CellResult(**record) if record.pop("format") == FORMAT else None
        except (NotARun, ValueError, TypeError, KeyError, AttributeError):
            return None

    def load_in_full(self, key: str, result: CellResult) -> CellResult:
        """The result with its history and front, which the sweep does not hold in memory."""
        stored, front = self.load(key) or result, f"cells/{key}.csv"
        return replace(stored, front=self.folder.read(front) if self.folder.exists(front) else b"")

    def publish(self, files: Mapping[str, bytes]) -> None:
        """Replace the tables and the heat maps. Maps of an earlier grid are removed."""
        self._remove_matching("maps", _MAP_FILE, but=files)
        self.folder.write_together(files)

    def _remove_matching(self, directory: str, pattern: str, but: Container[str] = ()) -> None:
        for name in self.folder.names(directory):
            if re.fullmatch(pattern, name) and f"{directory}/{name}" not in but:
                self.folder.remove(f"{directory}/{name}")

    def _keep_earlier(self, code: str) -> None:
        """Copy the tables that another version of the code made, before they are replaced."""
        tables = {name: self.folder.read(name) for name in _TABLES if self.folder.exists(name)}
        self.folder.write_together({f"earlier/{code}/{name}": tables[name] for name in tables})
        self.earlier = self.folder.place(f"earlier/{code}" if tables else "cells")

    def _read_state(self) -> tuple[MlflowState, str]:
        """What MLflow has, and the hash of the code that last ran here."""
        place = self.folder.place(STATE)
        try:
            content = json.loads(self.folder.read(STATE))
            if content["format"] == FORMAT:
                code = re.sub(r"[^\w.]", "", content.get("code", "0.1.0"))
                return MlflowState(**content["mlflow"]), code
        except (ValueError, TypeError, KeyError):
            raise InputError("it is damaged. Overwrite the sweep to start again.", place) from None
        raise InputError(f"it has format {content['format']}; this version reads {FORMAT}.", place)
