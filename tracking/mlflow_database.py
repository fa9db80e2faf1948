"""Making a new SQLite store for MLflow, quickly and in one step.

MLflow builds one through a long chain of migrations, which leave a useless file if they are
killed or raced. So the chain runs aside, once for each release of MLflow, and stores are copies.
"""

import os
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path


def create_database(path: Path) -> None:
    """Put an empty store at `path`, unless another process gets there first."""
    from mlflow import __version__

    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    pattern = Path(cache, "team-islands", f"mlflow-{__version__}.db")
    try:
        content = pattern.read_bytes()
    except OSError:
        content = _empty_database()
        with suppress(OSError):  # Without a writable cache it is only slower.
            _place(pattern, content)
    _place(path, content)


def _empty_database() -> bytes:
    from mlflow import MlflowClient

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        path = Path(scratch, "empty.db")
        MlflowClient(f"sqlite:///{path}")
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            # The default experiment names this working directory. MLflow adds it again.
            database.execute("DELETE FROM experiments")
            database.execute("VACUUM")
        return path.read_bytes()


def _place(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    staged = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with open(staged, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # Unlike a rename, a link never replaces what another run made.
            os.link(staged, path)
        if not path.exists():
            staged.rename(path)
    finally:
        staged.unlink(missing_ok=True)
