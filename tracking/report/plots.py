"""Figures for notebooks. They bypass pyplot, so they open no window and need no closing.

Importing this module imports matplotlib, so import it only when a figure is wanted.
"""

import io

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_PLAIN, _MARKED, _INK = "#86a3ae", "#c2410c", "#16262e"
_MOST_NAMED_ISLANDS = 8


class _NotebookFigure(Figure):
    """A figure that a notebook displays even if pyplot has never been used."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def plot_front(front: pd.DataFrame, maximise: dict[str, bool], marked: int | None = None) -> Figure:
    """A scatter for two objectives, else parallel coordinates; `marked` is a `solution`."""
    chosen = (front["solution"] == marked).to_numpy()
    if marked is not None and not chosen.any():
        raise ValueError(f"The front has no solution {marked}.")
    figure, axes = _new_figure(max(6.4, 0.9 * len(maximise)))
    draw = _scatter if len(maximise) == 2 else _parallel
    draw(axes, front, maximise, chosen)
    if marked is not None:
        figure.legend(
            axes.lines[-1:], [f"solution {marked}"], loc="outside upper right", frameon=False
        )
    return figure


def plot_history(history: pd.DataFrame) -> Figure:
    """Hypervolume against search time, overall and for each island."""
    figure, axes = _new_figure(6.4)
    axes.set(xlabel="seconds of search", ylabel="hypervolume")
    if history.empty:
        return figure
    history = history.sort_values("seconds", kind="stable")
    many = history["island"].nunique() > _MOST_NAMED_ISLANDS
    for island, rows in history.groupby("island"):
        label = None if many else _literal(f"island {island} ({rows['algorithm'].iloc[-1]})")
        colour = _PLAIN if many else None
        axes.plot(rows["seconds"], rows["hypervolume"], linewidth=0.9, color=colour, label=label)
    overall = history["seconds"], history["overall.hypervolume"]
    axes.plot(*overall, color=_INK, linewidth=2, marker="o", markevery=[-1], label="overall")
    axes.legend(frameon=False, fontsize="small")
    return figure


def _new_figure(width: float) -> tuple[Figure, Axes]:
    figure = _NotebookFigure(figsize=(width, 4.2), layout="constrained")
    axes = figure.add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _scatter(
    axes: Axes, front: pd.DataFrame, maximise: dict[str, bool], chosen: np.ndarray
) -> None:
    across, up = (front[name].to_numpy() for name in maximise)
    axes.plot(across, up, "o", color=_PLAIN, markersize=4)
    axes.plot(across[chosen], up[chosen], "o", color=_MARKED, markersize=9)
    labels = [
        f"{_literal(name)} ({'higher' if raised else 'lower'} is better)"
        for name, raised in maximise.items()
    ]
    axes.set(xlabel=labels[0], ylabel=labels[1])


def _parallel(
    axes: Axes, front: pd.DataFrame, maximise: dict[str, bool], chosen: np.ndarray
) -> None:
    """Each axis runs from the front's worst value up to its best."""
    values = front[list(maximise)]
    raised = list(maximise.values())
    best, worst = values.max().where(raised, values.min()), values.min().where(raised, values.max())
    heights = ((values - worst) / (best - worst)).fillna(0.5).to_numpy(float)
    alpha = min(0.8, 3.5 / max(1, len(front)) ** 0.5)
    axes.plot(heights.T, ".-", color=_PLAIN, alpha=alpha, linewidth=0.8)
    for place, name in enumerate(maximise):
        axes.vlines(place, 0, 1, color=_INK, linewidth=0.8)
        axes.text(place, 1.03, f"{best[name]:.4g}", ha="center", fontsize="small")
        axes.text(place, -0.06, f"{worst[name]:.4g}", ha="center", fontsize="small")
    axes.plot(heights[chosen].T, "o-", color=_MARKED, linewidth=2.2)
    axes.set_xticks(range(len(maximise)), [_literal(name) for name in maximise])
    axes.set_yticks([0, 1], ["worst", "best"])
    axes.set(xlim=(-0.3, len(maximise) - 0.7), ylim=(-0.1, 1.1))
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)


def _literal(text: str) -> str:
    """Escape dollar signs, between which matplotlib would read a formula."""
    return text.replace("$", r"\$")
