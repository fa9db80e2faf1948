"""pygmo's archipelago on a pymoo problem, with several of its algorithms to choose from."""

from importlib import import_module
from importlib.util import find_spec
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.individual import calc_cv

NAME = MODULE = "pygmo"
ISLANDS = 4  # as many as ours
GENERATIONS = 5  # between migrations
MIGRATING = 0.2  # the share of an island that it sends to each of the others


class Setting(NamedTuple):
    algorithm: str
    population: int  # of an island
    arguments: dict[str, Any] = {}  # noqa: RUF012

    def __str__(self) -> str:
        return f"{self.algorithm}, {self.population}"


_NSGA2 = {"cr": 0.9, "eta_c": 15, "eta_m": 20}
FOR_FRONTS = (
    Setting("nsga2", 8, _NSGA2),
    Setting("nsga2", 24, _NSGA2),
    Setting("moead_gen", 16, {"weight_generation": "low discrepancy", "neighbours": 8, "CR": 0.5}),
)
FOR_ONE = (
    Setting("sade", 8, {"memory": True, "ftol": 0, "xtol": 0}),
    Setting("sga", 8, {"crossover": "sbx", "eta_c": 15, "param_m": 20}),
    Setting("cmaes", 10, {"memory": True, "force_bounds": True, "ftol": 0, "xtol": 0}),
)


def installed() -> bool:
    return find_spec(MODULE) is not None


def settings_for(problem: Any) -> tuple[Setting, ...]:
    return FOR_FRONTS if problem.n_obj > 1 else FOR_ONE


class _Wrapped:
    """These algorithms take no constraints, so a violation is put behind everything feasible."""

    INFEASIBLE = 1e7

    def __init__(self, problem: Any) -> None:
        self.problem = problem

    def __deepcopy__(self, _: Any) -> "_Wrapped":
        """pygmo copies a problem often, and each copy must report to the same callback."""
        return self

    def get_bounds(self) -> tuple[Any, Any]:
        return self.problem.xl, self.problem.xu

    def get_nobj(self) -> int:
        return int(self.problem.n_obj)

    def fitness(self, x: Any) -> Any:
        return self.batch_fitness(x)

    def batch_fitness(self, flat: Any) -> Any:
        out = self.problem.evaluate(flat.reshape(-1, self.problem.n_var), return_as_dictionary=True)
        if not self.problem.has_constraints():
            return out["F"].ravel()
        violation = np.reshape(calc_cv(G=out.get("G"), H=out.get("H")), (-1, 1))
        return np.where(violation > 0, self.INFEASIBLE + violation, out["F"]).ravel()


class _InThisProcess:
    """An island for comparisons in which only evaluations count."""

    def run_evolve(self, algorithm: Any, population: Any) -> tuple[Any, Any]:
        return algorithm, algorithm.evolve(population)


def search(problem: Any, evaluations: int, seed: int, setting: Setting, cores: int = 1) -> None:
    """Make at least so many evaluations. The problem's callback is to keep what they give."""
    pygmo = import_module(MODULE)
    if cores > 1:
        pygmo.mp_island.init_pool(cores)
    arguments = dict(setting.arguments)
    if setting.algorithm in ("nsga2", "sga"):
        arguments["m"] = 1 / problem.n_var
    archipelago = pygmo.archipelago(t=pygmo.fully_connected())
    for number in range(seed * ISLANDS, (seed + 1) * ISLANDS):
        algorithm = getattr(pygmo, setting.algorithm)(GENERATIONS, seed=number, **arguments)
        if hasattr(algorithm, "set_bfe"):
            algorithm.set_bfe(pygmo.bfe(pygmo.member_bfe()))
        archipelago.push_back(
            algo=algorithm,
            pop=pygmo.population(_Wrapped(problem), setting.population, seed=number),
            udi=pygmo.mp_island() if cores > 1 else _InThisProcess(),
            r_pol=pygmo.fair_replace(rate=MIGRATING),
            s_pol=pygmo.select_best(rate=MIGRATING),
        )
    try:
        archipelago.evolve(ceil(evaluations / (ISLANDS * setting.population * GENERATIONS)))
        archipelago.wait_check()
    finally:
        if cores > 1:
            pygmo.mp_island.shutdown_pool()
