"""The machine and the versions that a measurement was made with. Needs Linux's /proc."""

import os
import platform
import re
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from problems.cores import local_cores

PACKAGES = ("team-islands", "ray", "numba", "numpy", "mlflow", "highspy")
PEERS = ("pymoo", "pygmo", "ortools")


def described() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = [f"Python {platform.python_version()}"]
    for package in PACKAGES + PEERS:
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    return (
        f"{local_cores()} cores of {model[1] if model else platform.machine()}, "
        f"{memory:.0f} GiB, {platform.system()}.\n{', '.join(versions)}."
    )
