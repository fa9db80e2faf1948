"""Tables of numbers as heat maps. matplotlib is imported only when one is drawn."""

import io
import math
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CELL_WIDTH, _CELL_HEIGHT, _LETTER_WIDTH = 0.95, 0.36, 0.075  # inches
_LONGEST_LABEL, _PANELS_ACROSS = 70, 2


class Panel(NamedTuple):
    """One heat map. The names of the index and the columns of `values` label its axes."""

    title: str
    values: pd.DataFrame
    shades: pd.DataFrame  # from 0, light, to 1, dark; NaN where nothing sets a value apart
    gaps: pd.DataFrame | None  # the word to show where a value is missing


def heat_maps(title: str, panels: Sequence[Panel]) -> bytes:
    """A PNG of panels of one shape, with each value written in its cell."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    values, across = panels[0].values, min(len(panels), _PANELS_ACROSS)
    down = math.ceil(len(panels) / across)
    cells = max(_CELL_WIDTH * len(values.columns), 1.2 * _LETTER_WIDTH * len(panels[0].title))
    width = 0.7 + _LETTER_WIDTH * _longest(values.index) + cells
    slanted = _LETTER_WIDTH * _longest(values.columns) if _crowded(values) else 0
    height = 1.0 + _CELL_HEIGHT * len(values) + 0.6 * slanted
    picture = io.BytesIO()
    # Users' names are never formulas, and a letter that the font lacks is no reason for a warning.
    with rc_context({"text.parse_math": False, "font.size": 9}), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        figure = Figure(figsize=(width * across, height * down + 0.3), layout="constrained")
        figure.suptitle(title, fontweight="bold", wrap=True)
        for number, panel in enumerate(panels, 1):
            _draw(figure.add_subplot(down, across, number), panel)
        figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()


def _labels(names: pd.Index) -> list[str]:
    half = _LONGEST_LABEL // 2
    return [
        name if len(name) <= _LONGEST_LABEL else f"{name[:half]}…{name[-half:]}"
        for name in map(str, names)
    ]


def _longest(names: pd.Index) -> int:
    return max(map(len, _labels(names)))


def _crowded(values: pd.DataFrame) -> bool:
    return len(values.columns) > 1 and _LETTER_WIDTH * _longest(values.columns) > _CELL_WIDTH


def _draw(axes: "Axes", panel: Panel) -> None:
    values = panel.values.to_numpy(float)
    shades = np.where(
        np.isnan(values), np.nan, np.nan_to_num(panel.shades.to_numpy(float), nan=0.3)
    )
    axes.pcolormesh(shades, cmap="Blues", vmin=-0.1, vmax=1.15, edgecolors="white", linewidth=1)
    for (row, column), value in np.ndenumerate(values):
        text = f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:.5g}"
        colour = "white" if shades[row, column] > 0.6 else "#16262e"
        if math.isnan(value):
            text, colour = (
                "none" if panel.gaps is None else str(panel.gaps.iat[row, column]),
                "grey",
            )
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=colour)
    slant: dict[str, Any] = {"rotation": 30, "ha": "right"} if _crowded(panel.values) else {}
    axes.set_xticks(np.arange(values.shape[1]) + 0.5, _labels(panel.values.columns), **slant)
    axes.set_yticks(np.arange(values.shape[0]) + 0.5, _labels(panel.values.index))
    axes.set(xlabel=panel.values.columns.name, ylabel=panel.values.index.name)
    axes.set_title(panel.title, fontsize=9)
    axes.invert_yaxis()
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0)
