"""The algorithms that can be chosen by name for a pymoo problem.

The table names pymoo's objects instead of importing them, so that a run opens without pymoo.
"""

from typing import NamedTuple

ADAPTIVE = "adaptive"  # Our own, in `adaptive/`. Those of `BUILT_IN` are pymoo's.


class BuiltInAlgorithm(NamedTuple):
    """Where pymoo defines an algorithm, and what it can search."""

    module: str
    class_name: str
    comparison: str  # the function in `module` that decides a tournament
    multi_objective: bool


BUILT_IN = {
    "nsga2": BuiltInAlgorithm(
        "pymoo.algorithms.moo.nsga2", "NSGA2", "binary_tournament", multi_objective=True
    ),
    "ga": BuiltInAlgorithm(
        "pymoo.algorithms.soo.nonconvex.ga", "GA", "comp_by_cv_and_fitness", multi_objective=False
    ),
}
