"""The compiled code's cache and its structs."""

import os
import pickle
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import operators
from cluster.child_process import ChildProcess
from islands import compiling
from tests.random_models import random_model

CALLER = """
from problems.jit.kernel import kernel
from toy.callee import amount

@kernel
def answer() -> int:
    return amount()
"""
CALLEE = """
from problems.jit.kernel import step

@step
def amount() -> int:
    return {}
"""


def answer_and_hits(folder):
    """From a new process, which finds no writable place beside the source."""
    code = "from toy.caller import answer; print(answer(), len(answer.stats.cache_hits))"
    root = Path(operators.__file__).parents[1]
    env = os.environ | {"ISLANDS_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": str(root)}
    done = subprocess.run(
        [sys.executable, "-B", "-c", code], cwd=folder, env=env, capture_output=True, check=True
    )
    return tuple(map(int, done.stdout.split()))


def test_the_cache_is_reused_but_never_when_stale_or_damaged(tmp_path):
    package = tmp_path / "toy"
    package.mkdir()
    (package / "__pycache__").touch()  # a file in the folder's place: even root cannot write there
    (package / "caller.py").write_text(CALLER)
    (package / "callee.py").write_text(CALLEE.format(1))
    assert answer_and_hits(tmp_path) == (1, 0)
    assert answer_and_hits(tmp_path) == (1, 1)
    (package / "callee.py").write_text(CALLEE.format(2))
    assert answer_and_hits(tmp_path) == (2, 0)
    for file in (tmp_path / "cache").rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:100])
    assert answer_and_hits(tmp_path) == (2, 0)
    assert answer_and_hits(tmp_path) == (2, 1)


def test_every_kernel_is_compiled_ahead_for_one_signature():
    sources = Path(operators.__file__).parent.rglob("*.py")
    declared = sum(source.read_text().count("\n@kernel\n") for source in sources)
    compiling.load_kernels()
    assert [len(kernel.signatures) for kernel in compiling.kernels()] == [1] * declared


def test_the_second_process_fills_the_cache_from_the_end_and_goes_when_closed(tmp_path):
    env = os.environ | {"ISLANDS_CACHE_DIR": str(tmp_path), "PYTHONPATH": os.pathsep.join(sys.path)}
    child = ChildProcess(compiling.__name__, environment=env)
    while not (cached := list(tmp_path.rglob("*.nbc"))) and child._process.poll() is None:
        time.sleep(0.1)
    child.close(grace=60)
    assert child._process.returncode == 0
    assert compiling.kernels()[-1].__name__ in cached[0].name
    assert len(list(tmp_path.rglob("*.nbc"))) < len(compiling.kernels())


def test_a_model_is_read_from_shared_memory_without_a_copy():
    model, buffers = random_model("split", 0), []
    stream = pickle.dumps(model, protocol=5, buffer_callback=buffers.append)
    received = pickle.loads(stream, buffers=[buffer.raw().toreadonly() for buffer in buffers])
    assert np.shares_memory(received.terms[8].table, model.terms[8].table)


def test_a_struct_refuses_an_array_of_the_wrong_shape():
    with pytest.raises(TypeError, match="min_size needs 1 axes"):
        random_model("split", 0).replace(min_size=np.zeros((2, 2)))
