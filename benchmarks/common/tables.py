"""Markdown tables, whole or printed a row at a time."""

import math
from collections.abc import Iterable, Sequence

Cell = str | float | None  # None leaves it blank


def table(columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    return "\n".join(map(_line, [columns, ["---"] * len(columns), *rows]))


def header(title: str, *columns: str) -> None:
    print(f"\n### {title}\n\n{table(columns, [])}", flush=True)


def row(*cells: Cell) -> None:
    print(_line(cells), flush=True)


def shown_gap(share: float) -> str:
    """A gap to the best known value, which stands out if that is beaten."""
    if not math.isfinite(share):
        return "nothing feasible"
    return f"**{share:.3%}, beaten**" if share < 0 else f"{share:.3%}" if share else "0"


def _line(cells: Sequence[Cell]) -> str:
    return f"| {' | '.join(map(_shown, cells))} |"


def _shown(cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return (cell or "").replace("|", r"\|")
    if abs(cell) >= 100 or cell == 0:
        return f"{cell:,.0f}"
    return f"{cell:,}" if isinstance(cell, int) else f"{cell:.3g}"
