"""A job whose tasks are plain calls, and tasks that go wrong in each way."""

import os
import signal
import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np


@dataclass
class Calls:
    """Each task is a function, and is called with the job's data."""

    data: Any = None
    before: Any = None

    def prepare(self):
        if self.before:
            self.before(self.data)
        return lambda task: task(self.data)


def finish(workers, tasks, seconds=90):
    """Submit tasks and gather all their results."""
    workers.submit(tasks)
    return gather(workers, len(tasks), seconds)


def gather(workers, count, seconds=90):
    results, end = {}, time.monotonic() + seconds
    while len(results) < count:
        assert time.monotonic() < end, f"only {len(results)} of {count} results came"
        new = workers.collect(0.2)
        assert not new.keys() & results.keys(), "a result came twice"
        results |= new
    return results


def draws(count, seconds=0.0):
    """Tasks whose results are `drawn(count)`."""
    return {key: partial(draw, key, seconds) for key in range(count)}


def drawn(count):
    return {key: draw(key, 0, None) for key in range(count)}


def draw(seed, seconds, data):
    time.sleep(seconds)
    return float(np.random.default_rng(seed).random())


def echo(data):
    return data


def pid(data):
    time.sleep(0.05)
    return os.getpid()


def node(data):
    import ray

    time.sleep(0.05)
    return ray.get_runtime_context().get_node_id()


def divide_by_zero(data):
    return 1 / 0


def die(data):
    os.kill(os.getpid(), signal.SIGKILL)


def freeze(data):
    os.kill(os.getpid(), signal.SIGSTOP)


def hang(data):
    time.sleep(3600)


def exhaust_memory(data):
    return np.empty(2**60, np.uint8)


def once(marker, fault, data):
    """Go wrong in the first process to get here."""
    try:
        marker.touch(exist_ok=False)
    except FileExistsError:
        return "recovered"
    return fault(data)


def is_running(number):
    import ray  # noqa: F401, I001 - brings psutil
    import psutil

    try:
        return psutil.Process(number).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def eventually(holds, seconds=30):
    end = time.monotonic() + seconds
    while not holds() and time.monotonic() < end:
        time.sleep(0.05)
    return holds()


@dataclass
class CountsThreads:
    """A task that can use several cores, and gives how many it was allowed."""

    threads: int = 1

    def with_threads(self, threads):
        return CountsThreads(threads)

    def __call__(self, data):
        return self.threads
