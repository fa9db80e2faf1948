"""All that a resume needs: the search's latest states, and a copy of the input.

A stored file is the line `team-islands FORMAT SHA256`, a line of JSON, then raw array data. The
digest covers all of the file but itself, so that damage is never taken for a newer format.
"""

import hashlib
import json
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tracking.storage.errors import NotARun, StorageError
from tracking.storage.folder import RunFolder

FORMAT = 1
_MANIFEST = "checkpoint/input/manifest.bin"


@dataclass(frozen=True)
class Checkpoint:
    """The saved state of a search: plain values that JSON can hold, and arrays of numbers."""

    state: dict[str, Any]
    arrays: dict[str, NDArray[Any]]


class _Damaged(StorageError):
    """A file is not as it was written."""


def save_checkpoint(folder: RunFolder, checkpoint: Checkpoint) -> None:
    """Store a checkpoint, and only then drop all but it and the one before.

    Where files cannot be deleted, it replaces the newest, so that they do not pile up.
    """
    layout = []
    for name, array in checkpoint.arrays.items():
        if array.dtype.hasobject or array.dtype.names:
            raise TypeError(f"The array {name!r} of type {array.dtype} cannot be checkpointed.")
        layout.append((name, array.dtype.str, array.shape))
    content = _encode(
        {"state": checkpoint.state, "arrays": layout},
        (array.tobytes() for array in checkpoint.arrays.values()),
    )
    earlier = _saved_numbers(folder)
    if len(earlier) > 1 and not folder.may_delete:
        folder.write(_state_name(earlier[0]), content)
        return
    folder.write(_state_name(earlier[0] + 1 if earlier else 1), content)
    with folder.without_retries(), suppress(StorageError):  # The next save removes what is left.
        for number in earlier[1:]:
            folder.remove(_state_name(number))


def load_checkpoint(folder: RunFolder) -> tuple[Checkpoint | None, list[str]]:
    """The newest sound checkpoint (None if none was saved), and a warning for each damaged one."""
    damage: list[str] = []
    for number in _saved_numbers(folder):
        try:
            header, data = _read_verified(folder, _state_name(number))
        except _Damaged as error:
            damage.append(str(error))
            continue
        warnings = [f"{sentence} Going on from the checkpoint before it." for sentence in damage]
        return Checkpoint(header["state"], _arrays(header["arrays"], data)), warnings
    if damage:
        raise StorageError(f"{' '.join(damage)} No sound checkpoint is left.")
    return None, []


def save_inputs(folder: RunFolder, files: dict[str, bytes], manifest: dict[str, Any]) -> None:
    """Keep the input with the run. The keys of `files` are labels, never used as paths."""
    digests = [(label, hashlib.sha256(content).hexdigest()) for label, content in files.items()]
    stored = {_input_name(number): content for number, content in enumerate(files.values())}
    folder.write_together({**stored, _MANIFEST: _encode({"manifest": manifest, "files": digests})})


def load_inputs(folder: RunFolder) -> tuple[dict[str, bytes], dict[str, Any]]:
    """What `save_inputs` was given. A file that has changed since is refused by name."""
    if not folder.exists(_MANIFEST):
        raise NotARun(f"{folder} is not the folder of a run: it has no saved input.")
    header, _ = _read_verified(folder, _MANIFEST)
    files = {}
    for number, (label, digest) in enumerate(header["files"]):
        name = _input_name(number)
        try:
            content = folder.read(name)
        except NotARun:
            content = None
        if content is None or hashlib.sha256(content).hexdigest() != digest:
            raise StorageError(
                f"{folder.place(name)}, the run's copy of {label}, is missing or has changed."
            )
        files[label] = content
    return files, header["manifest"]


def _state_name(number: int) -> str:
    return f"checkpoint/state-{number:06d}.bin"


def _input_name(number: int) -> str:
    return f"checkpoint/input/file-{number}.bin"


def _saved_numbers(folder: RunFolder) -> list[int]:
    """The numbers of the stored checkpoints, newest first."""
    matches = (re.fullmatch(r"state-(\d{6,})\.bin", name) for name in folder.names("checkpoint"))
    return sorted((int(match[1]) for match in matches if match), reverse=True)


def _encode(header: dict[str, Any], data: Iterable[bytes] = ()) -> bytes:
    """A stored file's content: the line with its format and digest, the header and the data."""
    text = json.dumps(header, separators=(",", ":"), default=_from_numpy)
    body = b"".join([text.encode(), b"\n", *data])
    return b"team-islands %d %s\n%s" % (FORMAT, _digest(FORMAT, body), body)


def _read_verified(folder: RunFolder, name: str) -> tuple[dict[str, Any], bytes]:
    """The header and the data of a stored file, after checking its digest and format."""
    first, _, body = folder.read(name).partition(b"\n")
    match = re.fullmatch(rb"team-islands (\d{1,9}) (\w+)", first)
    if not match or match[2] != _digest(int(match[1]), body):
        raise _Damaged(f"{folder.place(name)} is damaged.")
    if int(match[1]) > FORMAT:
        raise StorageError(
            f"{folder.place(name)} has format {int(match[1])}, and this version reads up to "
            f"{FORMAT}. Use a newer team-islands."
        )
    header, _, data = body.partition(b"\n")
    return json.loads(header), data


def _digest(version: int, body: bytes) -> bytes:
    digest = hashlib.sha256(b"%d\n" % version)
    digest.update(body)
    return digest.hexdigest().encode()


def _from_numpy(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"A {type(value).__name__} cannot be stored as JSON.")


def _arrays(layout: list[tuple[str, str, list[int]]], data: bytes) -> dict[str, NDArray[Any]]:
    """Cut the data into arrays, each a writable and aligned copy."""
    arrays, offset = {}, 0
    for name, kind, shape in layout:
        array = np.frombuffer(data, kind, math.prod(shape), offset)
        arrays[name] = array.reshape(shape).copy()
        offset += array.nbytes
    return arrays
