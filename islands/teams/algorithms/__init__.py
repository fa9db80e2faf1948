"""The searches for team problems, one to a file, each under the name that users give."""

from islands.teams.algorithms.aco import AntColony
from islands.teams.algorithms.base import Algorithm
from islands.teams.algorithms.exact import Exact
from islands.teams.algorithms.exhaustive import Exhaustive
from islands.teams.algorithms.ga import GeneticAlgorithm
from islands.teams.algorithms.graph import GraphSearch
from islands.teams.algorithms.moca import Moca
from islands.teams.algorithms.nsga2 import Nsga2

ALGORITHMS: dict[str, type[Algorithm]] = {
    "nsga2": Nsga2,
    "moca": Moca,
    "ga": GeneticAlgorithm,
    "aco": AntColony,
    "exhaustive": Exhaustive,
    "graph": GraphSearch,
    "exact": Exact,
}
