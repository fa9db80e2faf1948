"""Actors on one node: how they share the work, and how they fail."""

import os
import random
import signal
import threading
import time
from contextlib import closing
from functools import partial

import numpy as np
import pytest

from cluster.ray_backend import backlog
from cluster.ray_backend import ray_workers as module
from cluster.ray_backend.ray_workers import RayWorkers
from cluster.workers import WorkFailed
from tests.cluster import toys
from tests.cluster.toys import Calls, drawn, draws, finish, once


def pids(workers):
    return set(finish(workers, dict.fromkeys(range(4), toys.pid)).values())


def test_there_is_one_actor_a_core_up_to_most_and_new_jobs_keep_them(ray_workers):
    ray_workers.start(Calls(), most=100)
    first = pids(ray_workers)
    assert len(first) == ray_workers.cores == 2
    ray_workers.start(Calls(), most=1)
    assert pids(ray_workers) < first
    ray_workers.close()
    assert toys.eventually(lambda: not any(map(toys.is_running, first)))


def test_the_job_is_read_in_place_and_finished_tasks_hold_no_memory(ray_workers):
    import ray

    ray_workers.start(Calls(np.arange(2_000_000)), most=2)
    flags = finish(ray_workers, {0: lambda data: (data.flags.owndata, data.flags.writeable)})
    assert flags == {0: (False, False)}
    references = ray._private.worker.global_worker.core_worker.get_all_reference_counts
    before = len(references())
    kept = [finish(ray_workers, {key: lambda data: data[:99_999].copy()}) for key in range(50)]
    assert toys.eventually(lambda: len(references()) <= before)
    assert kept[0][0][-1] == 99_998


@pytest.mark.parametrize("fault", [toys.die, toys.exhaust_memory])
def test_a_lost_actors_tasks_are_repeated(ray_workers, tmp_path, fault):
    ray_workers.start(Calls(), most=2)
    finish(ray_workers, draws(8))
    tasks = {99: partial(once, tmp_path / "done", fault)} | draws(60)
    assert finish(ray_workers, tasks) == drawn(60) | {99: "recovered"}
    assert ray_workers.restarts == 1


@pytest.mark.parametrize("fault", [toys.hang, toys.freeze])
def test_a_hung_actor_is_killed_at_a_learnt_deadline(ray_workers, tmp_path, monkeypatch, fault):
    ray_workers.start(Calls(), most=1)
    (hung,) = pids(ray_workers)
    monkeypatch.setattr(backlog, "LEAST_DEADLINE", 1.0)
    assert finish(ray_workers, {0: partial(once, tmp_path / "done", fault)}) == {0: "recovered"}
    assert ray_workers.restarts == 1
    assert toys.eventually(lambda: not toys.is_running(hung))


def test_an_honest_task_slower_than_the_patience_gets_its_time(session):
    with closing(RayWorkers(patience=0.5)) as workers:
        workers.start(Calls(), most=2)
        assert finish(workers, draws(1, seconds=0.8)) == drawn(1)
        lost = workers.restarts
        assert lost >= 1
        assert finish(workers, draws(1, seconds=0.8)) == drawn(1)
        assert workers.restarts == lost


def test_a_task_that_keeps_killing_its_worker_is_named(ray_workers):
    ray_workers.start(Calls(), most=2)
    finish(ray_workers, draws(8))
    with pytest.raises(WorkFailed, match=r"Task 13 lost its worker 5 times.*died"):
        finish(ray_workers, draws(100) | {13: toys.die})


def test_more_kills_than_a_task_has_tries_change_no_result(ray_workers):
    chance = random.Random(1)
    ray_workers.start(Calls(), most=2)
    for kills in range(1, backlog.TRIES + 3):
        victim = chance.choice(sorted(pids(ray_workers)))
        ray_workers.submit(draws(16, seconds=0.01))
        time.sleep(chance.uniform(0, 0.03))
        os.kill(victim, signal.SIGKILL)
        assert toys.gather(ray_workers, 16) == drawn(16)
        pids(ray_workers)
        assert ray_workers.restarts == kills


def test_a_death_while_preparing_is_survived_unless_it_repeats(ray_workers, tmp_path, monkeypatch):
    ray_workers.start(Calls(before=partial(once, tmp_path / "done", toys.die)), most=1)
    assert ray_workers.restarts == 1
    monkeypatch.setattr(module, "TRIES", 2)
    with pytest.raises(WorkFailed, match="No worker gets as far as its first task"):
        ray_workers.start(Calls(before=toys.die), most=1)


def test_what_cannot_be_pickled_is_a_clear_failure(ray_workers):
    with pytest.raises(WorkFailed, match=r"(?s)job cannot be sent.*lock"):
        ray_workers.start(Calls(threading.Lock()), most=1)
    ray_workers.start(Calls(), most=1)
    with pytest.raises(WorkFailed, match=r"result cannot be sent.*lock"):
        finish(ray_workers, {0: lambda data: threading.Lock()})
    with pytest.raises(WorkFailed, match=r"task cannot be sent.*lock"):
        ray_workers.submit({0: threading.Lock()})


def test_collect_returns_while_a_task_runs_and_start_yields_to_ctrl_c(ray_workers):
    ray_workers.start(Calls(), most=1)
    ray_workers.submit({0: toys.hang})
    assert ray_workers.collect(0.05) == ray_workers.collect(0) == {}
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        ray_workers.start(Calls(before=toys.hang), most=1)
    signal.signal(signal.SIGINT, before)


def test_a_cluster_with_no_free_core_is_a_failure_and_not_a_hang(ray_workers, monkeypatch):
    ray_workers.start(Calls(), most=2)
    pids(ray_workers)
    monkeypatch.setattr(module, "PLACE_SECONDS", 0.5)
    with closing(RayWorkers()) as late, pytest.raises(WorkFailed, match="no free CPU"):
        late.start(Calls(), most=2)


def test_a_threaded_task_gets_the_cores_that_no_other_task_needs(ray_workers):
    ray_workers.start(Calls(), most=2)
    assert toys.eventually(lambda: len(pids(ray_workers)) == 2)
    assert finish(ray_workers, {0: toys.CountsThreads()}) == {0: 2}
    assert finish(ray_workers, dict.fromkeys(range(2), toys.CountsThreads())) == {0: 1, 1: 1}
