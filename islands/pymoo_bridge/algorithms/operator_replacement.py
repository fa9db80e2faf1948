"""Replaces a user's real-valued operators when the problem's variables are not real numbers."""

import copy
from typing import Any

from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.duplicate import DefaultDuplicateElimination
from pymoo.core.mating import Mating
from pymoo.core.repair import NoRepair
from pymoo.operators.crossover.pcx import PCX, ParentCentricCrossover
from pymoo.operators.crossover.sbx import SBX, SimulatedBinaryCrossover
from pymoo.operators.mutation.gauss import GM, GaussianMutation
from pymoo.operators.mutation.pm import PM, PolynomialMutation
from pymoo.operators.sampling.lhs import LHS, LatinHypercubeSampling
from pymoo.operators.sampling.rnd import FloatRandomSampling

from islands.pymoo_bridge.algorithms.built_in import operators_for
from islands.pymoo_bridge.team_problem.wrapping import seating_problem
from islands.pymoo_bridge.variables.declarations import is_mixed, sampling_error
from islands.pymoo_bridge.variables.row_layout import RowLayout
from problems.errors import InputError

# Only these exact classes count. A subclass, such as IntegerRandomSampling, may make any type.
_FOR_REAL_NUMBERS = {
    *(FloatRandomSampling, LatinHypercubeSampling, LHS),
    *(SimulatedBinaryCrossover, SBX, ParentCentricCrossover, PCX),
    *(PolynomialMutation, PM, GaussianMutation, GM),
}


def with_suitable_operators(
    name: str, algorithm: Any, problem: Any, layout: RowLayout
) -> tuple[Any, str]:
    """Return the algorithm, or a copy with other operators, and a note that tells the user.

    Operators that are followed by a repair, and those that the user wrote, are left as they are.
    Raises `InputError` if the algorithm can only search real numbers, and rounding does not help.
    """
    kind = "mixed" if is_mixed(problem) else layout.variables[0].kind
    unsuitable = [] if kind == "real" else _operators_for_real_numbers(algorithm)
    if not unsuitable:
        return algorithm, ""
    is_team_problem = seating_problem(problem, layout) is not None
    cause, takes_operators = sampling_error(problem, layout), _takes_operators(algorithm, kind)
    if kind == "integer" and (cause or not takes_operators) and not is_team_problem:
        return algorithm, f"{name} searches real numbers. They are rounded before each evaluation."
    if cause:
        raise InputError(cause)
    if not takes_operators:
        repair = "repair=problem.repair()" if is_team_problem else "a repair that converts them"
        advice = "MixedVariableGA" if kind == "mixed" else f"give it {repair}"
        raise InputError(
            f"{name} searches real numbers, but the problem has {kind} variables. "
            f"Use nsga2 or ga, or {advice}."
        )
    suitable = operators_for(problem, layout, algorithm.mating.selection)
    algorithm = copy.copy(algorithm)
    algorithm.initialization = copy.copy(algorithm.initialization)
    mixed_mating = kind == "mixed" and unsuitable != ["sampling"]
    algorithm.mating = suitable["mating"] if mixed_mating else copy.copy(algorithm.mating)
    for role in unsuitable:
        if role in suitable:
            owner = algorithm.initialization if role == "sampling" else algorithm.mating
            setattr(owner, role, suitable[role])
    by_default = type(algorithm.eliminate_duplicates) is DefaultDuplicateElimination
    if by_default and "eliminate_duplicates" in suitable:
        for owner in (algorithm, algorithm.initialization, algorithm.mating):
            owner.eliminate_duplicates = suitable["eliminate_duplicates"]
    return algorithm, (
        f"{name} had operators for real numbers ({', '.join(unsuitable)}). "
        f"Operators for this problem's {kind} variables were used instead."
    )


def _operators_for_real_numbers(algorithm: Any) -> list[str]:
    """Which of its sampling, crossover and mutation make real numbers that nothing converts."""
    initialization = getattr(algorithm, "initialization", None)
    mating: Any = getattr(algorithm, "mating", None)
    if _repairs(algorithm) or _repairs(initialization):
        return []
    operators = {"sampling": getattr(initialization, "sampling", None)}
    if type(mating) is Mating and not _repairs(mating) and not _repairs(mating.mutation):
        operators |= {"crossover": mating.crossover, "mutation": mating.mutation}
    return [role for role, operator in operators.items() if _makes_real_numbers(operator)]


def _repairs(owner: Any) -> bool:
    repair = getattr(owner, "repair", None)
    return repair is not None and type(repair) is not NoRepair


def _makes_real_numbers(operator: Any) -> bool:
    real = type(operator) in _FOR_REAL_NUMBERS
    return real and operator.vtype in (None, float) and not _repairs(operator)


def _takes_operators(algorithm: Any, kind: str) -> bool:
    """Whether its offspring come from a crossover and a mutation that can be exchanged."""
    mating: Any = getattr(algorithm, "mating", None)
    if kind == "mixed":  # pymoo's mating for mixed variables must select the parents itself.
        return type(algorithm)._infill is GeneticAlgorithm._infill and hasattr(mating, "selection")
    return isinstance(mating, Mating) and None not in (mating.crossover, mating.mutation)
