"""The look that the plots of docs/benchmarks.md share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

OURS, THEIRS, GUIDE = "#0072b2", "#d55e00", "#777777"  # told apart by colour-blind readers too
ACROSS = 3  # panels in a row


@contextmanager
def panels(file: Path, count: int = 1) -> Iterator[list[Any]]:
    """Axes in rows, which are saved to the file afterwards."""
    columns, rows = min(count, ACROSS), -(-count // ACROSS)
    figure = Figure(figsize=(max(6.4, 3.6 * columns), 0.8 + 3 * rows), layout="constrained")
    every = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for axes in every:
        axes.grid(color="#e5e5e5")
        axes.spines[["top", "right"]].set_visible(False)
    yield every
    figure.savefig(file, dpi=110, metadata={"Software": None})
