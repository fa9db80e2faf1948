"""A run folder on a file system that has directories and can rename: local, or behind a URI."""

import os
from contextlib import suppress
from pathlib import Path


class LocalStore:
    """Files under a directory, flushed to the disk before they count as written."""

    def __init__(self, root: Path) -> None:
        self.root = root

    def make(self, directory: str) -> None:
        """Make a directory and its parents, unless it exists."""
        (self.root / directory).mkdir(parents=True, exist_ok=True)

    def put(self, name: str, content: bytes) -> None:
        """Write a file."""
        with open(self.root / name, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())

    def rename(self, old: str, new: str) -> None:
        """Move a file, replacing any that has the new name."""
        target = self.root / new
        os.replace(self.root / old, target)
        with suppress(OSError):  # Not every file system can flush a directory.
            directory = os.open(target.parent, os.O_RDONLY)
            try:
                os.fsync(directory)
            finally:
                os.close(directory)

    def get(self, name: str) -> bytes:
        """The content of a file. Raises FileNotFoundError if there is none."""
        return (self.root / name).read_bytes()

    def size(self, name: str) -> int | None:
        """The bytes in a file, or None if there is none."""
        path = self.root / name
        return path.stat().st_size if path.exists() else None

    def names(self, directory: str) -> list[str]:
        """The sorted names in a directory, or none if it is missing."""
        path = self.root / directory
        return sorted(os.listdir(path)) if path.is_dir() else []

    def delete(self, name: str) -> None:
        """Delete a file, if it is there."""
        (self.root / name).unlink(missing_ok=True)


class RemoteStore:
    """Files under a URI such as one of HDFS, through pyarrow. The methods are `LocalStore`'s."""

    def __init__(self, uri: str) -> None:
        from pyarrow.fs import FileSystem

        self._system, root = FileSystem.from_uri(uri)
        self._root = root.rstrip("/")

    def _path(self, name: str) -> str:
        return f"{self._root}/{name}".rstrip("/")

    def make(self, directory: str) -> None:
        if self.size(directory) is None:
            self._system.create_dir(self._path(directory), recursive=True)

    def put(self, name: str, content: bytes) -> None:
        with self._system.open_output_stream(self._path(name), compression=None) as file:
            file.write(content)

    def rename(self, old: str, new: str) -> None:
        self._system.move(self._path(old), self._path(new))

    def get(self, name: str) -> bytes:
        if self.size(name) is None:  # Each file system has its own error for this.
            raise FileNotFoundError(name)
        with self._system.open_input_stream(self._path(name), compression=None) as file:
            return bytes(file.read())

    def size(self, name: str) -> int | None:
        from pyarrow.fs import FileType

        entry = self._system.get_file_info(self._path(name))
        return None if entry.type == FileType.NotFound else entry.size or 0

    def names(self, directory: str) -> list[str]:
        from pyarrow.fs import FileSelector

        selector = FileSelector(self._path(directory), allow_not_found=True)
        return sorted(entry.base_name for entry in self._system.get_file_info(selector))

    def delete(self, name: str) -> None:
        if self.size(name) is not None:
            self._system.delete_file(self._path(name))
