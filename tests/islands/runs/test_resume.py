"""Whatever stops a run, `islands resume` ends where the undisturbed run does."""

import dataclasses
import resource
import shutil
import signal
from pathlib import Path

import pandas as pd
import pytest

import islands
from islands.teams import worker
from tests.islands import commands
from tests.islands.commands import (
    CLASS,
    EPOCHS,
    INLINE,
    QUIET,
    SEARCH,
    command,
    contents,
    findings,
    finish,
    launch,
    refusal,
    summary,
)
from tests.islands.doomed import MOMENTS

pytestmark = pytest.mark.usefixtures("here")


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_killed_driver_resumes_to_the_same_front_in_the_same_mlflow_run(moment, undisturbed):
    arguments = (moment, "solve", CLASS, *SEARCH, *INLINE)
    finish(launch(*arguments, module="tests.islands.doomed"), -signal.SIGKILL)
    assert not Path("run/run.json").exists()
    if moment == "behind-mlflow":
        assert "from the run's last checkpoint" in command("pick", "run").out
    if moment == "before-any-checkpoint":
        assert "no results yet" in refusal("pick", "run")

    said = command("resume", "run").err
    assert ("after epoch 2, where the run had stopped: it was cut off" in said) == (
        moment in ("inside-a-checkpoint", "behind-mlflow")
    )
    assert findings("run") == findings(undisturbed)
    assert not list(Path("run").rglob("*.partial"))
    run_id = summary("run")["mlflow_run_id"]
    assert commands.logged("SELECT run_uuid, status FROM runs") == [(run_id, "FINISHED")]
    for key in ("hypervolume", "island_2/hypervolume"):
        assert commands.logged_steps(run_id, key) == list(range(1, EPOCHS + 1))


def test_an_interrupted_run_says_so_and_goes_on(after_epoch, undisturbed):
    after_epoch({3: ctrl_c})
    stopped = command("solve", CLASS, *SEARCH, *QUIET, "--out", "my run", code=130)
    assert "3 epochs: it was interrupted" in stopped.out
    assert "`islands resume 'my run'`" in stopped.out
    resumed = command("resume", "my run")
    assert "after epoch 3, where the run had stopped: it was interrupted" in resumed.err
    assert "the epochs were done" in resumed.out
    assert findings("my run") == findings(undisturbed)


def test_a_fault_that_repeats_keeps_the_results_so_far(monkeypatch, undisturbed):
    sound = worker._Worker.epoch
    with monkeypatch.context() as patch:
        patch.setattr(
            worker._Worker,
            "epoch",
            lambda me, task: sound(me, task) if task.island.epochs < 2 else 1 / 0,
        )
        assert "ZeroDivisionError" in command("solve", CLASS, *SEARCH, *QUIET, code=1).err
    assert (summary("run")["stop_reason"], summary("run")["epochs"]) == ("failed", 2)
    assert len(commands.teams("run/teams.csv")) == 30
    assert "had stopped: the work failed" in command("resume", "run").err
    assert summary("run")["stop_reason"] == "epochs"
    assert findings("run") == findings(undisturbed)


def test_a_finished_run_stays_as_it_is_and_needs_no_workers(finished, undisturbed, monkeypatch):
    monkeypatch.delattr("islands.runs.session.open_workers")
    assert "already ended: the epochs were done" in command("resume", "run").err
    assert findings("run") == findings(undisturbed)
    assert summary("run") == summary(undisturbed)


def test_more_budget_equals_one_longer_run(undisturbed):
    command("solve", CLASS, *SEARCH, *QUIET, "--epochs", 2)
    command("resume", "run", "--epochs", EPOCHS - 2)
    assert findings("run") == findings(undisturbed)
    command("resume", "run", "--time", 0.01)
    assert summary("run")["stop_reason"] == "time"
    assert summary("run")["epochs"] > EPOCHS


@pytest.mark.parametrize(
    "problem", [(CLASS,), (CLASS, "--no-local-search"), ("zdt1", "--migration-interval", 3)]
)
def test_more_generations_equal_one_longer_run_though_an_epoch_was_cut_short(problem):
    command("solve", *problem, *QUIET, "--generations", 26, "--out", "whole")
    command("solve", *problem, *QUIET, "--generations", 11, "--out", "run")
    for more in (2, 13):
        command("resume", "run", "--generations", more)
    assert Path("run/front.csv").read_text() == Path("whole/front.csv").read_text()
    whole, resumed = (pd.read_parquet(f"{name}/history.parquet") for name in ("whole", "run"))
    assert resumed.drop(columns="seconds").equals(whole.drop(columns="seconds"))


def test_an_enumeration_opens_and_goes_on_under_a_budget_that_could_not_have_started_it(
    after_epoch,
):
    pd.DataFrame({"id": range(20), "m": [n * n for n in range(20)]}).to_csv("c.csv", index=False)
    after_epoch({1: ctrl_c})
    flags = ("--size", 4, "--balance", "m", "--algorithm", "exhaustive", "--islands", 1, *QUIET)
    assert "cannot finish" in refusal("solve", "c.csv", *flags, "--time", 0.1)
    command("solve", "c.csv", *flags, code=130)
    command("resume", "run", "--time", 0.1)
    command("pick", "run")
    command("resume", "run", "--epochs", 1)
    assert summary("run")["epochs"] >= 3


@pytest.mark.parametrize("change", ["people", "weights"])
def test_a_checkpoint_is_refused_if_the_input_now_builds_another_problem(
    change, finished, monkeypatch
):
    problem = islands.load(CLASS)
    if change == "people":
        other = dataclasses.replace(problem, ids=problem.ids[::-1])
    else:
        terms = [term.replace(weight=2 * term.weight) for term in problem.model.terms]
        other = dataclasses.replace(problem, model=problem.model.replace(terms=terms))
    monkeypatch.setattr("islands.runs.stored_run.rebuild_problem", lambda *_: other)
    before = contents("run")
    for name in ("resume", "pick"):
        assert "builds another problem" in refusal(name, "run")
    assert contents("run") == before


def test_results_that_their_folder_cannot_take_are_saved_elsewhere(
    after_epoch, undisturbed, here, monkeypatch
):
    def block():
        Path("run/checkpoint").rename("moved")
        Path("run/checkpoint").touch()

    monkeypatch.setattr("islands.runs.life_cycle.CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr("islands.runs.life_cycle.CHECKPOINT_SHARE", 1)
    monkeypatch.setattr("tempfile.tempdir", str(here))
    after_epoch({1: block})
    said = command("solve", CLASS, *SEARCH, *QUIET, code=2).err
    assert said.count("The search goes on") == 1
    (spare,) = here.glob("islands-run-*")
    assert str(spare) in said
    command("resume", spare)
    assert findings(spare) == findings(undisturbed)


def test_solves_that_start_together_take_a_folder_each():
    for process in [launch("solve", CLASS, *QUIET, "--epochs", 1) for _ in range(3)]:
        finish(process)
    assert sorted(path.parent.name for path in Path().glob("*/run.json")) == [
        "run",
        "run-2",
        "run-3",
    ]


def test_changed_input_is_refused_by_name_and_missing_input_is_not_needed(undisturbed):
    shutil.copytree(CLASS.parent, "class")
    command("solve", "class", *SEARCH, *QUIET, "--epochs", 2)
    survey, before = Path("class/survey.csv"), contents("run")
    survey.write_text(survey.read_text().replace("Woman", "Man", 1))
    assert "survey.csv: this file has changed" in refusal("resume", "run")
    assert contents("run") == before
    shutil.rmtree("class")
    command("resume", "run", "--epochs", EPOCHS - 2)
    assert findings("run") == findings(undisturbed)


def test_a_damaged_checkpoint_falls_back_on_the_one_before(finished, undisturbed):
    newest = max(finished.glob("checkpoint/state-*.bin"))
    newest.write_bytes(newest.read_bytes()[:-9])
    assert f"{newest.name} is damaged" in command("resume", "run").err
    assert findings("run") == findings(undisturbed)
    for path in finished.glob("checkpoint/state-*.bin"):
        path.write_bytes(b"")
    assert "No sound checkpoint" in command("resume", "run", code=1).err


def test_a_full_disk_is_a_clear_error_that_spoils_nothing(finished, undisturbed):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))

    before = contents("run")
    said = finish(launch("resume", "run", "--epochs", 1, before=little_room), code=1).err
    assert "Error: Cannot write run/checkpoint/" in said
    assert "the disk is full" in said
    assert contents("run") == before
    command("resume", "run")
    assert findings("run") == findings(undisturbed)


def test_a_problem_from_data_frames_resumes():
    people = pd.DataFrame({"id": [f"{n:03}" for n in range(24)], "mark": range(24)})
    likes = pd.DataFrame({"from": people.id, "to": people.id[::-1].to_numpy(), "value": 1})
    goals = [{"kind": "narrow", "column": "mark"}, {"kind": "cohesion", "pairs": likes}]
    problem = islands.build({"people": {"file": people}, "teams": {"size": 4}, "objective": goals})
    whole = islands.solve(problem, epochs=3, backend="inline", mlflow=False)
    islands.solve(problem, epochs=1, backend="inline", mlflow=False, out="run")
    resumed = islands.resume("run", epochs=2)
    assert resumed.front.equals(whole.front)
    assert resumed.teams.equals(whole.teams)
    assert "007" in set(resumed.teams.person)
