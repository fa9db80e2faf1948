"""A network from a networkx graph, or from a GraphML, GML or GEXF file."""

import io
import math
import re
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from problems.errors import InputError
from problems.jit.arrays import Floats
from problems.network.costs import Network
from problems.network.tie_tables import TieList, from_list
from problems.tables import Upload
from problems.tables.name_matching import Directory

GRAPH_SUFFIXES = (".graphml", ".gml", ".gexf")
_DATE = re.compile(r"(\d{4})-\d\d(-\d\d.*)?")


def from_graph(graph: Any, directory: Directory, people: int) -> Network:
    """Read the edges' `weight` and `year`, whatever their direction.

    Nodes go by their ids, or by their attribute `name` or `label` if that names more of the people.
    """
    file = "the graph"
    if isinstance(graph, Upload):
        file, graph = graph.name, _parse(graph)
    names = _names(graph, directory)
    edges = list(graph.edges(data=True))

    def error(cause: str, edge: int) -> InputError:
        one, other, _ = edges[edge]
        return InputError(cause, file, f"the tie of {names[one]!r} and {names[other]!r}")

    defaults = graph.graph.get("edge_default", {})
    values = [
        {str(key).casefold(): value for key, value in (defaults | data).items()}
        for _, _, data in edges
    ]
    listed = TieList(
        file=file,
        ends=pd.Series([names[edge[end]] for end in (0, 1) for edge in edges]),
        weight=_numbers(values, "weight", error),
        year=_numbers(values, "year", error),
        error=error,
    )
    return from_list(listed, directory, people)


def node_names(file: Upload) -> list[str]:
    """The names of a graph file's nodes, for a problem that takes its people from the graph."""
    return list(_names(_parse(file), Directory([])).values())


def _parse(upload: Upload) -> Any:
    import networkx

    suffix = PurePath(upload.name).suffix.lower()
    if suffix not in GRAPH_SUFFIXES:
        raise InputError(f"a graph file ends in {', '.join(GRAPH_SUFFIXES)}.", upload.name)
    try:
        if suffix == ".gml":
            return networkx.parse_gml(upload.content.decode("utf-8-sig"), label=None)
        read = networkx.read_graphml if suffix == ".graphml" else networkx.read_gexf
        return read(io.BytesIO(upload.content))
    except Exception as failure:  # The parsers let errors of every kind through.
        cause = f"it cannot be read as {suffix[1:].upper()}: {failure}"
        raise InputError(cause, upload.name) from failure


def _names(graph: Any, directory: Directory) -> dict[Any, str]:
    namings = [{node: str(node).strip() for node in graph}]
    for key in ("name", "label"):
        given = {node: str(name).strip() for node, name in graph.nodes(data=key) if name}
        if given:
            namings.insert(0, namings[-1] | given)
    return max(namings, key=lambda names: sum(map(directory.knows, set(names.values()))))


def _numbers(values: list[dict], key: str, error: Callable[[str, int], InputError]) -> Floats:
    numbers = np.full(len(values), np.nan)
    for edge, attributes in enumerate(values):
        value = attributes.get(key)
        if value is None or value == "":
            continue
        date = _DATE.fullmatch(str(value)) if key == "year" else None
        try:
            numbers[edge] = float(date[1] if date else value)
        except (TypeError, ValueError, OverflowError):
            raise error(f"the {key} {value!r} is not a number.", edge) from None
        if math.isinf(numbers[edge]):
            raise error(f"the {key} is infinite.", edge)
    return numbers
