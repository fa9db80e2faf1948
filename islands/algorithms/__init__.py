"""The searches for team problems, one to a file, each under the name that users give."""

from islands.algorithms.aco import AntColony
from islands.algorithms.algorithm import Algorithm
from islands.algorithms.exhaustive import Exhaustive
from islands.algorithms.ga import Genetic, WarmStart
from islands.algorithms.graph import GraphSearch
from islands.algorithms.moca import Cultural
from islands.algorithms.nsga2 import Nsga2

ALGORITHMS: dict[str, type[Algorithm]] = {
    "nsga2": Nsga2,
    "moca": Cultural,
    "ga": Genetic,
    "aco": AntColony,
    "exhaustive": Exhaustive,
    "graph": GraphSearch,
    "exact": WarmStart,
}
SOLITARY = ("exhaustive", "graph", "exact")  # these do not mix with others
