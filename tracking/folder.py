"""The run folder: whole files or none, on a local disk or behind a URI."""

import errno
import itertools
import os
import posixpath
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from tracking.stores import LocalStore, RemoteStore

_PARTIAL = ".partial"
# What a run writes, by directory. Nothing else is ever removed.
_OUR_FILES = {
    "": r"run\.json|teams\.(csv|xlsx)|front\.csv|(solutions|history)\.parquet|report\.html",
    "checkpoint": r"state-\d+\.bin",
    "checkpoint/input": r"manifest\.bin|file-\d+\.bin",
}


class StorageError(OSError):
    """A run folder could not be read or written. The message says where and why."""


class FolderInUse(StorageError):
    """The folder already holds something, or another process is running in it."""


class NotARun(StorageError):
    """The folder does not hold what a run leaves."""


class RunFolder:
    """Where one run keeps its files. Names are relative and use `/`."""

    def __init__(self, location: str | Path) -> None:
        text = os.fspath(location)
        self._claimed = False
        self._store: LocalStore | RemoteStore
        # Messages leave out the credentials and options that a URI may carry.
        self._shown = re.sub(r"(?<=://).*@|\?.*", "", text) if "://" in text else text
        if text.startswith("file://"):
            from urllib.request import url2pathname

            text = url2pathname(re.sub(r"^file://(localhost(?=/))?", "", text))
        if re.match(r"[A-Za-z][\w+.-]+://", text):
            try:
                self._store = RemoteStore(text)
            except (OSError, ValueError, ImportError, NotImplementedError) as error:
                cause = str(error).replace(text, self._shown)
                kind = NotARun if isinstance(error, ValueError) else StorageError
                raise kind(f"Cannot open {self._shown}: {cause}") from None
        else:
            self._store = LocalStore(Path(text).expanduser().absolute())
        self.location: str = text

    @classmethod
    def first_unused(cls, stem: str) -> "RunFolder":
        """Make the first of the local folders STEM, STEM-2, STEM-3, ... that does not exist.

        Only one process can make a directory, so those that ask at once get different folders.
        """
        numbers = itertools.count(2)
        name = stem
        while True:
            folder = cls(name)
            with folder._explained("create", ""):
                try:
                    Path(name).expanduser().mkdir()
                    return folder
                except FileExistsError:
                    name = f"{stem}-{next(numbers)}"

    def __str__(self) -> str:
        return self._shown

    def place(self, name: str) -> str:
        """How a message names one of the folder's files."""
        return posixpath.join(self._shown, name) if name else self._shown

    def create(self, overwrite: bool = False) -> None:
        """Make the folder ready for a new run; `overwrite` removes an earlier run's files only."""
        with self._explained("create", ""):
            self._store.make("")
        with self.claim():
            if not overwrite and self.names(""):
                raise FolderInUse(
                    f"{self} already exists and is not empty. "
                    "Choose another folder, or ask to overwrite it."
                )
            for directory, pattern in _OUR_FILES.items():
                for name in self.names(directory):
                    if re.fullmatch(pattern, name.removesuffix(_PARTIAL)):
                        self.remove(posixpath.join(directory, name))

    def write(self, name: str, content: bytes) -> None:
        """Replace one file, so that a crash leaves either the old content or the new."""
        self.write_together({name: content})

    def write_together(self, files: Mapping[str, bytes]) -> None:
        """Replace files in order, but only once all are stored: a full disk changes none."""
        try:
            for name, content in files.items():
                with self._explained("write", name):
                    self._store.make(posixpath.dirname(name))
                    self._store.put(name + _PARTIAL, content)
            for name in files:
                with self._explained("write", name):
                    self._store.rename(name + _PARTIAL, name)
        except BaseException:
            for name in files:
                with suppress(OSError):
                    self._store.delete(name + _PARTIAL)
            raise

    def read(self, name: str) -> bytes:
        """The content of a file; `NotARun` if there is none."""
        if not self.exists(name):
            raise NotARun(f"{self} is not the folder of a run: it has no {name}.")
        with self._explained("read", name):
            return self._store.get(name)

    def exists(self, name: str) -> bool:
        with self._explained("read", name):
            return self._store.has(name)

    def names(self, directory: str) -> list[str]:
        """What a directory of the folder holds, sorted; nothing if it is not there."""
        with self._explained("list", directory):
            return self._store.names(directory)

    def remove(self, name: str) -> None:
        with self._explained("remove", name):
            self._store.delete(name)

    @contextmanager
    def claim(self) -> Iterator[None]:
        """Keep other processes from running in a local folder, which must exist.

        The lock is the system's, on the directory itself, so it ends with the process however
        that ends. Where there are no such locks (URIs, Windows), nothing is refused.
        """
        if self._claimed or not isinstance(self._store, LocalStore) or os.name != "posix":
            yield
            return
        import fcntl

        if not self._store.root.is_dir():
            raise NotARun(f"{self} is not the folder of a run: there is no such folder.")
        with self._explained("open", ""):
            directory = os.open(self._store.root, os.O_RDONLY)
        try:
            try:
                fcntl.flock(directory, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise FolderInUse(f"Another process is running in {self}.") from None
            except OSError:
                pass  # Some network file systems cannot lock a directory.
            self._claimed = True
            yield
        finally:
            self._claimed = False
            os.close(directory)

    @contextmanager
    def _explained(self, action: str, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            kind, cause = StorageError, error.strerror or str(error)
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                cause = f"the disk is full ({cause}). What was written before is intact"
            elif error.errno in (errno.EEXIST, errno.ENOTDIR):
                kind, cause = FolderInUse, "a file stands where a folder is needed"
            raise kind(f"Cannot {action} {self.place(name)}: {cause}.") from error
