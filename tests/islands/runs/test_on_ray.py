"""Whole runs on real Ray give the front that they give inline, whatever happens to workers."""

import os
import sys
from contextlib import suppress

import pytest

import islands
from cluster.ray_backend.session import RaySession
from problems import generators
from tests.islands import commands
from tests.islands.commands import CLASS, SEARCH, SETTINGS, command, findings, summary
from tests.islands.teams import test_custom

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture(scope="module")
def two_cores():
    with RaySession(None, cores=2):
        yield


def workers():
    """The processes of this test's actors, the oldest first."""
    found = []
    for process in commands.descendants(os.getpid()):
        with suppress(Exception):  # it has just ended
            if process.cmdline()[0].startswith("ray::IslandWorker"):
                found.append(process)
    return sorted(found, key=lambda process: process.create_time())


@pytest.mark.skipif(sys.platform != "linux", reason="limits the cores as Linux does")
def test_the_command_on_one_core_gives_the_inline_front(undisturbed):
    def one_core():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    flags = ("--backend", "ray", "--no-mlflow")
    commands.finish(commands.launch("solve", CLASS, *SEARCH, *flags, before=one_core))
    assert findings("run") == findings(undisturbed)
    assert (summary("run")["settings"]["backend"], summary("run")["restarts"]) == ("ray", 0)


def test_two_cores_go_on_with_an_inline_run_to_the_same_front(two_cores, undisturbed):
    command("solve", CLASS, *SEARCH, *commands.QUIET, "--epochs", 1)
    command("resume", "run", "--backend", "ray", "--epochs", commands.EPOCHS - 1)
    assert findings("run") == findings(undisturbed)
    assert (summary("run")["settings"]["backend"], summary("run")["restarts"]) == ("ray", 0)


def test_a_killed_and_a_hung_worker_change_only_restarts(two_cores, undisturbed, after_epoch):
    victims = []

    def kill_one():
        victims.extend(workers())
        victims[0].kill()

    def hang_another():
        next(each for each in workers() if each != victims[0]).suspend()

    after_epoch({1: kill_one, 4: hang_another})
    ended = command("solve", CLASS, *SEARCH, "--no-mlflow", "--patience", 2)
    assert findings("run") == findings(undisturbed)
    assert summary("run")["restarts"] >= 2
    assert "A worker was lost" in ended.err


def test_without_a_barrier_a_run_ends_with_true_scores(two_cores):
    problem = islands.load(CLASS)
    result = islands.solve(problem, **SETTINGS, migration="async", mlflow=False)
    assert result.summary["epochs"] == commands.EPOCHS
    assert result.summary["ended_on"] == "ray", "a Ray that is initialised is used at once"
    assert set(result.history.island) == {0, 1, 2}
    assert result.feasible
    assert islands.score(problem, result.teams).objectives == result.pick().objectives


def test_a_shared_chain_on_threads_survives_a_kill_with_the_inline_answer(two_cores, after_epoch):
    problem = islands.load(generators.roster("class", seed=0, people=240)[0])
    settings = {"objectives": "cohesion", "islands": 2, "epochs": 5, "mlflow": False}
    inline = islands.solve(problem, backend="inline", **settings)
    after_epoch({3: lambda: workers()[0].kill()})
    on_ray = islands.solve(problem, backend="ray", **settings)
    assert on_ray.teams.equals(inline.teams)
    assert on_ray.summary["moves"] == inline.summary["moves"]


def test_a_users_function_reaches_the_workers_and_their_threads(two_cores):
    problem = test_custom.built(400, {"size": 4}, spoilt=range(20))
    settings = {"islands": 2, "epochs": 3, "mlflow": False}
    inline = islands.solve(problem, backend="inline", **settings)
    on_ray = islands.solve(problem, backend="ray", **settings)
    assert on_ray.teams.equals(inline.teams)
    assert on_ray.summary["not_finite"] == inline.summary["not_finite"]
