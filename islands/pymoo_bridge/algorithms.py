"""pymoo's NSGA-II and GA with operators that suit the variables, and users' own algorithms."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.algorithms.base.local import LocalSearch
from pymoo.algorithms.moo.nsga2 import NSGA2, binary_tournament
from pymoo.algorithms.soo.nonconvex.ga import GA, comp_by_cv_and_fitness
from pymoo.constraints.adaptive import AdaptiveConstraintHandling
from pymoo.core.algorithm import Algorithm
from pymoo.core.mixed import MixedVariableMating, MixedVariableSampling
from pymoo.core.termination import NoTermination, Termination
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling import rnd
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.util.misc import termination_from_tuple

from islands.engine.settings import Settings
from islands.pymoo_bridge.as_pymoo import TeamProblem
from islands.pymoo_bridge.duplicates import Duplicates
from islands.pymoo_bridge.layout import RowLayout
from islands.pymoo_bridge.variables import is_mixed, to_rows
from problems.errors import InputError

_COUNTED = (MaximumGenerationTermination, MaximumFunctionCallTermination)
PLANNED_GENERATIONS = 100  # for adaptive constraint handling that was given no count


def sampling_for(problem: Any, layout: RowLayout) -> Any:
    """The operator that draws solutions at random."""
    if isinstance(problem, TeamProblem):
        return problem.operators()["sampling"]
    if is_mixed(problem):
        return MixedVariableSampling()
    return {
        "real": rnd.FloatRandomSampling,
        "integer": rnd.IntegerRandomSampling,
        "binary": rnd.BinaryRandomSampling,
        "permutation": rnd.PermutationRandomSampling,
    }[layout.variables[0].kind]()


def operators_for(problem: Any, layout: RowLayout, selection: Any) -> dict[str, Any]:
    """Keyword arguments with which a genetic algorithm makes only solutions of the right type."""
    parts = {"sampling": sampling_for(problem, layout), "selection": selection}
    if isinstance(problem, TeamProblem):
        return parts | problem.operators()
    if is_mixed(problem):
        duplicates = Duplicates(lambda group: to_rows(problem, layout, group.get("X")))
        mating = MixedVariableMating(selection, eliminate_duplicates=duplicates)
        return parts | {"mating": mating, "eliminate_duplicates": duplicates}
    crossover, mutation = _VARIATION[layout.variables[0].kind]()
    return parts | {"crossover": crossover, "mutation": mutation}


def standard(name: str, problem: Any, layout: RowLayout, settings: Settings) -> Any:
    """A new `nsga2` or `ga`."""
    make, compare = (NSGA2, binary_tournament) if name == "nsga2" else (GA, comp_by_cv_and_fitness)
    parts = operators_for(problem, layout, TournamentSelection(compare))
    for role, chance in (("crossover", settings.crossover), ("mutation", settings.mutation)):
        by_type = getattr(parts["mating"], role) if "mating" in parts else None
        _set_chance(list(by_type.values()) if by_type else [parts[role]], chance)
    # Its table of progress is never shown, and pymoo would copy that in every epoch.
    return make(pop_size=settings.population, output=None, **parts)


def _rounded() -> dict[str, Any]:
    return {"eta": 3, "vtype": float, "repair": RoundingRepair()}  # a step must reach the next one


_VARIATION: dict[str, Callable[[], tuple[Any, Any]]] = {
    "real": lambda: (SBX(eta=15, prob=0.9), PM(eta=20)),
    "integer": lambda: (SBX(**_rounded()), PM(**_rounded())),
    "binary": lambda: (UX(), BitflipMutation()),
    "permutation": lambda: (OrderCrossover(), InversionMutation()),
}


def _set_chance(operators: list[Any], chance: float | None) -> None:
    for operator in operators if chance is not None else ():
        twice = isinstance(operator, InversionMutation)  # it draws against its chance twice
        operator.prob = np.sqrt(chance or 0.0) if twice else chance


def check_given(algorithm: Any) -> None:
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


def survives_plainly(algorithm: Any) -> bool:
    """Whether a generation ends by pooling parents and offspring, as migrants can be pooled too."""
    pools = type(algorithm)._advance is GeneticAlgorithm._advance
    return bool(pools and getattr(algorithm, "survival", None))


class Schedule(Termination):
    """Never ends an algorithm, but shows it the progress of a run of `PLANNED_GENERATIONS`."""

    def _update(self, algorithm: Any) -> float:
        return float(min(algorithm.n_iter / PLANNED_GENERATIONS, np.nextafter(1, 0)))


def set_up(algorithm: Any, problem: Any, seed: int) -> None:
    """The run decides when to stop. Only a count, which some algorithms plan by, still holds."""
    termination = algorithm.termination and termination_from_tuple(algorithm.termination)
    if not isinstance(termination, _COUNTED):
        adaptive = isinstance(algorithm, AdaptiveConstraintHandling)
        termination = Schedule() if adaptive else NoTermination()
    algorithm.setup(problem, seed=seed, termination=termination, save_history=False)
