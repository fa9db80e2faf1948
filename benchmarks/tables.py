"""Markdown tables that are printed a row at a time."""

import math


def header(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: str | float | None) -> None:
    """None leaves a cell blank."""
    print(f"| {' | '.join(map(_shown, cells))} |", flush=True)


def shown_gap(share: float) -> str:
    """A gap to the best known value, which stands out if that is beaten."""
    if not math.isfinite(share):
        return "nothing feasible"
    return f"**{share:.3%}, beaten**" if share < 0 else f"{share:.3%}" if share else "0"


def _shown(cell: str | float | None) -> str:
    if cell is None or isinstance(cell, str):
        return (cell or "").replace("|", r"\|")
    if abs(cell) >= 100 or cell == 0:
        return f"{cell:,.0f}"
    return f"{cell:,}" if isinstance(cell, int) else f"{cell:.3g}"
