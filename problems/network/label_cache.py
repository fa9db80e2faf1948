"""A disk cache of hub labels, keyed by a hash of the network. A damaged file counts as missing."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from problems.jit.kernel import cache_folder
from problems.network.graph import Ties
from problems.network.hub_labels import Labels

FORMAT = 1
MOST_BYTES = 2**31
"""When the cache grows beyond this size, the least recently used files are removed."""


class LabelStore:
    """One network's entry in the cache: its labels, or a budget too small to build them."""

    def __init__(self, ties: Ties) -> None:
        self.nodes, self.digest = ties.nodes, ties.digest()
        self.path = cache_folder() / "networks" / f"labels-{FORMAT}-{self.digest}.npz"

    def read(self) -> tuple[Labels | None, int]:
        """The labels if they are here and sound, and the largest budget that failed."""
        try:
            with open(self.path, "rb") as file, np.load(file, allow_pickle=False) as stored:
                if stored["format"] != FORMAT or stored["digest"] != self.digest:
                    return None, 0
                if "failed" in stored:
                    return None, int(stored["failed"])
                labels = self._checked(stored["count"], stored["hub"], stored["distance"])
        except Exception:  # Damage shows as any of a dozen errors of zipfile and NumPy.
            return None, 0
        with suppress(OSError):
            os.utime(self.path)
        return labels, 0

    def _checked(self, count: NDArray, hub: NDArray, distance: NDArray) -> Labels | None:
        """The labels, or None if any index is out of range. Kernels do not check bounds."""
        fits = len(count) == self.nodes and count.sum() == len(hub) == len(distance)
        if not fits or count.min() < 0 or hub.min() < 0 or hub.max() >= self.nodes:
            return None
        start = np.cumsum(count, dtype=np.int64) - count
        return Labels(start=start, count=count, hub=hub, distance=distance)

    def keep(self, labels: Labels) -> None:
        """Store the labels for later problems."""
        self._write({"count": labels.count, "hub": labels.hub, "distance": labels.distance})

    def keep_failure(self, budget: int) -> None:
        """Record that this budget was too small, so that later problems do not try it again."""
        self._write({"failed": np.array(budget)})

    def _write(self, arrays: dict) -> None:
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            handle, name = tempfile.mkstemp(".part", "labels-", self.path.parent)
            try:
                with os.fdopen(handle, "wb") as file:
                    np.savez(file, format=FORMAT, digest=self.digest, **arrays)
                os.replace(name, self.path)
            finally:
                Path(name).unlink(missing_ok=True)
            _trim(self.path.parent)


def _trim(folder: Path) -> None:
    total = 0
    for file in sorted(folder.glob("labels-*"), key=lambda file: -file.stat().st_mtime):
        total += file.stat().st_size
        if total > MOST_BYTES:
            file.unlink(missing_ok=True)
