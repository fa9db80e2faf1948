"""The run folder, on a local disk or behind a URI. A file in it is never half written."""

import itertools
import os
import posixpath
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from tracking.storage import object_store
from tracking.storage.errors import FolderInUse, NotARun, StorageError, diagnose
from tracking.storage.file_stores import LocalStore, RemoteStore
from tracking.storage.locations import local_path, shown
from tracking.storage.locking import lock_directory
from tracking.storage.object_store import ObjectStore
from tracking.storage.uris import Uri, is_uri

_PARTIAL = ".partial"
# What a run writes, by directory. Nothing else is ever removed.
_OUR_FILES = {
    "": r"run\.json|teams\.(csv|xlsx)|front\.csv|(solutions|history)\.parquet|report\.html"
    r"|(constraints|outputs)\.parquet",
    "checkpoint": r"state-\d+\.bin",
    "checkpoint/input": r"manifest\.bin|file-\d+\.bin",
    "edits": r"input\.json|teams\.sha256|file-\d+\.bin|step-\d+\.json",
}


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
        """Whether the folder has this file."""
        return self.size(name) is not None

    def names(self, directory: str) -> list[str]:
        """What a directory of the folder holds, sorted; nothing if it is not there."""
        with self._explained("list", directory):
            return self._store.names(directory)

    def remove(self, name: str) -> None:
        """Delete a file, if it is there."""
        with self._explained("remove", name):
            self._store.delete(name)

    @contextmanager
    def claim(self) -> Iterator[None]:
        """Keep other processes from running in a local folder, which must exist.

        Behind a URI and on Windows there are no locks, so nothing is refused.
        """
        if self._claimed or not isinstance(self._store, LocalStore) or os.name != "posix":
            yield
            return
        if not self._store.root.is_dir():
            raise NotARun(f"{self} is not the folder of a run: there is no such folder.")
        with self._explained("open", ""):
            lock = lock_directory(self._store.root)
        if lock is None:
            raise FolderInUse(f"Another process is running in {self}.")
        self._claimed = True
        try:
            yield
        finally:
            self._claimed = False
            os.close(lock)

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
        """Turn a failure in the block into a `StorageError` that names the file and the action."""
        try:
            yield
        except OSError as error:
            kind, cause = diagnose(error)
            if self._uri:
                cause = self._uri.hide_credentials(cause)
            message = f"Cannot {action} {self.place(name)}: {cause.rstrip('.')}."
            raise kind(message) from (None if self.hides_credentials else error)
        except ValueError as error:  # pyarrow refuses some paths, such as one with an empty part
            cause = self._uri.hide_credentials(str(error)) if self._uri else str(error)
            raise NotARun(f"Cannot {action} {self.place(name)}: {cause}.") from None
