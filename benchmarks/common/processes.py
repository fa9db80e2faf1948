"""Whole `islands` commands, timed, with the memory of all their processes. Needs Linux's /proc."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import islands

CHECKOUT = Path(islands.__file__).parents[1]


class Usage(NamedTuple):
    """The memory of one process, in megabytes."""

    title: str
    proportional: float  # PSS: a shared page counts once over all that share it
    private: float  # not backed by a file or by shared memory


class Sample(NamedTuple):
    seconds: float
    processes: list[Usage]

    @property
    def total(self) -> float:
        return sum(each.proportional for each in self.processes)


class Timing(NamedTuple):
    seconds: float
    samples: list[Sample]

    @property
    def peak(self) -> float | None:
        return max((sample.total for sample in self.samples), default=None)


def run_command(
    arguments: Sequence[object], every: float | None = None, settings: Mapping[str, str] = {}
) -> Timing:
    """Run `islands` with these environment `settings`, and sample its memory `every` so often.

    Sampling takes some processor time, so leave it out where the time is what counts.
    """
    command = [sys.executable, "-m", "islands", *map(str, arguments)]
    environment, samples = {**os.environ, "PYTHONPATH": str(CHECKOUT), **settings}, []
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        with subprocess.Popen(command, env=environment, stdout=output, stderr=output) as process:
            while process.poll() is None:
                if every:
                    samples.append(Sample(time.perf_counter() - began, memory_of(process.pid)))
                with suppress(subprocess.TimeoutExpired):
                    process.wait(every)
        seconds = time.perf_counter() - began
        if process.returncode:
            output.seek(0)
            raise RuntimeError(f"{command[2:]} ended with {process.returncode}:\n{output.read()}")
    return Timing(seconds, samples)


def memory_of(root: int) -> list[Usage]:
    """Of a process and all its descendants, less those that end meanwhile."""
    children: dict[int, list[int]] = {}
    for stat in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            parent = int((stat / "stat").read_text().rpartition(")")[2].split()[1])
            children.setdefault(parent, []).append(int(stat.name))
    family, found = [root], []
    for process in family:
        family += children.get(process, [])
        with suppress(OSError, KeyError):
            found.append(_usage(Path("/proc", str(process))))
    return found


def _usage(process: Path) -> Usage:
    lines = (process / "smaps_rollup").read_text().splitlines()[1:]
    sizes = {name: int(size) * 1024 / 1e6 for name, size, _ in map(str.split, lines)}
    title = (process / "cmdline").read_text(errors="replace").partition("\0")[0]
    return Usage(title, sizes["Pss:"], sizes["Anonymous:"])
