"""Proofs as part of a run: stopped, resumed, shared among workers, and let down by the solver."""

import signal

import highspy
import numpy as np
import pandas as pd
import pytest

import islands
from cluster.inline import InlineWorkers
from islands.runs.signals import Stop
from islands.teams.exact import reach
from islands.teams.exact.bracket import Bracket
from islands.teams.exact.columns import closing, generation, pricing
from islands.teams.exact.columns.pricing_job import PricingJob
from islands.teams.exact.effort import Effort, ProofStopped
from islands.teams.exact.highs import process
from islands.teams.exact.highs.solver import Solver
from islands.teams.exact.minimising import Minimiser
from islands.teams.exact.precision import common_step
from problems.model import NOBODY
from tests.random_models import random_solutions, tools

HERE = {"backend": "inline", "mlflow": False, "islands": 1}


def survey(people=20, names=("fit", "fit"), size=4, **second):
    rng = np.random.default_rng(people)
    ids = np.array([f"p{number}" for number in range(people)])
    likes = ["; ".join(rng.choice(ids[ids != each], 3, replace=False)) for each in ids]
    table = pd.DataFrame({"id": ids, "likes": likes, "mark": rng.integers(9, size=people)})
    goals = [
        {"name": names[0], "kind": "cohesion", "likes": "likes", "weight": people},
        {"name": names[1], "kind": "narrow", "column": "mark", **second},
    ]
    return islands.build({"people": {"file": table}, "teams": {"size": size}, "objective": goals})


def interrupt_after(monkeypatch, looks):
    """Ask the run to stop once the proof has looked so often whether it should."""
    spend, count = Effort.spend, iter(range(10**9))

    def spending(effort, work=0.0):
        if isinstance(effort._interrupted, Stop) and next(count) == looks:
            effort._interrupted.requested = True
        spend(effort, work)

    monkeypatch.setattr(Effort, "spend", spending)


def test_exact_stops_searching_once_its_best_meets_the_ideal():
    table = pd.DataFrame({"id": range(24), "group": [*"abcd"] * 6})
    goal = {"kind": "mix", "column": "group"}
    problem = islands.build({"people": {"file": table}, "teams": {"size": 4}, "objective": [goal]})
    summary = islands.solve(problem, algorithm="exact", **HERE).summary
    assert (summary["proven"], summary["bound"], summary["epochs"]) == (True, 0, 1)


def test_a_maximised_objective_has_its_bound_in_its_own_sign():
    result = islands.solve(survey(names=("friends", "marks")), objectives="friends", **HERE)
    summary = result.summary
    assert summary["bound"] == result.front["friends"][0] > 0
    assert (summary["proven"], summary["gap"], summary["stop_reason"]) == (True, 0, "complete")


@pytest.mark.parametrize("algorithm", [None, "exact"])
def test_an_interrupted_proof_resumes_to_the_same_answer(algorithm, tmp_path, monkeypatch):
    whole = islands.solve(survey(), algorithm=algorithm, **HERE)
    interrupt_after(monkeypatch, 12)
    cut = islands.solve(survey(), algorithm=algorithm, out=tmp_path, **HERE)
    assert (cut.summary["stop_reason"], bool(cut.summary.get("proven"))) == ("interrupted", False)
    if algorithm:
        assert cut.summary["bound"] <= whole.summary["bound"]
        assert cut.summary["gap"] == pytest.approx(cut.front["fit"][0] - cut.summary["bound"])
        assert f"at most {cut.summary['gap']:.6g} is left to gain" in cut.reason
    resumed = islands.resume(tmp_path)
    for fact in ("proven", "bound", "epochs", "stop_reason"):
        assert resumed.summary[fact] == whole.summary[fact]
    assert resumed.teams.equals(whole.teams)


def test_a_front_is_marked_as_far_as_it_is_proven_and_resumes_to_the_whole(tmp_path, monkeypatch):
    problem = survey(12, ("friends", "marks"))
    interrupt_after(monkeypatch, 60)
    cut = islands.solve(problem, algorithm="exact", out=tmp_path, **HERE)
    assert not cut.summary["proven"]
    assert 0 < cut.front["proven"].sum() == cut.summary["proven_points"] < len(cut.front)
    assert islands.resume(tmp_path).summary["proven"]
    front = pd.read_csv(tmp_path / "front.csv")
    assert front.pop("proven").all()
    pd.testing.assert_frame_equal(
        front, islands.solve(problem, algorithm="exhaustive", **HERE).front
    )


def test_out_of_reach_it_says_why_at_once_and_searches():
    result = islands.solve(survey(90, size=30), algorithm="exact", epochs=2, **HERE)
    assert any("no useful bound, as about 10^23 different teams" in note for note in result.notes)
    assert result.summary["stop_reason"] == "epochs"


def test_a_short_try_that_runs_out_leaves_a_bound_and_the_search_goes_on(monkeypatch):
    monkeypatch.setattr(reach, "try_work", lambda model: 5e6)
    result = islands.solve(survey(), **HERE)
    assert (result.summary["stop_reason"], result.summary["proven"]) == ("stalled", False)
    assert result.summary["gap"] == pytest.approx(result.front["fit"][0] - result.summary["bound"])
    assert "--algorithm exact goes further" in result.reason


def random_bracket(problem):
    return Bracket(problem.model, random_solutions(tools(problem.model)[1], 1))


def share_all_pricing(monkeypatch):
    """Make even a small problem's pricing count as long."""
    monkeypatch.setattr(generation, "MOST_QUICK_WORK", 0)
    monkeypatch.setattr(generation, "QUICK_WORK", 100)
    monkeypatch.setattr(pricing, "PART_WORK", 2e4)
    monkeypatch.setattr(pricing, "MOST_PARTS", 5)


def test_pricing_on_workers_gives_what_it_gives_in_the_driver(monkeypatch):
    share_all_pricing(monkeypatch)
    monkeypatch.setattr(closing._Closing, "_solve", lambda *_: Effort(work=0).spend(1))
    workers, bounds, opened = InlineWorkers(), [], []

    def started(job, most):
        opened.append(job)
        workers.start(job, most)
        return workers

    for start in (lambda job, most: None, started):
        bracket = random_bracket(survey(size=5))
        minimiser = Minimiser(Solver(), Effort(), start)
        with pytest.raises(ProofStopped):
            minimiser.close(bracket)
        bounds.append(bracket.bound)
    assert opened
    assert bounds[0] == bounds[1] > -np.inf


def test_ctrl_c_ends_a_proof_that_is_waiting_for_its_workers(monkeypatch):
    share_all_pricing(monkeypatch)
    start, waited = InlineWorkers.start, []

    def busy(workers, job, most):
        if isinstance(job, PricingJob):
            signal.raise_signal(signal.SIGINT)
            waited.append(job)
        start(workers, job, most)

    monkeypatch.setattr(InlineWorkers, "start", busy)
    summary = islands.solve(survey(), algorithm="exact", **HERE).summary
    assert (summary["stop_reason"], waited) == ("interrupted", [])


def test_a_solution_that_leaves_seats_empty_is_not_taken():
    bracket = random_bracket(survey())
    before = bracket.best
    bracket.offer(np.full((1, 20), NOBODY, np.int32))
    bracket.offer(np.tile(bracket.solution[:4], (1, 5)))
    assert bracket.best == before


def test_a_bound_that_a_solution_passes_is_withdrawn(monkeypatch):
    monkeypatch.setattr(Minimiser, "close", lambda self, bracket: bracket.raise_bound(1e3))
    summary = islands.solve(survey(), algorithm="exact", **HERE).summary
    assert (summary["proven"], summary["bound"], summary["stop_reason"]) == (
        False,
        None,
        "unproven",
    )


@pytest.mark.parametrize("status", highspy.HighsModelStatus.__members__.values(), ids=str)
def test_only_a_solved_or_infeasible_program_counts_as_done(status, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda highs: status)
    one, messages = np.ones(1), []
    given = {"costs": one, "upper": one, "whole": one > 0, "amounts": one, "low": one, "high": one}
    given |= {"starts": np.arange(2), "rows": np.zeros(1, int), "cutoff": 5.0, "gap": 0.0}
    end = process._Solve(given | {"nodes": 9, "leeway": 1e-6}, messages.append).branch()
    assert (end == "done") == (status.name in ("kOptimal", "kInfeasible"))
    if end not in ("done", "nodes"):
        assert all(message.get("bound", 0) <= 1 for message in messages)


def test_numbers_have_a_step_only_if_all_are_multiples_of_it():
    assert common_step(np.array([0.25, 1 / 3, 7])) == pytest.approx(1 / 12)
    assert common_step(np.array([1, 2**0.5, 3**0.5])) == 0
    assert common_step(np.array([1, 1 + 1e-11])) == 0
