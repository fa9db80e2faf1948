"""Compiling every kernel at once, and only once on a machine."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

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
    "pareto.sorting",
    "variation.sampling",
    "variation.breeding",
    "variation.beliefs",
    "construction.enumeration",
    "construction.greedy",
    "variation.trails",
)


def kernels() -> list[Any]:
    """Every function of this package that Python calls compiled."""
    modules = [import_module(f"operators.{name}") for name in MODULES]
    return [
        member
        for module in modules
        for member in vars(module).values()
        if getattr(member, "targetoptions", {}).get("nogil")
        and member.__module__ == module.__name__
    ]


@contextmanager
def _alone(lock: Path) -> Iterator[None]:
    with lock.open("w") as file:
        try:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        except (ImportError, OSError):
            pass  # without locks, processes may repeat each other's work, which does no harm
        yield


@contextmanager
def _helped() -> Iterator[None]:
    """Given a second core, another process meanwhile fills the cache from the end of the list."""
    same = {"PYTHONPATH": os.pathsep.join(sys.path), "ISLANDS_CACHE_DIR": str(cache_folder())}
    with ExitStack() as ending:
        if local_cores() > 1 and sys.executable:
            with suppress(OSError):  # this process then does all of it
                helper = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    env=os.environ | same,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
                ending.enter_context(helper)
                ending.callback(helper.kill)
        yield


def _help() -> None:
    """The helper ends when its input does, so also if the process that it helps is killed."""

    def watch() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
    for kernel in reversed(kernels()):
        kernel.compile()


def compile_kernels(say: Callable[[str], None] | None = None) -> None:
    """Fill the cache if it is not full. Other processes on the machine wait and then share it."""
    folder = kernel_folder(Path(__file__).parent)
    done = folder / "complete"
    if done.exists():
        return
    if say:
        say("Compiling the search for this machine. This happens once and can take a minute.")
    folder.mkdir(parents=True, exist_ok=True)
    with _alone(folder / "lock"):
        if not done.exists():
            with _helped():
                for kernel in kernels():
                    kernel.compile()
            done.touch()


def load_kernels(say: Callable[[str], None] | None = None) -> None:
    """Have every kernel ready in this process, so that none is loaded in the middle of a search."""
    compile_kernels(say)
    for kernel in kernels():
        kernel.compile()


if __name__ == "__main__":
    _help()
