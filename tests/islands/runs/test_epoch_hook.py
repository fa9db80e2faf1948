"""`on_epoch` watches a run and may stop it, and never costs it any work."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import islands
from islands.runs import epoch_hook
from tests.islands.commands import CLASS

pytestmark = pytest.mark.usefixtures("here")

SMALL = {"islands": 2, "migration_interval": 1, "backend": "inline", "mlflow": False}


@pytest.mark.parametrize("problem", [CLASS, "zdt1"])
def test_a_stopped_run_resumes_to_the_answer_of_an_unbroken_one(problem):
    unbroken, seen = islands.solve(problem, epochs=4, **SMALL), []

    def watch(progress):
        seen.append(progress)
        return np.bool_(progress.epoch == 2)

    stopped = islands.solve(problem, epochs=4, out="run", on_epoch=watch, **SMALL)
    assert (stopped.summary["stop_reason"], stopped.summary["epochs"]) == ("stopped", 2)
    resumed = islands.resume("run", on_epoch=watch)
    assert resumed.front.equals(unbroken.front)
    assert [progress.epoch for progress in seen] == [1, 2, 3, 4]
    by_epoch = unbroken.history.groupby("epoch")["overall.hypervolume"].first()
    assert [progress.hypervolume for progress in seen] == by_epoch.tolist()
    # Read only now, each still shows its own epoch.
    for progress, result in ((seen[1], stopped), (seen[3], resumed)):
        assert progress.front.equals(result.front)
        assert progress.teams.equals(result.teams)
        assert (progress.front_size, progress.feasible) == (len(result.front), result.feasible)
        assert progress.seconds == result.summary["search_seconds"]


@pytest.mark.parametrize(
    ("hook", "raised"), [(lambda _: 1 / 0, ZeroDivisionError), (sys.exit, SystemExit)]
)
def test_what_the_hook_raises_comes_after_the_results_are_written(hook, raised):
    with pytest.raises(raised):
        islands.solve(CLASS, epochs=2, out="run", on_epoch=hook, **SMALL)
    summary = islands.open_run("run").summary
    assert (summary["stop_reason"], summary["epochs"]) == ("failed", 1)
    assert islands.resume("run").front.equals(islands.solve(CLASS, epochs=2, **SMALL).front)


def test_only_true_stops_and_an_unread_front_is_never_built(monkeypatch):
    monkeypatch.delattr(epoch_hook, "outcome_of")
    with ThreadPoolExecutor() as threads:
        solving = threads.submit(islands.solve, CLASS, epochs=2, on_epoch=repr, **SMALL)
    assert solving.result().summary["stop_reason"] == "epochs"


def test_a_hook_that_cannot_be_called_is_refused():
    with pytest.raises(islands.InputError, match="on_epoch must be a function"):
        islands.solve(CLASS, on_epoch=True)
