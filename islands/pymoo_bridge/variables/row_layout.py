"""A solution of a pymoo problem as one row of numbers: its variables, then its F, G and H.

The values travel with the variables, so that neither a migrant nor the front is evaluated twice.
A row of the front may go on with the problem's extra outputs; see `extra_outputs`.
"""

from itertools import accumulate, pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from problems.jit.arrays import Floats2

VariableKind = Literal["real", "integer", "binary", "permutation", "choice"]
Option = str | bool | int | float | None


class Variable(NamedTuple):
    """One decision variable."""

    name: str
    kind: VariableKind
    options: tuple[Option, ...] = ()  # For a choice, a row holds a position in these.


class RowLayout(NamedTuple):
    """The columns of a row: the variables, and how many values F, G and H each have."""

    variables: tuple[Variable, ...]
    objectives: int
    inequalities: int
    equalities: int

    @staticmethod
    def from_json(stored: list[Any]) -> "RowLayout":
        """Rebuild a layout from the nested lists that JSON made of it."""
        variables, *counts = stored
        named = (Variable(name, kind, tuple(options)) for name, kind, options in variables)
        return RowLayout(tuple(named), *counts)

    @property
    def value_names(self) -> list[str]:
        """The names of the columns that follow the variables: f1, ..., g1, ..., h1, ..."""
        counts = {"f": self.objectives, "g": self.inequalities, "h": self.equalities}
        return [f"{letter}{n + 1}" for letter, count in counts.items() for n in range(count)]

    @property
    def width(self) -> int:
        """The columns of a row without extra outputs."""
        return len(self.variables) + self.objectives + self.inequalities + self.equalities

    def split(self, rows: Floats2) -> list[Floats2]:
        """Split rows into X, F, G and H."""
        widths = [0, len(self.variables), self.objectives, self.inequalities, self.equalities]
        return [rows[:, start:end] for start, end in pairwise(accumulate(widths))]

    def constraints_table(self, rows: Floats2) -> pd.DataFrame:
        """A table of the rows' G and H."""
        names = self.value_names[self.objectives :]
        return pd.DataFrame(np.hstack(self.split(rows)[2:]), columns=names)

    def table(self, rows: Floats2) -> pd.DataFrame:
        """A table of the rows' variables, with each column in its variable's own type."""
        columns = zip(self.variables, self.split(rows)[0].T, strict=True)
        return pd.DataFrame({variable.name: _typed(variable, each) for variable, each in columns})


def _typed(variable: Variable, column: np.ndarray) -> Any:
    if variable.kind == "choice":
        one_type = len(set(map(type, variable.options))) == 1
        options = pd.Series(variable.options, dtype=None if one_type else object)
        return options.iloc[column.astype(int)].reset_index(drop=True)
    if variable.kind == "real":
        return column
    typed = column.astype(bool if variable.kind == "binary" else np.int64)
    return typed if (typed == column).all() else column  # Older run folders may hold fractions.
