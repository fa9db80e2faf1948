"""The connection to a child process. This module is also the child."""

import os
import signal
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from cluster.child_process import ChildProcess
from tests.cluster import toys

MODULE = "tests.cluster.test_child_process"
FORKING_PARENT = f"""
import os, sys
from cluster.child_process import ChildProcess
child = ChildProcess({MODULE!r})
child.send(1)
child.receive()
if os.fork():
    print(child.pid, flush=True)
sys.stdin.read()
os._exit(0)
"""


@pytest.fixture(autouse=True)
def _children_can_import_the_tests(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", f"{Path(__file__).parents[2]}{os.pathsep}{tmp_path}")


def main(parent):
    """Send each message back until one is None."""
    while (message := parent.receive()) is not None:
        print("A library prints this.", flush=True)
        parent.send(message)


def test_messages_arrive_whole_whatever_else_the_child_prints(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('A hook prints this.', end='', flush=True)")
    with closing(ChildProcess(MODULE)) as child:
        child.send(np.arange(500_000))
        np.testing.assert_array_equal(child.receive(60), np.arange(500_000))
        with pytest.raises(TimeoutError):
            child.receive(0.01)
        child.send(None)
        for _ in range(2):
            with pytest.raises(EOFError):
                child.receive(60)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_the_child_ends_with_a_killed_parent_whose_fork_keeps_the_pipe_open():
    command = [sys.executable, "-c", FORKING_PARENT]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        child = int(parent.stdout.readline())
        assert toys.is_running(child)
        parent.send_signal(signal.SIGKILL)
        assert toys.eventually(lambda: not toys.is_running(child))
