"""Preparing an SQL database for MLflow: an empty one gets its schema, and no other is changed.

MLflow itself migrates any database that lacks a table, after which older releases refuse it. Its
migrations also leave a useless database if they are killed or raced.
"""

import json
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from tracking.mlflow.errors import LoggingError

_LOCK_SECONDS = 60
_ANOTHER_STORE = "set MLFLOW_TRACKING_URI to another store, such as sqlite:///islands.db"


def is_database(uri: str) -> bool:
    """Whether the URI names an SQL database, rather than a server or a folder."""
    return bool(re.match(r"(sqlite|postgresql|mysql|mssql)(\+\w+)?:", uri))


def sqlite_file(uri: str) -> Path | None:
    """The file that an SQLite URI names. None for any other store."""
    if not uri.startswith("sqlite"):
        return None
    from sqlalchemy.engine import make_url

    url = make_url(uri)
    name = url.database or ""
    if "uri" in url.query and name.startswith("file:"):
        name = url2pathname(urlsplit(name).path)
    return None if name in ("", ":memory:") else Path(name).resolve()


def connect(file: Path) -> "closing[sqlite3.Connection]":
    """Open an SQLite file. A transaction is rolled back unless it ends with COMMIT."""
    return closing(sqlite3.connect(file, timeout=_LOCK_SECONDS, isolation_level=None))


def prepare_database(uri: str, before_request: Callable[[], None]) -> None:
    """Give an empty database its schema. Raises `LoggingError` if MLflow would migrate it."""
    file = sqlite_file(uri)
    if file is None and uri.startswith("sqlite"):  # It is in memory.
        return
    before_request()
    tables, revision = (set(), None) if file and not file.exists() else _read_schema(uri)
    if not tables:
        before_request()
        if file:
            _create_in_sqlite(file)
        else:
            create_in_own_process(uri)
        tables, revision = _read_schema(uri)
    if fault := _schema_fault(uri, tables, revision):
        raise LoggingError(fault)


def create_in_own_process(uri: str) -> None:
    """Let MLflow build the schema in a process that goes on to the end if this one is killed."""
    ended = subprocess.run(
        [sys.executable, "-P", "-c", "import mlflow; mlflow.MlflowClient()"],
        env=os.environ | {"MLFLOW_TRACKING_URI": uri},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        check=False,
    )
    if ended.returncode:
        raise LoggingError(
            f"MLflow could not create its tables. `mlflow db upgrade {uri}` shows the cause"
        )


def _read_schema(uri: str) -> tuple[set[str], str | None]:
    """The names of the tables, and the last migration that was applied."""
    import sqlalchemy
    from alembic.migration import MigrationContext

    with sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool).connect() as connection:
        tables = set(sqlalchemy.inspect(connection).get_table_names())
        revisions = MigrationContext.configure(connection).get_current_heads()
    return tables, revisions[0] if revisions else None


def _schema_fault(uri: str, tables: set[str], revision: str | None) -> str | None:
    """Why the installed MLflow cannot use the database as it is, and what to do about it."""
    from alembic.script import ScriptDirectory
    from mlflow import __version__
    from mlflow.store import db_migrations
    from mlflow.store.db.base_sql_model import Base

    import_module("mlflow.store.db.utils")  # It declares every table that MLflow looks for.
    migrations = ScriptDirectory(db_migrations.__path__[0])
    if revision == migrations.get_current_head():
        if not (missing := set(Base.metadata.tables) - tables):
            return None
        state, remedy = f"lacks MLflow's table {min(missing)}", "Restore it from a backup, or"
    elif revision is None or revision in {step.revision for step in migrations.walk_revisions()}:
        state = f"is from an MLflow older than the installed {__version__}"
        remedy = (
            f"Back it up and run `mlflow db upgrade {uri}`, "
            "after which the older MLflow cannot open it, or"
        )
    else:
        state = f"is from an MLflow newer than the installed {__version__}"
        remedy = "Install that MLflow, or"
    if not {"experiments", "runs"} & tables:
        state, remedy = "holds tables that are not MLflow's", "To log the run,"
    return f"the database {state}, and was left as it is. {remedy} {_ANOTHER_STORE}"


def _create_in_sqlite(file: Path) -> None:
    """Write the schema in one transaction, unless another process gets there first."""
    statements = _cached_statements()
    file.parent.mkdir(parents=True, exist_ok=True)
    with connect(file) as database:
        database.execute("BEGIN IMMEDIATE")
        if not database.execute("SELECT 1 FROM sqlite_master").fetchall():
            for statement in statements:
                database.execute(statement)
            database.execute("COMMIT")


def _cached_statements() -> list[str]:
    """The SQL that makes an empty store. Migrations are slow, so it is kept for each release."""
    from mlflow import __version__

    folder = _cache_folder()
    if folder is None:
        return _statements()
    cached = folder / f"mlflow-{__version__}.json"
    with suppress(OSError, ValueError):  # A file that was only partly written is not valid JSON.
        return list(json.loads(cached.read_bytes()))
    statements = _statements()
    with suppress(OSError):
        cached.write_text(json.dumps(statements))
    return statements


def _cache_folder() -> Path | None:
    """The user's cache folder, where compiled kernels are kept too. None if it is not writable."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    places = (os.environ.get("ISLANDS_CACHE_DIR"), os.path.join(home, "team-islands"))
    for place in filter(None, places):
        with suppress(OSError):
            Path(place).mkdir(mode=0o700, parents=True, exist_ok=True)
            if os.access(place, os.W_OK):
                return Path(place)
    return None


def _statements() -> list[str]:
    """Let MLflow build a store in a temporary folder, and read it back as SQL."""
    from mlflow import MlflowClient

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        file = Path(scratch, "empty.db")
        MlflowClient(f"sqlite:///{file}")
        with connect(file) as database:
            # The default experiment names this working directory. MLflow adds it again.
            database.execute("DELETE FROM experiments")
            dump = database.iterdump()
            return [line for line in dump if line not in ("BEGIN TRANSACTION;", "COMMIT;")]
