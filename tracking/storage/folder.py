"""The run folder: whole files or none, on a local disk or behind a URI."""

import errno
import itertools
import os
import posixpath
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from tracking.storage import object_store
from tracking.storage.file_stores import LocalStore, RemoteStore
from tracking.storage.object_store import ObjectStore
from tracking.storage.uris import Uri, is_uri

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


def shown(location: str | Path) -> str:
    """A path or URI as messages give it: whole, except for credentials."""
    text = os.fspath(location)
    return str(Uri.parse(text).without_credentials()) if is_uri(text) else text


def local_path(location: str | Path) -> Path | None:
    """The path that a location stands for; None if it is the URI of something remote."""
    text = os.fspath(location)
    if text.startswith("file://"):
        from urllib.request import url2pathname

        return Path(url2pathname(re.sub(r"^file://(localhost(?=/))?", "", text)))
    if cut := re.match(r"(s3|gc?s|abfss?|hdfs):/(?!/)", text):
        raise NotARun(
            f"{shown(text.replace(':/', '://', 1))} was given with one slash after {cut[1]}:. "
            "A URI needs two. In Python, give it as a string, since a Path drops one."
        )
    return None if is_uri(text) else Path(text)


class RunFolder:
    """Where one run keeps its files. Names are relative and use `/`."""

    def __init__(self, location: str | Path) -> None:
        text = os.fspath(location)
        self._claimed = False
        self._uri = Uri.parse(text) if is_uri(text) else None
        self._shown = shown(text)
        path = local_path(text)
        self._store = self._open_uri() if path is None else LocalStore(path.expanduser().absolute())
        self.location: str = str(path) if self._uri and path else text  # with any credentials

    @classmethod
    def holding(cls, file: str | Path) -> tuple["RunFolder", str]:
        """The folder of a file that is given by its path or URI, and the file's name in it."""
        if (path := local_path(file)) is not None:
            return cls(path.parent), path.name
        folder, name = Uri.parse(str(file)).split()
        return cls(str(folder)), name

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
        """How a message names one of the folder's files. A command accepts it in this form."""
        if not name:
            return self._shown
        return shown(str(self._uri.child(name))) if self._uri else posixpath.join(self._shown, name)

    @property
    def hides_credentials(self) -> bool:
        """Whether messages leave something out of the folder's URI."""
        return self._uri is not None and self._uri != self._uri.without_credentials()

    @property
    def may_delete(self) -> bool:
        """False once an object store has refused to delete, so that `remove` only empties."""
        return not isinstance(self._store, ObjectStore) or self._store.may_delete

    @contextmanager
    def without_retries(self) -> Iterator[None]:
        """Fail at once if an object store is unavailable, instead of waiting for it."""
        if not isinstance(store := self._store, ObjectStore):
            yield
            return
        before, store.patient = store.patient, False
        try:
            yield
        finally:
            store.patient = before

    def create(self, overwrite: bool = False) -> None:
        """Make the folder ready for a new run; `overwrite` removes an earlier run's files only."""
        with self._explained("create", ""):
            self._store.make("")
        with self.claim():
            if not self.names(""):
                return
            if not overwrite:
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
        """Replace files in order, but only once all are stored: a full disk changes none.

        An object store replaces each file whole by itself, so there they are simply put in order.
        """
        store = self._store
        if isinstance(store, ObjectStore):
            self._put(files, "")
            return
        try:
            self._put(files, _PARTIAL)
            for name in files:
                with self._explained("write", name):
                    store.rename(name + _PARTIAL, name)
        except BaseException:
            for name in files:
                with suppress(OSError):
                    store.delete(name + _PARTIAL)
            raise

    def read(self, name: str) -> bytes:
        """The content of a file; `NotARun` if there is none."""
        with self._explained("read", name), suppress(FileNotFoundError, NotADirectoryError):
            return self._store.get(name)
        raise NotARun(f"{self} is not the folder of a run: it has no {name}.")

    def size(self, name: str) -> int | None:
        """The bytes in a file; None if there is none."""
        with self._explained("read", name):
            return self._store.size(name)

    def exists(self, name: str) -> bool:
        return self.size(name) is not None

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

    def _open_uri(self) -> ObjectStore | RemoteStore:
        assert self._uri
        uri = self._uri.escaped()
        if set(uri.user) & set("/?#"):
            raise NotARun(
                f"Cannot open {self}: in its credentials, write / as %2F, ? as %3F and # as %23."
            )
        try:
            return ObjectStore(uri) if uri.scheme in object_store.SCHEMES else RemoteStore(str(uri))
        except (OSError, ValueError, ImportError, NotImplementedError) as error:
            kind = NotARun if isinstance(error, ValueError) else StorageError
            raise kind(f"Cannot open {self}: {self._uri.hide_credentials(str(error))}") from None

    def _put(self, files: Mapping[str, bytes], suffix: str) -> None:
        for name, content in files.items():
            with self._explained("write", name):
                self._store.make(posixpath.dirname(name))
                self._store.put(name + suffix, content)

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
            if self._uri:
                cause = self._uri.hide_credentials(cause)
            message = f"Cannot {action} {self.place(name)}: {cause.rstrip('.')}."
            raise kind(message) from (None if self.hides_credentials else error)
        except ValueError as error:  # pyarrow refuses some paths, such as one with an empty part
            cause = self._uri.hide_credentials(str(error)) if self._uri else str(error)
            raise NotARun(f"Cannot {action} {self.place(name)}: {cause}.") from None
