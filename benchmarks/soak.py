"""Kill runs at random moments, and check that each still ends with the undisturbed front.

    python -m benchmarks.soak [--kills 100] [--seed 0]

Every third kill is of a Ray worker; the run must go on by itself. The others are of an inline
driver, which is then resumed. A checkpoint is written in every epoch, so that kills hit those too.
A kill that comes after its run has ended is not counted. The exit code is 1 if any front differs.
"""

import argparse
import io
import multiprocessing
import os
import random
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, suppress
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import islands
from cluster.ray_backend.session import RaySession
from islands.runs import life_cycle

EXAMPLE = Path(__file__).parents[1] / "examples" / "class" / "problem.toml"
EPOCHS, ISLANDS, SEEDS = 6, 3, 4


class Undisturbed(NamedTuple):
    problem: islands.Problem
    seed: int
    findings: tuple[str, ...]
    seconds: float  # of the whole run
    search_seconds: float


def solve(problem: islands.Problem, seed: int, folder: Path, backend: str) -> islands.Result:
    return islands.solve(
        problem,
        out=folder,
        seed=seed,
        islands=ISLANDS,
        epochs=EPOCHS,
        backend=backend,
        mlflow=False,
    )


def findings(folder: Path) -> tuple[str, ...]:
    """The front, the teams of each of its solutions, and the history without its times."""
    return (
        (folder / "front.csv").read_text(),
        pd.read_parquet(folder / "solutions.parquet").to_csv(),
        pd.read_parquet(folder / "history.parquet").drop(columns="seconds").to_csv(),
    )


def undisturbed(problem: islands.Problem, seed: int) -> Undisturbed:
    with tempfile.TemporaryDirectory() as scratch:
        began = time.perf_counter()
        searched = solve(problem, seed, Path(scratch), "inline").summary["search_seconds"]
        seconds = time.perf_counter() - began
        return Undisturbed(problem, seed, findings(Path(scratch)), seconds, searched)


def wait_until(holds: Callable[[], object]) -> None:
    while not holds():
        time.sleep(0.005)


def kill_driver(case: Undisturbed, folder: Path, chance: random.Random) -> bool:
    """The driver is a fork of this process, which saves it the imports."""
    driver = multiprocessing.get_context("fork").Process(
        target=solve, args=(case.problem, case.seed, folder, "inline")
    )
    driver.start()
    wait_until(lambda: (folder / "checkpoint/input/manifest.bin").exists() or not driver.is_alive())
    driver.join(chance.uniform(0, 1.1 * case.seconds))
    driver.kill()
    driver.join()
    islands.resume(folder)
    return driver.exitcode != 0


def kill_worker(case: Undisturbed, folder: Path, chance: random.Random) -> bool:
    import psutil  # comes with Ray

    delay, which, over = (
        chance.uniform(0, case.search_seconds / 2),
        chance.random(),
        threading.Event(),
    )

    def strike() -> None:
        wait_until(lambda: over.is_set() or len(list(folder.glob("checkpoint/state-*.bin"))) > 1)
        if over.wait(delay):
            return
        workers = []
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                workers += [process] * "".join(process.cmdline()).startswith("ray::IslandWorker")
        with suppress(psutil.Error, IndexError):
            workers[int(which * len(workers))].kill()

    killer = threading.Thread(target=strike)
    killer.start()
    try:
        return bool(solve(case.problem, case.seed, folder, "ray").summary["restarts"])
    finally:
        over.set()
        killer.join()


def trials(
    kill: Callable[[Undisturbed, Path, random.Random], bool],
    count: int,
    cases: list[Undisturbed],
    chance: random.Random,
) -> Iterator[bool]:
    """For each of `count` kills that struck, whether the run ended as if undisturbed."""
    while count:
        case = chance.choice(cases)
        with tempfile.TemporaryDirectory() as scratch, redirect_stderr(io.StringIO()):
            struck = kill(case, Path(scratch), chance)
            same = findings(Path(scratch)) == case.findings
        if struck or not same:
            count -= 1
            print(
                f"{kill.__name__}, seed {case.seed}: {'same' if same else 'DIFFERENT'}", flush=True
            )
            yield same


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0, help="of the searches and the moments")
    parser.add_argument("--problem", type=Path, default=EXAMPLE)
    given = parser.parse_args()
    if given.kills < 1:
        parser.error("--kills must be at least 1")
    os.environ.pop("RAY_ADDRESS", None)  # only workers of our own are to be killed
    life_cycle.CHECKPOINT_SECONDS, life_cycle.CHECKPOINT_SHARE = 0.0, float("inf")
    began, chance = time.perf_counter(), random.Random(given.seed)
    problem = islands.load(given.problem)
    undisturbed(problem, 0)  # loads the kernels, which the times below should not include
    cases = [undisturbed(problem, chance.randrange(10**6)) for _ in range(SEEDS)]
    of_workers = given.kills // 3
    same = list(trials(kill_driver, given.kills - of_workers, cases, chance))
    with RaySession(None, cores=2):  # after the forks, which a connected Ray would not survive
        same += trials(kill_worker, of_workers, cases, chance)
    print(
        f"{len(same)} kills ({of_workers} of workers, the rest of drivers): "
        f"{sum(same)} identical fronts, in {time.perf_counter() - began:.0f} s."
    )
    sys.exit(not all(same))


if __name__ == "__main__":
    main()
