"""The errors of a run folder, in words for the user."""

import errno


class StorageError(OSError):
    """A run folder could not be read or written. The message says where and why."""


class FolderInUse(StorageError):
    """The folder already holds something, or another process is running in it."""


class NotARun(StorageError):
    """The folder does not hold what a run leaves."""


def diagnose(error: OSError) -> tuple[type[StorageError], str]:
    """Which of our errors to raise for one of the system's, and the cause to give."""
    cause = error.strerror or str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return StorageError, f"the disk is full ({cause}). What was written before is intact"
    if error.errno in (errno.EEXIST, errno.ENOTDIR):
        return FolderInUse, "a file stands where a folder is needed"
    return StorageError, cause
