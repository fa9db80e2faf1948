"""Compiling every kernel at once, and only once on a machine."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any

from problems.kernel import kernel_folder

# The modules that hold a `@kernel`.
MODULES = (
    "annealing",
    "neighbours",
    "enumeration",
    "evaluation",
    "archive",
    "thinning",
    "sorting",
    "sampling",
    "breeding",
    "beliefs",
    "trails",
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


def compile_kernels(say: Callable[[str], None] | None = None) -> None:
    """Fill the cache if it is not full. Other processes on the machine wait and then share it."""
    folder = kernel_folder(Path(__file__).parent)
    done = folder / "complete"
    if done.exists():
        return
    if say:
        say("Compiling the search for this machine. This happens once and takes under a minute.")
    folder.mkdir(parents=True, exist_ok=True)
    with _alone(folder / "lock"):
        if not done.exists():
            for kernel in kernels():
                kernel.compile()
            done.touch()


def load_kernels(say: Callable[[str], None] | None = None) -> None:
    """Have every kernel ready in this process, so that none is loaded in the middle of a search."""
    compile_kernels(say)
    for kernel in kernels():
        kernel.compile()
