"""What both back ends promise."""

import pickle
import sys
from contextlib import closing

import numpy as np
import pytest

from cluster.inline import InlineWorkers
from cluster.workers import WorkFailed
from tests.cluster import toys
from tests.cluster.toys import Calls, drawn, draws, finish


@pytest.fixture(scope="module", params=["inline", "ray"])
def workers(request):
    if request.param == "inline":
        made = InlineWorkers()
    else:
        from cluster.ray_backend.ray_workers import RayWorkers

        request.getfixturevalue("session")
        made = RayWorkers(packages=["cluster"])
    with closing(made):
        yield made


def test_every_task_gives_its_result_once(workers):
    workers.start(Calls(), most=256)
    for _ in range(3):
        assert finish(workers, draws(256)) == drawn(256)
    assert workers.collect(0.01) == {}
    assert workers.restarts == 0
    assert workers.cores >= 1


def test_tasks_may_come_one_by_one(workers):
    workers.start(Calls(), most=4)
    for key, task in draws(9).items():
        workers.submit({key: task})
    assert toys.gather(workers, 9) == drawn(9)


def test_large_arrays_come_back_whole_and_writable(workers):
    workers.start(Calls(), most=2)
    state = {"genes": np.arange(500_000)}
    result = finish(workers, {7: lambda data: {"genes": state["genes"] + 1}})[7]
    np.testing.assert_array_equal(result["genes"], state["genes"] + 1)
    assert result["genes"].flags.writeable


def test_a_new_job_replaces_the_old_one_and_its_tasks(workers):
    workers.start(Calls("old"), most=2)
    workers.submit({0: toys.echo})
    workers.start(Calls("new"), most=2)
    assert finish(workers, {1: toys.echo, 2: toys.echo}) == {1: "new", 2: "new"}
    assert workers.restarts == 0


@pytest.mark.parametrize(
    ("task", "cause"), [(toys.divide_by_zero, ZeroDivisionError), (sys.exit, SystemExit)]
)
def test_a_task_that_raises_stops_the_work_with_its_cause(workers, task, cause):
    workers.start(Calls(), most=2)
    with pytest.raises(WorkFailed, match=f"Task 5 failed: {cause.__name__}") as caught:
        finish(workers, {5: task})
    assert isinstance(caught.value.__cause__, cause)
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (error.task, str(error)) == (5, f"Task 5 {error.reason}")


def test_a_job_that_cannot_be_prepared_says_why(workers):
    with pytest.raises(WorkFailed, match=r"could not be prepared.*division by zero") as caught:
        workers.start(Calls(before=toys.divide_by_zero), most=2)
    assert (caught.value.task, caught.value.reason) == (None, str(caught.value))


def test_closing_drops_unfinished_tasks(workers):
    workers.start(Calls(), most=1)
    workers.submit({0: toys.hang})
    workers.close()
    workers.close()
    assert workers.collect(0.01) == {}
    with pytest.raises(RuntimeError, match="Start a job"):
        workers.submit({0: toys.echo})
