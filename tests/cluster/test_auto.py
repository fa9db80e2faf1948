"""Work begins inline, and moves to Ray only if that is worth it and Ray starts."""

import os
import time
from contextlib import closing, contextmanager

import pytest

from cluster import auto
from cluster.auto import AutoWorkers
from cluster.inline import InlineWorkers
from cluster.ray_backend.background import BackgroundRay
from cluster.ray_backend.session import is_connected
from cluster.workers import WorkFailed
from tests.cluster import toys
from tests.cluster.toys import Calls, drawn, draws, finish
from tests.islands.commands import descendants


class StandIn:
    """Takes Ray's place. It is ready, or raises `fault`, when it is asked for the third time."""

    def __init__(self, fault=None):
        self.launched, self.closed, self.asked, self.fault = False, False, 0, fault
        self.elsewhere = InlineWorkers()
        self.elsewhere.backend = "ray"

    def launch(self):
        self.launched = True

    def assign(self, job, most):
        self.elsewhere.start(job, most)

    def workers(self, wait):
        self.asked += 1
        if self.asked < 3 and not wait:
            return None
        if self.fault:
            raise self.fault
        return self.elsewhere

    def close(self):
        self.closed = True

    dismiss = close


@contextmanager
def started(ray, seconds_left, warn=pytest.fail):
    workers = AutoWorkers(InlineWorkers(), ray, lambda worked: seconds_left, warn)
    with closing(ray), closing(workers):
        workers.start(Calls(), most=4)
        yield workers


def test_short_work_never_starts_ray():
    with started(ray := StandIn(), 1) as workers:
        assert finish(workers, draws(8)) == drawn(8)
        assert (workers.backend, ray.launched) == ("inline", False)


def test_a_move_in_the_middle_of_a_batch_gives_every_result_once():
    with started(ray := StandIn(), 60) as workers:
        workers.submit(draws(8))
        first = toys.gather(workers, 2)
        assert (workers.backend, ray.elsewhere.waiting) == ("inline", 0)
        assert first | toys.gather(workers, 6) == drawn(8)
        assert (workers.backend, workers.collect(0)) == ("ray", {})


def test_after_a_slow_first_task_ray_is_waited_for(monkeypatch):
    monkeypatch.setattr(auto, "WORTH_SECONDS", 0.04)
    monkeypatch.setattr(auto, "SLOW_TASK_SECONDS", 0.01)
    with started(ray := StandIn(), 0) as workers:
        assert finish(workers, draws(4, 0.02)) == drawn(4)
        assert (workers.backend, ray.asked) == ("ray", 1)


def test_if_ray_cannot_start_that_is_said_once_and_the_work_goes_on():
    said = []
    with started(ray := StandIn(WorkFailed("No room.")), 60, said.append) as workers:
        assert finish(workers, draws(8)) == drawn(8)
        assert (workers.backend, ray.closed) == ("inline", True)
    assert said == ["Going on without Ray, on one core. No room."]


@pytest.mark.parametrize("seconds", [0, 1.0])
def test_work_that_ends_while_ray_starts_leaves_no_process(seconds):
    before = set(descendants(os.getpid()))
    with started(BackgroundRay(), 60) as workers:
        assert finish(workers, draws(1, seconds)) == drawn(1)
        family = set(descendants(os.getpid())) - before
        ended = time.monotonic()
    assert time.monotonic() - ended < 3
    assert family
    assert not any(toys.is_running(each.pid) for each in family)
    assert not is_connected()
