"""Fetches the files that a problem names, and keeps them so that it can be built again.

Whatever the user gave is turned into bytes before it is read. A rebuild then reads the same bytes
in the same way, and so cannot differ.
"""

import json
import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any, Self

import numpy as np
import pandas as pd

from problems import limits
from problems.errors import InputError
from problems.functions.code import pickled, plain_function
from problems.problem import Inputs
from problems.spec.in_memory_data import as_parquet, is_data
from problems.spec.toml_parsing import parse_toml
from problems.tables import Table, Upload, read_grid, read_table, upload
from problems.tables.exports.people_table import TableLayout

FORMAT = 1
# The version of the rules by which input is read and teams are sized. It is stored with the input,
# which is always read again by its own version. Releases 0.1 and 0.2 store none, which means 1.
READING = 2
MANIFEST = "manifest.json"
PROBLEM_FILE, DESCRIPTION = "problem.toml", "problem.json"
TABLE_KEYS = ("file", "roster", "ties", "history", "pairs", "earlier")
GRID_KEYS = ("matrix", "quotas")
TABLE_SUFFIXES = (".csv", ".tsv", ".gz", ".xlsx", ".xls", ".ods", ".parquet", ".json")


class Sources:
    """A problem's description and its files, each under the name that the description uses."""

    def __init__(self, name: str, file: str | None, folder: Path | None) -> None:
        self.name, self.file, self._folder = name, file, folder
        self.description: dict[str, Any] = {}
        self.reading = READING
        self._is_new = folder is not None  # and so not restored from stored inputs
        self._files: dict[str, bytes] = {}
        self._origins: dict[str, str] = {}
        self._listed: dict[str, dict[str, str]] = {}
        self._tables: dict[tuple[str, str | None, bool], Table] = {}

    @classmethod
    def from_file(cls, path: Path) -> Self:
        """Read a problem file. The files that it names are relative to its folder."""
        content, whole = upload(path).content, path.resolve()
        if path.suffix.lower() in TABLE_SUFFIXES:
            cause = "this is a table, not a problem file. `islands init` writes one that fits it."
            raise InputError(cause, path.name)
        sources = cls(_name_of(whole), path.name, path.parent)
        sources.description = parse_toml(content, path.name)
        sources._files[PROBLEM_FILE], sources._origins[PROBLEM_FILE] = content, str(whole)
        return sources

    @classmethod
    def from_description(cls, description: Mapping[str, Any], folder: Path, name: str) -> Self:
        """Take a problem file's structure, in which data may stand in place of any file name."""
        if not isinstance(description, Mapping):
            raise InputError(f"a description is a mapping, not {type(description).__name__}.")
        sources = cls(name, None, folder)
        sources.description = sources._plain(description, ())
        sources._files[DESCRIPTION] = json.dumps(sources.description, indent=1).encode()
        return sources

    @classmethod
    def from_uploads(
        cls,
        description: Mapping[str, Any],
        uploads: Mapping[str, Upload],
        name: str,
        allow_code: bool = False,
    ) -> Self:
        """Take a description with its files, by the names that it uses. No disk is ever read.

        Without `allow_code`, no code is run either: a `custom` objective is refused.
        """
        sources = cls(name, None, None)
        for label, file in uploads.items():
            sources._keep(label, file)
        sources.description = sources._plain(description, ())
        sources._is_new = True
        if not allow_code:
            sources.refuse_code()
        sources._files[DESCRIPTION] = json.dumps(sources.description, indent=1).encode()
        return sources

    @classmethod
    def from_stored(cls, files: Mapping[str, bytes]) -> Self:
        """Restore the sources from the `files` of an earlier `inputs()`, reading no disk."""
        try:
            manifest = json.loads(files[MANIFEST])
            if manifest["format"] != FORMAT:
                cause = f"it has format {manifest['format']}, and this version reads {FORMAT}."
                raise InputError(cause, MANIFEST)
            sources = cls(manifest["name"], manifest["file"], None)
            sources._listed, sources.reading = manifest["files"], manifest.get("reading", 1)
            if not 1 <= sources.reading <= READING:
                cause = f"it needs reading rules {sources.reading}; this version has {READING}."
                raise InputError(cause, MANIFEST)
            stored = [entry["stored"] for entry in sources._listed.values()]
            first = PROBLEM_FILE if sources.file else DESCRIPTION
            sources._files = {name: files[name] for name in (first, *stored)}
            sources.description = (
                parse_toml(files[first], first) if sources.file else json.loads(files[first])
            )
        except (
            KeyError,
            TypeError,
            UnicodeDecodeError,
            json.JSONDecodeError,
            RecursionError,
        ) as error:
            raise InputError(f"the stored inputs are incomplete or damaged: {error}.") from None
        return sources

    def upload(self, name: str) -> Upload:
        """The content of a file that the description names."""
        if name not in self._listed:
            if self._folder is None:
                raise InputError("it is not among the stored inputs.", name)
            path = self._folder / Path(name).expanduser()
            self._origins[self._keep(name, upload(path))] = str(path.resolve())
        entry = self._listed[name]
        return Upload(entry["name"], self._files[entry["stored"]])

    def derived(self, label: str, make: Callable[[], bytes]) -> bytes:
        """What is worked out for a new problem and stored with it. A rebuild never calls `make`."""
        if (name := f"<{label}>") not in self._listed and self._is_new:
            self._keep(name, Upload(label, make()))
        return self.upload(name).content

    def refuse_code(self) -> None:
        """Raise `InputError` if an objective is a function, which loading would run."""
        entries = self.description.get("objective")
        for number, keys in enumerate(entries if isinstance(entries, list) else (), 1):
            if isinstance(keys, Mapping) and keys.get("kind") == "custom":
                cause = "a `custom` objective runs code, which is not allowed here."
                raise InputError(cause, self.file, f"[[objective]] {number}")

    def uploads(self) -> dict[str, Upload]:
        """Every file read so far, by the name that the description uses. None that is `derived`."""
        described = str(self.description)
        names = (name for name in self._listed if not name.startswith("<") or name in described)
        return {name: self.upload(name) for name in names}

    def table(
        self,
        name: str,
        sheet: str | None = None,
        expect: Sequence[str] = (),
        layout: TableLayout | None = None,
    ) -> Table:
        """A file as a table with headers, read once. A table of people is given a `layout`."""
        if (key := (name, sheet, False)) not in self._tables:
            self._tables[key] = read_table(
                self.upload(name),
                sheet=sheet,
                expect=expect,
                of_people=self._lists_people(name),
                layout=layout if self.reading > 1 else None,
            )
        return self._tables[key]

    def grid(self, name: str) -> Table:
        """A file as a block of cells, read once."""
        if (key := (name, None, True)) not in self._tables:
            self._tables[key] = read_grid(self.upload(name))
        return self._tables[key]

    def notes(self) -> list[str]:
        """What the reader skipped or assumed in the tables so far."""
        return [note for table in self._tables.values() for note in table.notes]

    def inputs(self) -> Inputs:
        """The files read so far, with a manifest from which `from_stored` can restore them."""
        manifest = {"format": FORMAT, "name": self.name, "file": self.file, "files": self._listed}
        manifest |= {"reading": self.reading} if self.reading > 1 else {}
        files = {MANIFEST: json.dumps(manifest, indent=1).encode()} | self._files
        return Inputs(files, dict(self._origins))

    def _lists_people(self, name: str) -> bool:
        files = _people_files(self.description.get("people", {}))
        return name in (str(file).strip() for file in files.values())

    def _keep(self, name: str, file: Upload, stored: str | None = None) -> str:
        stored = re.sub(r"[^A-Za-z0-9._-]", "_", stored or file.name)[-60:]
        stored = f"{len(self._listed) + 1}-{stored}"
        self._listed[name] = {"name": file.name, "stored": stored}
        self._files[stored] = file.content
        return stored

    def _plain(self, value: Any, keys: tuple[str, ...], depth: int = 0) -> Any:
        """Convert a value to what JSON can hold. Data is stored as a file and named instead."""
        limits.check_nesting(depth, None, ".".join(keys[:2]))
        if keys and keys[-1] in TABLE_KEYS + GRID_KEYS and is_data(value):
            label = keys[0] if keys[-1] == "file" else keys[-1]
            name = f"<{label} {len(self._listed) + 1}>"
            self._keep(
                name, as_parquet(value, label, is_grid=label in GRID_KEYS), f"{label}.parquet"
            )
            return name
        if keys == ("objective", "function") and callable(value):
            if not (function := plain_function(value)):
                cause = f"give a function made by `def` or `lambda`, not {value!r}."
                raise InputError(cause, None, "objective.function")
            name = f"<function {len(self._listed) + 1}>"
            self._keep(name, Upload("function.pickle", pickled(function)))
            return f"{name}:{function.__name__}"
        if isinstance(value, Mapping):
            given = {str(key): item for key, item in value.items() if item is not None}
            if keys == ("people",):
                _check_people_data(given)
            return {key: self._plain(item, (*keys, key), depth + 1) for key, item in given.items()}
        if isinstance(value, list | tuple | range | np.ndarray | pd.Index | pd.Series):
            return [self._plain(item, keys, depth + 1) for item in value]
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, str | int | float | PurePath):
            return str(value) if isinstance(value, PurePath) else value
        raise InputError(f"a {type(value).__name__} cannot be used here.", None, ".".join(keys))


def _name_of(file: Path) -> str:
    """A problem.toml is named after its folder: `class`, or `cohesion-7` for cohesion/7.

    The name goes to MLflow, so a home folder, which bears a person's name, is never used.
    """
    folders: list[str] = []
    home = Path(os.path.expanduser("~")).resolve()
    for folder in file.parents[:2] if file.stem == "problem" else ():
        if folder == home or not folder.name or re.search(r"[^\W\d]", "".join(folders)):
            break
        folders.insert(0, folder.name)
    return "-".join(folders) or file.stem


def _people_files(people: Mapping[str, Any]) -> dict[str, Any]:
    """The tables under [people] in which each row is another person, by their keys."""
    keys = ("file", "roster") if people.get("repeats") not in ("first", "last") else ("roster",)
    return {key: people[key] for key in keys if key in people}


def _check_people_data(people: Mapping[str, Any]) -> None:
    for key, data in _people_files(people).items():
        if isinstance(data, pd.DataFrame):
            limits.check_people_rows(len(data), f"the {'people' if key == 'file' else key} table")
