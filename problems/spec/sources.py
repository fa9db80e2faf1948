"""Where a problem's files come from, and the record of them that lets it be built again.

Whatever the user gave is turned into bytes before it is read. A rebuild then reads the same bytes
in the same way, and so cannot differ.
"""

import codecs
import io
import json
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any, Self

import numpy as np
import pandas as pd

from problems import limits
from problems.errors import InputError
from problems.problem import Inputs
from problems.tables import Table, Upload, read_grid, read_table, upload
from problems.tables.frames import noting_types

FORMAT = 1
MANIFEST = "manifest.json"
PROBLEM_FILE, DESCRIPTION = "problem.toml", "problem.json"
TABLE_KEYS, GRID_KEYS = ("file", "roster", "ties", "history", "pairs"), ("matrix", "quotas")
_TABLE_SUFFIXES = (".csv", ".tsv", ".gz", ".xlsx", ".xls", ".ods", ".parquet", ".json")
# A string or comment, which is passed over whole, or a character that bears on the nesting.
_TOML_TOKEN = re.compile(
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"{0,5}|"(?:[^"\\\n]|\\.)*+"?'
    r"|'''(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?"
    r"|#.*|[][{}.,=\n]"
)


class Sources:
    """A problem's description and its files, each under the name that the description uses."""

    def __init__(self, name: str, file: str | None, folder: Path | None) -> None:
        self.name, self.file, self._folder = name, file, folder
        self.description: dict[str, Any] = {}
        self._files: dict[str, bytes] = {}
        self._origins: dict[str, str] = {}
        self._listed: dict[str, dict[str, str]] = {}
        self._tables: dict[tuple[str, str | None, bool], Table] = {}

    @classmethod
    def from_file(cls, path: Path) -> Self:
        """A problem file and the files beside it."""
        content, whole = upload(path).content, path.resolve()
        if path.suffix.lower() in _TABLE_SUFFIXES:
            cause = "this is a table, not a problem file. `islands init` writes one that fits it."
            raise InputError(cause, path.name)
        sources = cls(_name_of(whole), path.name, path.parent)
        sources.description = _parse_toml(content, path.name)
        sources._files[PROBLEM_FILE], sources._origins[PROBLEM_FILE] = content, str(whole)
        return sources

    @classmethod
    def from_description(cls, description: Mapping[str, Any], folder: Path, name: str) -> Self:
        """A problem file's structure, in which data may stand in place of any file name."""
        if not isinstance(description, Mapping):
            raise InputError(f"a description is a mapping, not {type(description).__name__}.")
        sources = cls(name, None, folder)
        sources.description = sources._plain(description, ())
        sources._files[DESCRIPTION] = json.dumps(sources.description, indent=1).encode()
        return sources

    @classmethod
    def from_stored(cls, files: Mapping[str, bytes]) -> Self:
        """The files of an earlier `inputs`. Nothing is read from disk."""
        try:
            manifest = json.loads(files[MANIFEST])
            if manifest["format"] != FORMAT:
                cause = f"it has format {manifest['format']}, and this version reads {FORMAT}."
                raise InputError(cause, MANIFEST)
            sources = cls(manifest["name"], manifest["file"], None)
            sources._listed = manifest["files"]
            stored = [entry["stored"] for entry in sources._listed.values()]
            first = PROBLEM_FILE if sources.file else DESCRIPTION
            sources._files = {name: files[name] for name in (first, *stored)}
            sources.description = (
                _parse_toml(files[first], first) if sources.file else json.loads(files[first])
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

    def table(self, name: str, sheet: str | None = None, expect: Sequence[str] = ()) -> Table:
        """A file as a table with headers, read once."""
        if (key := (name, sheet, False)) not in self._tables:
            self._tables[key] = read_table(
                self.upload(name), sheet=sheet, expect=expect, of_people=self._lists_people(name)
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
        """All that was read so far."""
        manifest = {"format": FORMAT, "name": self.name, "file": self.file, "files": self._listed}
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
        """The value as JSON can hold it, with data kept as files."""
        limits.check_nesting(depth, None, ".".join(keys[:2]))
        if keys and keys[-1] in TABLE_KEYS + GRID_KEYS and _is_data(value):
            label = keys[0] if keys[-1] == "file" else keys[-1]
            name = f"<{label} {len(self._listed) + 1}>"
            self._keep(name, _as_parquet(value, label), f"{label}.parquet")
            return name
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


def _parse_toml(content: bytes, file: str) -> dict[str, Any]:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    else:
        encoding = {0: "utf-16-be", 1: "utf-16-le"}.get(content[:2].find(0), "utf-8-sig")
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        raise InputError("a problem file is TOML text, saved as UTF-8.", file) from None
    check_toml_nesting(text, file)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).removesuffix(")").rpartition(" (at ")
        if "Unescaped" in cause or "hex value" in cause:
            cause += ". Write paths with / or in 'single quotes'"
        raise InputError(f"this is not valid TOML: {cause or error}.", file, place) from None
    except ValueError:  # Python converts at most some thousands of digits
        raise InputError("a number has too many digits.", file) from None


def check_toml_nesting(text: str, file: str) -> None:
    """Refuse deep nesting before it is parsed.

    The parser runs out of stack on brackets, and takes gigabytes for a key with thousands of dots.
    """
    brackets = dots = 0
    for token in _TOML_TOKEN.finditer(text):
        mark = text[token.start()]
        brackets += (mark in "[{") - (mark in "]}")
        dots = 0 if mark in ",=\n" else dots + (mark == ".")
        if brackets + dots > limits.MAX_NESTING:
            line = text.count("\n", 0, token.start()) + 1
            limits.check_nesting(brackets + dots, file, f"line {line}")


def _is_data(value: Any) -> bool:
    return isinstance(value, pd.DataFrame | np.ndarray) or hasattr(value, "adjacency")


def _as_parquet(data: Any, label: str) -> Upload:
    name, is_grid = f"the {label} table", label in GRID_KEYS
    if hasattr(data, "adjacency"):
        data = _edges(data)
    elif isinstance(data, np.ndarray):
        if data.ndim != 2:
            raise InputError(f"the array needs 2 axes, not {data.ndim}.", name)
        data = pd.DataFrame(data)
    limits.check_cells(len(data), len(data.columns), name)
    labels = [str(column) for column in data.columns]
    plain = len(set(labels)) == len(labels) and all(kind.kind in "if" for kind in data.dtypes)
    if plain and data.index.dtype != object and data.columns.nlevels == 1:
        data = data.set_axis(labels, axis=1)
    elif is_grid:
        data = read_grid(data, name=name).frame
        data = data.set_axis([str(number) for number in range(data.shape[1])], axis=1)
    else:
        data = noting_types(read_table(data, name=name).frame, data)
    content = io.BytesIO()
    data.to_parquet(content)
    return Upload(name, content.getvalue())


def _edges(graph: Any) -> pd.DataFrame:
    """A networkx graph as ties. A node with none is tied to itself, which keeps it known."""
    alone: list[Any] = [(node, node, {}) for node, degree in graph.degree() if not degree]
    edges = [*graph.edges(data=True), *alone]
    columns = {"from": [edge[0] for edge in edges], "to": [edge[1] for edge in edges]}
    for key in ("weight", "year"):
        values = [data.get(key, data.get(key.title())) for _, _, data in edges]
        if any(value is not None for value in values):
            columns[key] = values
    return pd.DataFrame(columns)
