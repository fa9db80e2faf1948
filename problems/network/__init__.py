"""Collaboration networks: reading them, and the distances between their people."""

from problems.network.costs import Costs, Network
from problems.network.graph_files import GRAPH_SUFFIXES, from_graph, node_names
from problems.network.history import from_history, history_levels
from problems.network.shortest_paths import compile_kernels
from problems.network.tie_tables import from_ties

__all__ = [
    "GRAPH_SUFFIXES",
    "Costs",
    "Network",
    "compile_kernels",
    "from_graph",
    "from_history",
    "from_ties",
    "history_levels",
    "node_names",
]
