"""Running the `islands` command in tests, and looking at what it leaves."""

import io
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import pandas as pd

from islands.cli.app import run

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
CLASS = EXAMPLES / "class" / "problem.toml"
INLINE = ("--backend", "inline")
QUIET = (*INLINE, "--no-mlflow")
EPOCHS = 6
# The search that tests disturb and repeat. It has more islands than cores.
SEARCH = ("--seed", 5, "--islands", 3, "--epochs", EPOCHS)
SETTINGS = {"seed": 5, "islands": 3, "epochs": EPOCHS}


class Ended(NamedTuple):
    code: int
    out: str
    err: str


def command(*arguments, code=0):
    """Run the command line in this process, and require that exit code."""
    with (
        patch.object(sys, "argv", ["islands", *map(str, arguments)]),
        redirect_stdout(io.StringIO()) as out,
        redirect_stderr(io.StringIO()) as err,
    ):
        ended = Ended(run(), out.getvalue(), err.getvalue())
    assert ended.code == code, ended.err
    return ended


def refusal(*arguments):
    """What the command says of bad input."""
    return command(*arguments, code=2).err


def launch(*arguments, module="islands", environment=None, before=None):
    """Start the command as a process that leads its own group, as a shell would."""
    return subprocess.Popen(
        [sys.executable, "-m", module, *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(ROOT)} | (environment or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=before,
    )


def finish(process, code=0):
    """Wait for a launched command, and require that exit code and no traceback."""
    try:
        out, err = process.communicate(timeout=240)
    finally:
        process.kill()
    assert process.returncode == code, err
    assert "Traceback" not in err, err
    return Ended(code, out, err)


def descendants(pid):
    import ray  # noqa: F401, I001 - brings psutil
    import psutil

    return psutil.Process(pid).children(recursive=True)


def summary(folder):
    return json.loads(Path(folder, "run.json").read_text())


def teams(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def findings(folder):
    """All that a repeat of a run must give again: everything but the times."""
    return (
        Path(folder, "front.csv").read_text(),
        Path(folder, "teams.csv").read_bytes(),
        pd.read_parquet(Path(folder, "solutions.parquet")).to_csv(),
        pd.read_parquet(Path(folder, "history.parquet")).drop(columns="seconds").to_csv(),
    )


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def logged(sql, *values):
    """Rows from the MLflow store of the current folder."""
    with closing(sqlite3.connect("file:mlflow.db?mode=ro", uri=True, timeout=60)) as store:
        return store.execute(sql, values).fetchall()


def logged_steps(run_id, key="hypervolume"):
    sql = "SELECT step FROM metrics WHERE run_uuid = ? AND key = ? ORDER BY step"
    return [step for (step,) in logged(sql, run_id, key)]


def logged_status(run_id):
    return logged("SELECT status FROM runs WHERE run_uuid = ?", run_id)[0][0]
