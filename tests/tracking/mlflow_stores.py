"""Logging small runs in tests, and reading the MLflow store of the current folder."""

import sqlite3
import time
from contextlib import closing

from islands.mlflow_client.log import MlflowLog

PATIENCE = 120
TEAMS = {"teams.csv": b"Ada"}


def start(key, run_id=None, params=None, tags=None, **where):
    return MlflowLog(
        name="run", run_id=run_id, key=key, params=params or {}, tags=tags or {}, **where
    )


def logged_run(key, run_id=None, artifacts=None, **where):
    """The id of a run that has arrived whole."""
    log = start(key, run_id, **where)
    assert log.finish("FINISHED", {}, artifacts or {}, PATIENCE) is None
    return log.run_id


def trouble(key, artifacts=None, **where):
    """What the user is told of a run that does not arrive whole."""
    return start(key, **where).finish("FINISHED", {}, artifacts or {}, PATIENCE)


def add_experiment(name, artifact_location):
    """An experiment as a user makes one, in a store that exists. Gives its id."""
    columns = "name, artifact_location, lifecycle_stage"
    query(f"insert into experiments ({columns}) values (?, ?, 'active')", name, artifact_location)
    return str(query("select experiment_id from experiments where name = ?", name)[0][0])


def experiment_of(run_id):
    concatenate = "runs join experiments using (experiment_id)"
    return query(f"select experiments.name from {concatenate} where run_uuid = ?", run_id)[0][0]


def query(sql, *values):
    with closing(sqlite3.connect("mlflow.db", timeout=60)) as database, database:
        return database.execute(sql, values).fetchall()


def pairs(table, run_id):
    return dict(query(f"select key, value from {table} where run_uuid = ?", run_id))


def steps(run_id, key="hypervolume"):
    found = query("select step from metrics where run_uuid = ? and key = ?", run_id, key)
    return sorted(step for (step,) in found)


def eventually(holds):
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.1)
