"""Compiles all kernels ahead of a search, once for each machine, into the cache on disk."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import operators
from cluster.child_process import ChildProcess, ParentProcess
from problems.cores import local_cores
from problems.jit.kernel import cache_folder, kernel_folder

# The modules that hold a `@kernel`. Two processes compile them, one from each end, so the slow
# ones stand near the ends.
MODULES = (
    "local_search.annealing",
    "local_search.pareto_search",
    "scoring.evaluation",
    "pareto.archive",
    "pareto.thinning",
    "pareto.subset_selection",
    "pareto.sorting",
    "variation.sampling",
    "variation.breeding",
    "variation.beliefs",
    "construction.enumeration",
    "construction.cyclic_schedules",
    "variation.team_crossover",
    "construction.rebuilding",
    "construction.regrouping",
    "construction.greedy",
    "pricing.cheap_teams",
    "local_search.part_annealing",
    "variation.trails",
)


def kernels() -> list[Any]:
    """Every compiled function of `operators` that is called from Python."""
    modules = [import_module(f"operators.{name}") for name in MODULES]
    return [
        member
        for module in modules
        for member in vars(module).values()
        if getattr(member, "targetoptions", {}).get("nogil")
        and member.__module__ == module.__name__
    ]


@contextmanager
def _locked(lock: Path) -> Iterator[None]:
    """Hold a lock on the file, waiting for any other process that has it."""
    with lock.open("w") as file:
        try:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        except (ImportError, OSError):
            pass  # Without locks, processes may repeat each other's work, which does no harm.
        yield


@contextmanager
def _second_process() -> Iterator[None]:
    """If there is a second core, run `main` in a child process for as long as the block lasts."""
    same = {"PYTHONPATH": os.pathsep.join(sys.path), "ISLANDS_CACHE_DIR": str(cache_folder())}
    with ExitStack() as ending:
        if local_cores() > 1 and sys.executable:
            with suppress(OSError):  # Without the child, this process compiles everything.
                child = ChildProcess(__name__, environment=os.environ | same, quiet=True)
                ending.callback(child.close)
        yield


def main(parent: ParentProcess) -> None:
    """The child process: it fills the cache from the last kernel backwards."""
    for kernel in reversed(kernels()):
        kernel.compile()


def compile_kernels(say: Callable[[str], None] | None = None) -> None:
    """Fill the cache if it is not full. Other processes on the machine wait and then share it."""
    folder = kernel_folder(Path(operators.__file__).parent)
    done = folder / "complete"
    if done.exists():
        return
    if say:
        say("Compiling the search for this machine. This happens once and can take minutes.")
    folder.mkdir(parents=True, exist_ok=True)
    with _locked(folder / "lock"):
        if not done.exists():
            with _second_process():
                for kernel in kernels():
                    kernel.compile()
            done.touch()


def load_kernels(say: Callable[[str], None] | None = None) -> None:
    """Load every kernel into this process now, so that the search never pauses for one."""
    compile_kernels(say)
    for kernel in kernels():
        kernel.compile()
