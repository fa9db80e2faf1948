"""What the commands share: options, a place to run, and a run with nothing logged."""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, chdir, contextmanager, nullcontext
from functools import cache, partial
from pathlib import Path

import islands
from cluster.ray_backend.session import RaySession
from problems.cores import local_cores

solve = partial(islands.solve, mlflow=False)


def parser_for(module: str, description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(prog=f"python -m {module}", description=description)


def positive(text: str) -> float:
    """The type of an option that gives seconds."""
    if not 0 < float(text) < float("inf"):
        raise ValueError(text)
    return float(text)


def count(text: str) -> int:
    """The type of an option that says how many."""
    return int(positive(str(int(text))))


def place_to_run(backend: str, cores: int | None = None) -> AbstractContextManager[object]:
    """One private Ray for all the runs inside, unless they are inline."""
    return nullcontext() if backend == "inline" else RaySession(None, cores)


def peer_processes() -> ProcessPoolExecutor:
    """A process for each core. Peers also run there because their libraries may clash with ours."""
    return ProcessPoolExecutor(local_cores(), multiprocessing.get_context("spawn"))


@cache
def import_seconds(module: str) -> float:
    """The time to start Python and import this: the least start-up that its user can have."""
    times = []
    for _ in range(2):
        began = time.perf_counter()
        subprocess.run([sys.executable, "-c", f"import {module}"], check=True)
        times.append(time.perf_counter() - began)
    return min(times)


@contextmanager
def scratch() -> Iterator[Path]:
    """Work in an empty folder, which takes the run folders and the MLflow store and then goes."""
    with tempfile.TemporaryDirectory(prefix="islands-benchmark-") as folder, chdir(folder):
        yield Path(folder)


def launch(main: Callable[[list[str]], None]) -> None:
    """Run a command on this machine alone, away from the user's own cluster and MLflow server."""
    for name in ("RAY_ADDRESS", "MLFLOW_TRACKING_URI"):
        os.environ.pop(name, None)
    try:
        main(sys.argv[1:])
    except islands.InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)


def finished(result: islands.Result) -> islands.Result:
    """Ctrl-C makes a run return early. Here it must end the benchmark, not shorten one figure."""
    if result.summary["stop_reason"] == "interrupted":
        raise KeyboardInterrupt
    return result
