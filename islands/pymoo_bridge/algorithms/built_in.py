"""Builds pymoo's NSGA-II and GA with operators that suit the problem's variables."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
from pymoo.core.mixed import MixedVariableMating, MixedVariableSampling
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.crossover.ux import UX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling import rnd
from pymoo.operators.selection.tournament import TournamentSelection

from islands.engine.settings import Settings
from islands.pymoo_bridge.algorithms.catalogue import BUILT_IN
from islands.pymoo_bridge.duplicates import Duplicates
from islands.pymoo_bridge.team_problem.wrapping import seating_problem
from islands.pymoo_bridge.variables.conversion import to_rows
from islands.pymoo_bridge.variables.declarations import is_mixed
from islands.pymoo_bridge.variables.row_layout import RowLayout


def sampling_for(problem: Any, layout: RowLayout) -> Any:
    """The operator that draws solutions at random."""
    if seating := seating_problem(problem, layout):
        return seating.operators()["sampling"]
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
    if seating := seating_problem(problem, layout):
        return {"selection": selection} | seating.operators()
    parts = {"sampling": sampling_for(problem, layout), "selection": selection}
    if is_mixed(problem):
        duplicates = Duplicates(lambda pop: to_rows(problem, layout, pop.get("X")))
        mating = MixedVariableMating(selection, eliminate_duplicates=duplicates)
        return parts | {"mating": mating, "eliminate_duplicates": duplicates}
    crossover, mutation = _VARIATION[layout.variables[0].kind]()
    return parts | {"crossover": crossover, "mutation": mutation}


def new_algorithm(name: str, problem: Any, layout: RowLayout, settings: Settings) -> Any:
    """Build the named algorithm of the catalogue, with the settings' size and probabilities."""
    entry = BUILT_IN[name]
    module = import_module(entry.module)
    parts = operators_for(problem, layout, TournamentSelection(getattr(module, entry.comparison)))
    for role, probability in (("crossover", settings.crossover), ("mutation", settings.mutation)):
        by_type = getattr(parts["mating"], role) if "mating" in parts else None
        _set_probability(list(by_type.values()) if by_type else [parts[role]], probability)
    # `output` is pymoo's progress table, which is never shown but would be copied in every epoch.
    return getattr(module, entry.class_name)(pop_size=settings.population, output=None, **parts)


def _for_integers() -> dict[str, Any]:
    """Arguments for SBX and PM. The low `eta` makes steps large enough to survive rounding."""
    return {"eta": 3, "vtype": float, "repair": RoundingRepair()}


_VARIATION: dict[str, Callable[[], tuple[Any, Any]]] = {
    "real": lambda: (SBX(eta=15, prob=0.9), PM(eta=20)),
    "integer": lambda: (SBX(**_for_integers()), PM(**_for_integers())),
    "binary": lambda: (UX(), BitflipMutation()),
    "permutation": lambda: (OrderCrossover(), InversionMutation()),
}


def _set_probability(operators: list[Any], probability: float | None) -> None:
    for operator in operators if probability is not None else ():
        twice = isinstance(operator, InversionMutation)  # pymoo applies its `prob` twice.
        operator.prob = np.sqrt(probability or 0.0) if twice else probability
