"""Writing a generated problem's files."""

import filecmp
import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from problems.errors import InputError

Document = dict[str, Any]
"""A problem file's content: by table name, a mapping of keys or a list of such mappings."""


def numbered(prefix: str, count: int) -> NDArray:
    """Names such as P1, P2, P3."""
    return np.array([f"{prefix}{number}" for number in range(1, count + 1)], object)


def write(folder: str | Path, origin: str, files: dict[str, pd.DataFrame | Document]) -> list[Path]:
    """Write all the files or, if one would replace other content, none. Return the problem files.

    `origin` heads each problem file, to say how the data was made.
    """
    folder = Path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".generating-", dir=folder) as drafts:
            for name, content in files.items():
                draft, final = Path(drafts, name), folder / name
                if isinstance(content, pd.DataFrame):
                    content.to_csv(draft, index=False, lineterminator="\n")
                else:
                    draft.write_text(_toml(content, origin), "utf-8", newline="\n")
                if final.exists() and not filecmp.cmp(draft, final, shallow=False):
                    cause = "it is already there, with other content. Choose an empty folder."
                    raise InputError(cause, str(final))
            for name in files:
                Path(drafts, name).replace(folder / name)
    except OSError as failure:
        cause = f"the folder cannot be written: {failure.strerror}."
        raise InputError(cause, str(folder)) from failure
    return [folder / name for name in files if name.endswith(".toml")]


def _toml(document: Document, origin: str) -> str:
    blocks = [f"# Made-up data, generated as: {origin}"]
    for name, tables in document.items():
        many = isinstance(tables, list)
        for table in tables if many else [tables]:
            blocks.append("\n".join([f"[[{name}]]" if many else f"[{name}]", *_keys(table)]))
    return "\n\n".join(blocks) + "\n"


def _keys(table: dict[str, Any]) -> list[str]:
    return [f"{key} = {_value(value)}" for key, value in table.items()]


def _value(value: Any) -> str:
    return f"{{ {', '.join(_keys(value))} }}" if isinstance(value, dict) else json.dumps(value)
