"""The lock that keeps two processes from running in the same local folder."""

import os
from pathlib import Path


def lock_directory(path: Path) -> int | None:
    """Lock a directory and give the descriptor that holds the lock, or None if another has it.

    The lock is the operating system's, so it ends when the descriptor is closed or the process
    ends, however that happens. It needs Linux or macOS.
    """
    import fcntl

    descriptor = os.open(path, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        return None
    except OSError:
        pass  # Some network file systems cannot lock a directory, and the run goes on without.
    return descriptor
