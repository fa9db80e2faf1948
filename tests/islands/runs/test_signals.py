"""Ctrl-C and SIGTERM end the command with 130, the results so far and no process left."""

import os
import signal
import time
from contextlib import suppress
from pathlib import Path

import pytest

import islands
from islands.runs.signals import Stop
from problems.cores import local_cores
from tests.cluster.toys import eventually, is_running
from tests.islands import commands
from tests.islands.commands import CLASS, INLINE, QUIET, descendants, launch, summary

pytestmark = pytest.mark.usefixtures("here")
LONG = ("solve", CLASS, "--time", 600)
IN_PYTHON = {"epochs": 50, "backend": "inline", "mlflow": False, "out": "run"}


def wait_for(process, words):
    assert any(words in line for line in process.stderr), f"it never said {words!r}"


def stop(process, number):
    """Signal the whole group, as a terminal does."""
    family = [each.pid for each in descendants(process.pid)]
    os.killpg(process.pid, number)
    ended = commands.finish(process, code=130)
    assert eventually(lambda: not any(map(is_running, family)), 5)
    return ended


@pytest.mark.parametrize(("number", "where"), [(signal.SIGINT, ()), (signal.SIGTERM, INLINE)])
def test_during_the_search_the_results_so_far_are_written(number, where):
    process = launch(*LONG, *where)
    wait_for(process, "epoch 1 ")
    assert "it was interrupted" in stop(process, number).out
    assert summary("run")["stop_reason"] == "interrupted"
    assert len(commands.teams("run/teams.csv")) == 30
    assert islands.open_run("run").front.shape == (summary("run")["front_size"], 5)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_while_the_program_loads(number):
    process = launch(*LONG, *INLINE)
    assert eventually(lambda: descendants(process.pid)), "MLflow's process comes first"
    stop(process, number)


def test_while_ray_starts_the_run_can_still_be_resumed(undisturbed):
    process = launch("solve", CLASS, *commands.SEARCH, "--backend", "ray", "--no-mlflow")
    assert eventually(lambda: len(descendants(process.pid)) > 1, 120)
    assert "`islands resume run`" in stop(process, signal.SIGTERM).err
    commands.command("resume", "run", *INLINE)
    assert commands.findings("run") == commands.findings(undisturbed)


@pytest.mark.skipif(local_cores() < 2, reason="with one core a run never moves")
def test_once_a_run_has_moved_to_ray():
    def on_ray():
        with suppress(OSError, islands.InputError):  # There are no results yet.
            return islands.open_run("run").summary["ended_on"] == "ray"

    process = launch(*LONG, "--no-mlflow")
    moved = eventually(lambda: time.sleep(0.5) or on_ray(), 120)
    assert "it was interrupted" in stop(process, signal.SIGTERM).out
    assert moved
    assert summary("run")["ended_on"] == "ray"


def test_the_first_compilation_is_not_waited_for(here):
    process = launch(*LONG, *QUIET, environment={"ISLANDS_CACHE_DIR": str(here / "cache")})
    wait_for(process, "Compiling")
    assert eventually(lambda: list(here.glob("cache/kernels/*/lock")))
    stop(process, signal.SIGINT)
    assert not list(here.glob("cache/kernels/*/complete"))


def test_in_python_ctrl_c_returns_the_results_and_handlers_are_put_back(after_epoch):
    before = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
    after_epoch({2: lambda: signal.raise_signal(signal.SIGINT)})
    result = islands.solve(CLASS, **IN_PYTHON)
    assert (result.summary["stop_reason"], result.summary["epochs"]) == ("interrupted", 2)
    assert (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)) == before


def test_in_python_sigterm_still_ends_the_program_once_the_results_are_written(after_epoch):
    after_epoch({2: lambda: signal.raise_signal(signal.SIGTERM)})
    with pytest.raises(SystemExit, match="130"):
        islands.solve(CLASS, **IN_PYTHON)
    assert Path("run/teams.csv").exists()


def test_an_interrupt_that_a_library_turns_into_an_error_is_still_a_stop():
    def work():
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt as error:
            raise SystemError from error

    with Stop() as stop:
        with pytest.raises(ZeroDivisionError):
            stop.unless_stopped(lambda: 1 / 0)
        assert stop.unless_stopped(work) is None
        assert stop()
