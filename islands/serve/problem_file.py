"""Writes a problem as a problem file, alone or in a zip archive with its data."""

import io
import shlex
import zipfile
from collections.abc import Mapping
from typing import Any

import tomlkit

from islands.serve.changes.locks import EARLIER
from islands.serve.reading import safe_name
from problems.spec.input_files import GRID_KEYS, PROBLEM_FILE, TABLE_KEYS, Sources
from problems.wording import listed, printable


def problem_toml(sources: Sources, options: list[str] | None) -> bytes:
    """The problem file. `options` are the flags that repeat the run, if one was of this problem."""
    names = _file_names(sources)
    command = shlex.join(["islands", "solve", PROBLEM_FILE, *(options or ())])
    what = "form teams" if options is None else "repeat the search, without the changes by hand"
    head = (f"Keep this file beside {listed(names.values())}.", f"To {what}:", f"  {command}")
    comment = "".join(f"# {printable(line)}\n" for line in head)
    return f"{comment}\n{tomlkit.dumps(_renamed(sources.description, names))}".encode()


def needs_archive(sources: Sources) -> bool:
    """Whether the problem names a file that the user does not have under that name."""
    return any(label != name or name == EARLIER for label, name in _file_names(sources).items())


def problem_archive(sources: Sources, options: list[str] | None) -> bytes:
    """The problem file and all the files that it names."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(PROBLEM_FILE, problem_toml(sources, options))
        for label, name in _file_names(sources).items():
            archive.writestr(name, sources.upload(label).content)
    return content.getvalue()


def _file_names(sources: Sources) -> dict[str, str]:
    """By the name that the description has for a file, a name that can stand beside it."""
    names: dict[str, str] = {}
    for label in sources.uploads():
        name = safe_name(label)
        while name.casefold() in (other.casefold() for other in (PROBLEM_FILE, *names.values())):
            name = f"_{name}"
        names[label] = name
    return names


def _renamed(value: Any, names: Mapping[str, str], key: str = "") -> Any:
    """A description that names its files as `names` does. Cells and aliases stay as they are."""
    if key in ("add", "aliases", "blanks"):
        return value
    if isinstance(value, Mapping):
        return {inner: _renamed(item, names, inner) for inner, item in value.items()}
    if isinstance(value, list):
        return [_renamed(item, names, key) for item in value]
    if key == "function" and isinstance(value, str):
        file, colon, function = value.rpartition(":")
        return f"{names.get(file, file)}{colon}{function}"
    is_file = key in TABLE_KEYS + GRID_KEYS and isinstance(value, str)
    return names.get(value.strip(), value) if is_file else value
