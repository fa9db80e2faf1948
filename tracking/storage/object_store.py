"""A run folder in S3 or Google Cloud Storage, with few requests and few rights.

It is enough to be allowed to get, put and list under the folder's prefix. No request concerns the
bucket itself, and no directory is made.
"""

import posixpath
import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

from tracking.storage.uris import Uri

SCHEMES = ("s3", "gs", "gcs")
PATIENCE = 30.0  # seconds for which a request is repeated while the store is unavailable
FIRST_PATIENCE = 3.0  # the same before its first answer, when the address may simply be wrong
LARGEST_SINGLE_PUT = 5_000_000  # bytes; pyarrow sends 10 MiB or more in parts
FIRST_PAUSE, LONGEST_PAUSE = 0.1, 2.0

# pyarrow raises a plain OSError for all of these, with the store's own code in the message.
_TEMPORARY = re.compile(
    r"AWS Error (SLOW_DOWN|SERVICE_UNAVAILABLE|INTERNAL_FAILURE|THROTTLING|REQUEST_TIMEOUT"
    r"|NETWORK_CONNECTION)|HTTP status (5\d\d|408|429)"
    r"|Status\((UNAVAILABLE|DEADLINE_EXCEEDED|RESOURCE_EXHAUSTED|INTERNAL)"
)
_DENIED = re.compile(r"AWS Error ACCESS_DENIED|HTTP status 403|Status\(PERMISSION_DENIED")

Value = TypeVar("Value")


class ObjectStore:
    """Objects under a prefix, with the methods of `LocalStore` except for `rename`.

    An object that we may not delete is emptied instead, and an empty object counts as absent.
    """

    def __init__(self, uri: Uri) -> None:
        self.patient = True  # whether a request is repeated while the store is unavailable
        self.may_delete = True  # until the store has refused
        self._answered = False
        self._may_make_bucket = (uri.option("allow_bucket_creation") or "").lower() in ("true", "1")
        self._system, root = _connect(uri)
        self._root = root.rstrip("/")
        self._for_small_files = _with_s3_settings(self._system, delayed_open=True)

    def make(self, directory: str) -> None:
        """Make the bucket if the URI allows that. Directories need no making."""
        if self._may_make_bucket:
            self._request(lambda: self._system.create_dir(self._root.partition("/")[0]))
            self._may_make_bucket = False

    def put(self, name: str, content: bytes) -> None:
        # Opened with a delay, a small file takes one request instead of three. But a large one
        # whose upload in parts failed to begin would be stored empty when it is closed.
        system = self._for_small_files if len(content) <= LARGEST_SINGLE_PUT else self._system

        def upload() -> None:
            with system.open_output_stream(self._path(name), compression=None) as file:
                file.write(content)

        self._request(upload)

    def get(self, name: str) -> bytes:
        return self._with_file(name, lambda file: bytes(file.read()))

    def size(self, name: str) -> int | None:
        try:
            return self._with_file(name, lambda file: int(file.size())) or None
        except FileNotFoundError:
            return None

    def names(self, directory: str) -> list[str]:
        return sorted(entry.base_name for entry in self._list(directory) if entry.size != 0)

    def delete(self, name: str) -> None:
        if self.may_delete:
            try:
                with suppress(FileNotFoundError):
                    self._request(lambda: self._system.delete_file(self._path(name)))
                return
            except OSError as error:
                if not _DENIED.search(str(error)):
                    raise
                if self.size(name) is None:
                    return
                self.may_delete = False
        self.put(name, b"")

    def _path(self, name: str) -> str:
        return f"{self._root}/{name}".rstrip("/")

    def _list(self, directory: str) -> list[Any]:
        from pyarrow.fs import FileSelector

        selector = FileSelector(self._path(directory), allow_not_found=True)
        return self._request(lambda: list(self._system.get_file_info(selector)))

    def _with_file(self, name: str, use: Callable[[Any], Value]) -> Value:
        def attempt() -> Value:
            with self._system.open_input_file(self._path(name)) as file:
                return use(file)

        try:
            return self._request(attempt)
        except OSError as error:
            # S3 says "denied" of a missing object to those who may not list the whole bucket.
            directory, base = posixpath.split(name)
            if _DENIED.search(str(error)) and all(
                entry.base_name != base for entry in self._list(directory)
            ):
                raise FileNotFoundError(name) from None
            raise

    def _request(self, send: Callable[[], Value]) -> Value:
        """Send a request, and again after growing pauses while the store is unavailable."""
        patience = 0.0 if not self.patient else PATIENCE if self._answered else FIRST_PATIENCE
        deadline, pause = time.monotonic() + patience, FIRST_PAUSE
        while True:
            try:
                answer = send()
            except OSError as error:
                if not _TEMPORARY.search(str(error)) or time.monotonic() >= deadline:
                    raise
                time.sleep(pause)
                pause = min(2 * pause, LONGEST_PAUSE)
            else:
                self._answered = True
                return answer


def _connect(uri: Uri) -> tuple[Any, str]:
    """The file system and the path in it, with pyarrow's own retries cut short.

    Those cannot be interrupted, and for Google's store they go on for a quarter of an hour.
    """
    from pyarrow import fs

    if uri.scheme != "s3" and not uri.option("retry_limit_seconds"):
        uri = replace(uri, options=(*uri.options, "retry_limit_seconds=1"))
    system, root = fs.FileSystem.from_uri(str(uri))
    return _with_s3_settings(system), root


def _with_s3_settings(system: Any, delayed_open: bool = False) -> Any:
    """A copy of an S3 file system with settings that a URI cannot carry; any other as it is."""
    from pyarrow import fs

    if not isinstance(system, fs.S3FileSystem):
        return system
    _, (arguments,) = system.__reduce__()  # These are the constructor's arguments.
    arguments["retry_strategy"] = fs.AwsStandardS3RetryStrategy(max_attempts=1)
    if "allow_delayed_open" in arguments:  # It is not in pyarrow 20.
        arguments["allow_delayed_open"] = delayed_open
    return fs.S3FileSystem(**arguments)
