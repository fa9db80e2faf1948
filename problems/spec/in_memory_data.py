"""Turns DataFrames, arrays and graphs into Parquet, to be stored and read like any other file."""

import io
from typing import Any

import numpy as np
import pandas as pd

from problems import limits
from problems.errors import InputError
from problems.tables import Upload, read_grid, read_table
from problems.tables.dataframes import noting_types


def is_data(value: Any) -> bool:
    """Whether a value is a DataFrame, an array or a networkx graph, rather than a file name."""
    return isinstance(value, pd.DataFrame | np.ndarray) or hasattr(value, "adjacency")


def as_parquet(data: Any, label: str, is_grid: bool) -> Upload:
    """The data as a Parquet file. `label` names it in messages; a grid may have no header."""
    name = f"the {label} table"
    if hasattr(data, "adjacency"):
        data = _edges(data)
    elif isinstance(data, np.ndarray):
        if data.ndim != 2:
            raise InputError(f"the array needs 2 axes, not {data.ndim}.", name)
        data = pd.DataFrame(data)
    limits.check_cells(len(data), len(data.columns), name)
    labels = [str(column) for column in data.columns]
    plain = len(set(labels)) == len(labels) and all(kind.kind in "if" for kind in data.dtypes)
    if plain and data.index.dtype != object and data.columns.nlevels == 1:
        data = data.set_axis(labels, axis=1)
    elif is_grid:
        data = read_grid(data, name=name).frame
        data = data.set_axis([str(number) for number in range(data.shape[1])], axis=1)
    else:
        data = noting_types(read_table(data, name=name).frame, data)
    content = io.BytesIO()
    data.to_parquet(content)
    return Upload(name, content.getvalue())


def _edges(graph: Any) -> pd.DataFrame:
    """A networkx graph as ties. A node with none is tied to itself, which keeps it known."""
    alone: list[Any] = [(node, node, {}) for node, degree in graph.degree() if not degree]
    edges = [*graph.edges(data=True), *alone]
    columns = {"from": [edge[0] for edge in edges], "to": [edge[1] for edge in edges]}
    for key in ("weight", "year"):
        values = [data.get(key, data.get(key.title())) for _, _, data in edges]
        if any(value is not None for value in values):
            columns[key] = values
    return pd.DataFrame(columns)
