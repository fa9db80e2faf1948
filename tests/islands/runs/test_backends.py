"""Where the default back end runs a search, and that this never changes what is found."""

import os
import signal
from types import SimpleNamespace

import pytest

import islands
from cluster import auto
from cluster.ray_backend.session import RaySession, is_connected
from cluster.workers import WorkFailed
from islands.engine.adapter import Traits
from islands.engine.settings import Settings
from islands.runs.forecast import Forecast
from tests.islands import commands
from tests.islands.commands import CLASS, SEARCH, command, findings, summary

pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture(autouse=True)
def _two_cores(monkeypatch):
    monkeypatch.setattr("islands.runs.backends.local_cores", lambda: 2)


@pytest.fixture
def broken_ray(monkeypatch):
    """Any attempt to start or join Ray fails, and any work counts as worth an attempt."""

    def fail(_):
        raise WorkFailed("Ray is broken.")

    monkeypatch.setattr(RaySession, "launch", fail)
    monkeypatch.setattr(RaySession, "open", fail)
    monkeypatch.setattr(auto, "WORTH_SECONDS", 0)


def test_a_run_that_moves_to_ray_finds_what_it_finds_inline(undisturbed, after_epoch, monkeypatch):
    def move_now():
        monkeypatch.setattr(auto, "WORTH_SECONDS", 0)
        monkeypatch.setattr(auto, "SLOW_TASK_SECONDS", 0)

    monkeypatch.setattr(auto, "WORTH_SECONDS", 1e9)
    after_epoch({2: move_now})
    before = set(commands.descendants(os.getpid())), signal.getsignal(signal.SIGTERM)
    command("solve", CLASS, *SEARCH, "--no-mlflow")
    assert findings("run") == findings(undisturbed)
    assert (summary("run")["settings"]["backend"], summary("run")["ended_on"]) == ("auto", "ray")
    assert (set(commands.descendants(os.getpid())), signal.getsignal(signal.SIGTERM)) == before
    assert not is_connected()


def test_without_ray_a_run_says_so_and_ends_inline(broken_ray):
    ended = command("solve", CLASS, "--epochs", 1, "--no-mlflow")
    assert ended.err.count("Going on without Ray, on one core. Ray is broken.") == 1
    assert summary("run")["ended_on"] == "inline"
    command("resume", "run", "--epochs", 1)
    assert summary("run")["settings"]["backend"] == "auto"


@pytest.mark.parametrize(("cores", "count"), [(1, 2), (2, 1)])
def test_one_core_or_one_island_never_tries_ray(broken_ray, monkeypatch, capsys, cores, count):
    monkeypatch.setattr("islands.runs.backends.local_cores", lambda: cores)
    islands.solve(CLASS, islands=count, epochs=1, mlflow=False)
    assert "Ray" not in capsys.readouterr().err


@pytest.mark.parametrize(("problem", "patience"), [("zdt1", None), (CLASS, 60)])
def test_what_may_crash_or_hang_tries_ray_even_for_one_island(
    broken_ray, capsys, problem, patience
):
    result = islands.solve(problem, islands=1, epochs=1, patience=patience, mlflow=False)
    assert "Ray is broken" in capsys.readouterr().err
    assert result.summary["ended_on"] == "inline"


@pytest.mark.parametrize("asked", [{"backend": "ray"}, {"address": "local"}, {}])
def test_a_ray_that_was_asked_for_is_not_done_without(broken_ray, monkeypatch, asked):
    if not asked:
        monkeypatch.setenv("RAY_ADDRESS", "local")
    with pytest.raises(WorkFailed, match="Ray is broken"):
        islands.solve(CLASS, epochs=1, mlflow=False, **asked)


def test_a_sweep_on_auto_runs_inline_without_ray(broken_ray, capsys):
    grid = {"settings": {"islands": 1, "generations": 2}, "axes": {"population": [8]}}
    result = islands.sweep(grid, problems=["zdt1"], seeds=1, backend="auto", mlflow=False)
    assert list(result.cells.status) == ["done"]
    assert "Ray is broken" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("budget", "finite", "at_first", "later"),
    [
        ({}, False, 0, 2),
        ({"time": 60}, False, 50, 48),
        ({"time": 60}, True, 0, 2),
        ({"epochs": 30}, False, 0, 3),
    ],
)
def test_the_forecast_for_a_resumed_run_follows_its_budget(budget, finite, at_first, later):
    used = {"time": 10, "epochs": 20}
    adapter = SimpleNamespace(
        settings=Settings(**budget), traits=Traits(finite=finite), searched=(0,)
    )
    forecast = Forecast(SimpleNamespace(adapter=adapter, used=used.copy))
    assert forecast.seconds_left(0) == at_first
    used.update(time=12, epochs=24)
    assert forecast.seconds_left(2) == later
