"""Only an empty database is given a schema, and that in one step."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest

from tests.tracking.mlflow_stores import eventually, query, trouble
from tracking.mlflow import database
from tracking.mlflow.errors import LoggingError

URI = "sqlite:///mlflow.db"
KILLED_WHILE_CREATING = """
import os, pathlib
from tracking.mlflow import database
def statements():
    yield "PRAGMA cache_size = 1"  # so that pages reach the file before the end
    yield from (f"CREATE TABLE t{number} (a)" for number in range(100))
    os._exit(9)
database._cached_statements = statements
database._create_in_sqlite(pathlib.Path("mlflow.db"))
"""


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def older(tmp_path_factory):
    """A store as an MLflow of 2019 left it, which takes few migrations to build."""
    import sqlalchemy
    from alembic import command
    from mlflow.store.db.utils import InitialBase, _get_alembic_config

    file = tmp_path_factory.mktemp("older") / "mlflow.db"
    engine = sqlalchemy.create_engine(f"sqlite:///{file}", poolclass=sqlalchemy.NullPool)
    InitialBase.metadata.create_all(engine)
    with engine.begin() as connection:
        config = _get_alembic_config(str(engine.url))
        config.file_config.remove_section("loggers")
        config.config_file_name = None  # Otherwise it sets up this process's logging.
        config.attributes["connection"] = connection
        command.upgrade(config, "451aebb31d03")
    return file


def prepare(uri=URI):
    database.prepare_database(uri, lambda: None)


def refusal(uri=URI):
    before = Path("mlflow.db").read_bytes()
    with pytest.raises(LoggingError, match=r"left as it is.*set MLFLOW_TRACKING_URI") as raised:
        prepare(uri)
    assert Path("mlflow.db").read_bytes() == before
    return str(raised.value)


def test_a_run_leaves_an_older_store_as_it_is_and_says_what_to_do(older):
    shutil.copy(older, "mlflow.db")
    assert f"`mlflow db upgrade {URI}`" in trouble("older")
    assert Path("mlflow.db").read_bytes() == older.read_bytes()
    assert os.listdir() == ["mlflow.db"]


@pytest.mark.parametrize(
    "uri",
    [f"{URI}?timeout=5", "sqlite+pysqlite:///mlflow.db", "sqlite:///file:mlflow.db?uri=true"],
)
def test_an_older_store_is_refused_however_its_uri_is_written(older, uri):
    shutil.copy(older, "mlflow.db")
    assert "older" in refusal(uri)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("update alembic_version set version_num = 'future'", "newer"),
        ("drop table model_version_tags", "lacks MLflow's table model_version_tags"),
    ],
)
def test_a_newer_or_damaged_store_is_refused(change, said):
    prepare()
    query(change)
    assert said in refusal()


def test_a_database_of_another_program_is_refused():
    query("create table marks (name)")
    assert "not MLflow's" in refusal()


def test_a_kill_while_a_store_is_created_leaves_nothing_half_made():
    root = {"PYTHONPATH": str(Path(__file__).parents[3])}
    command = [sys.executable, "-c", KILLED_WHILE_CREATING]
    assert subprocess.run(command, env=os.environ | root, check=False).returncode == 9
    prepare()
    assert query("select count(*) from runs") == [(0,)]
    assert not query("select name from sqlite_master where name = 't0'")


def test_a_database_server_gets_its_whole_schema_even_if_the_sender_is_killed():
    """An SQLite file stands in for the server."""
    code = f"import tracking.mlflow.database as d; d.create_in_own_process({URI!r})"
    root = {"PYTHONPATH": str(Path(__file__).parents[3])}
    with subprocess.Popen([sys.executable, "-c", code], env=os.environ | root) as sender:
        eventually(lambda: Path("mlflow.db").exists() and query("select 1 from sqlite_master"))
        sender.kill()

    def has_default_experiment():  # MLflow adds it last.
        with suppress(sqlite3.OperationalError):
            return query("select 1 from experiments")

    eventually(has_default_experiment)
    prepare()


def test_the_schema_is_cached_in_islands_cache_dir_and_a_torn_cache_is_replaced(monkeypatch):
    statements = database._cached_statements()
    builds = []
    monkeypatch.setattr(database, "_statements", lambda: builds.append(1) or statements)
    monkeypatch.setenv("XDG_CACHE_HOME", "unused")
    monkeypatch.setenv("ISLANDS_CACHE_DIR", "cache")
    prepare("sqlite:///first.db")
    prepare("sqlite:///second.db")
    (cached,) = Path("cache").iterdir()
    assert (len(builds), Path("unused").exists()) == (1, False)
    cached.write_bytes(cached.read_bytes()[:5000])
    prepare("sqlite:///new/third.db")
    with closing(sqlite3.connect("new/third.db")) as store:
        assert (len(builds), store.execute("select * from runs").fetchall()) == (2, [])
