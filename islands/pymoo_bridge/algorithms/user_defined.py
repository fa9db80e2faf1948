"""Checks a user's algorithm object, and sets any algorithm up to run on an island."""

from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.algorithms.base.local import LocalSearch
from pymoo.constraints.adaptive import AdaptiveConstraintHandling
from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import NoTermination, Termination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.util.misc import termination_from_tuple

from problems.errors import InputError

_COUNTED = (MaximumGenerationTermination, MaximumFunctionCallTermination)
PLANNED_GENERATIONS = 100  # assumed by adaptive constraint handling if it was given no count


def check_runnable(algorithm: Any) -> None:
    """Refuse an object that islands cannot run."""
    if isinstance(algorithm, type):
        raise InputError(f"Give an object such as {algorithm.__name__}(), not its class.")
    name = type(algorithm).__name__
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"The algorithm must be a name or a pymoo Algorithm, not a {name}.")
    if isinstance(algorithm, LocalSearch):
        raise InputError(f"{name} is a local search: it has no population for migrants to join.")
    if algorithm.is_initialized:
        raise InputError(f"This {name} has been run already. Give a new one.")


def has_plain_survival(algorithm: Any) -> bool:
    """Whether a generation ends by selecting survivors from parents and offspring together.

    If so, migrants can join the population through the same survival step.
    """
    pools = type(algorithm)._advance is GeneticAlgorithm._advance
    return bool(pools and getattr(algorithm, "survival", None))


class ProgressOnly(Termination):
    """A termination that never ends a search, but reports progress toward `PLANNED_GENERATIONS`."""

    def _update(self, algorithm: Any) -> float:
        return float(min(algorithm.n_iter / PLANNED_GENERATIONS, np.nextafter(1, 0)))


def set_up(algorithm: Any, problem: Any, seed: int) -> None:
    """Call the algorithm's `setup`, and leave it to the run to decide when to stop.

    Only a limit on generations or evaluations is kept, because some algorithms plan by it.
    """
    termination = algorithm.termination and termination_from_tuple(algorithm.termination)
    if not isinstance(termination, _COUNTED):
        adaptive = isinstance(algorithm, AdaptiveConstraintHandling)
        termination = ProgressOnly() if adaptive else NoTermination()
    algorithm.setup(problem, seed=seed, termination=termination, save_history=False)
