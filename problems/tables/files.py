"""Reads a file's bytes and unpacks gzip, within the limits on size."""

import gzip
import io
import zlib
from pathlib import Path
from typing import NamedTuple

from problems import limits
from problems.errors import InputError, did_you_mean


class Upload(NamedTuple):
    """A file's content, with the name that messages call it by."""

    name: str
    content: bytes


def upload(path: Path | str) -> Upload:
    """Read a file whole. One that is missing, unreadable or too large is an `InputError`."""
    path = Path(path)
    try:
        limits.check_file_size(path.stat().st_size, path.name)
        with path.open("rb") as stream:
            # A pipe has no size until it is read.
            content = io.BytesIO()
            while piece := stream.read(16 * limits.MEGABYTE):
                limits.check_file_size(content.tell() + len(piece), path.name)
                content.write(piece)
    except FileNotFoundError:
        raise InputError(f"there is no such file.{_nearest_files(path)}", str(path)) from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a file", str(path)) from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}", str(path)) from None
    return Upload(path.name, content.getvalue())


def unzipped(file: Upload) -> Upload:
    """The file itself or, if it is gzip, what it holds."""
    if not file.content.startswith(b"\x1f\x8b"):
        return file
    try:
        # The size that gzip records wraps round and may be false, so count before keeping any.
        with gzip.GzipFile(fileobj=io.BytesIO(file.content)) as stream:
            while stream.read(limits.MEGABYTE):
                limits.check_unpacked_size(stream.tell(), file.name)
        return Upload(file.name, gzip.decompress(file.content))
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip file is damaged or cut short", file.name) from None


def _nearest_files(path: Path) -> str:
    try:
        hint = did_you_mean(path.name, sorted(other.name for other in path.parent.iterdir()))
    except OSError:
        return ""
    return f" {hint}" if hint else ""
