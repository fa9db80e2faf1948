"""Proofs whose pricing is shared among real Ray workers, and allocations and rounds on them."""

import signal
import time
from types import SimpleNamespace

import pytest

import islands
from cluster.ray_backend.ray_workers import RayWorkers
from cluster.ray_backend.session import RaySession
from islands.teams.exact import effort
from islands.teams.exact.columns.pricing_job import PricingTask
from tests.islands.teams.exact.test_proving_runs import share_all_pricing, survey
from tests.problems.mixed import Mixed

EXACT = {"algorithm": "exact", "mlflow": False, "islands": 1}


@pytest.fixture(scope="module", autouse=True)
def two_cores():
    with RaySession(None, cores=2):
        yield


@pytest.fixture
def at_pricing(monkeypatch):
    """A list of what to do, in turn, each time that Ray has been given pricing tasks."""
    share_all_pricing(monkeypatch)
    submit, actions = RayWorkers.submit, []

    def submitting(workers, tasks):
        submit(workers, tasks)
        if actions and isinstance(tasks.get(0), PricingTask):
            actions.pop(0)()

    monkeypatch.setattr(RayWorkers, "submit", submitting)
    return actions


def test_a_proof_ends_at_ctrl_c_and_at_its_time_and_then_resumes(at_pricing, tmp_path, monkeypatch):
    problem, late = survey(), SimpleNamespace(monotonic=lambda: time.monotonic() + 1e4)
    optimum = islands.solve(problem, backend="inline", **EXACT).summary["bound"]
    at_pricing += [
        lambda: signal.raise_signal(signal.SIGINT),
        lambda: monkeypatch.setattr(effort, "time", late),
        lambda: None,
    ]
    cut = islands.solve(problem, backend="ray", out=tmp_path, **EXACT).summary
    timed = islands.resume(tmp_path, time=5000).summary
    assert (cut["stop_reason"], timed["stop_reason"]) == ("interrupted", "time")
    assert cut["bound"] <= timed["bound"] < optimum
    whole = islands.resume(tmp_path, time=5000).summary
    assert (whole["proven"], whole["bound"]) == (True, pytest.approx(optimum))
    assert not at_pricing


def test_the_workers_change_model_for_each_point_of_a_front(at_pricing):
    problem = survey(12, ("friends", "marks"))
    at_pricing += [lambda: None] * 3
    result = islands.solve(problem, backend="ray", **EXACT)
    assert result.front["proven"].all()
    every = islands.solve(problem, algorithm="exhaustive", backend="inline", mlflow=False)
    assert result.front.drop(columns="proven").equals(every.front)
    assert not at_pricing


def test_rounds_of_projects_with_people_in_several_teams_give_the_inline_answer():
    drawn = (Mixed(seed, objectives=2) for seed in range(1000))
    mixed = next(
        each
        for each in drawn
        if each.rounds > 1 and "file" in each.description["teams"] and len(each.outcomes) > 9
        if "most_teams" in each.description["people"]
    )
    problem, settings = islands.build(mixed.description), {"generations": 4, "islands": 2}
    inline, on_ray = (
        islands.solve(problem, backend=backend, mlflow=False, **settings)
        for backend in ("inline", "ray")
    )
    assert on_ray.feasible
    assert on_ray.solutions.equals(inline.solutions)
