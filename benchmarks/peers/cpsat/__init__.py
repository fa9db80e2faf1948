"""OR-Tools' CP-SAT on one objective, with several models and numbers of workers to choose from."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import partial
from importlib.util import find_spec
from math import inf
from typing import Any, NamedTuple

import numpy as np

import islands
from benchmarks.common.running import import_seconds
from benchmarks.common.traces import Trace
from benchmarks.peers.agreement import scored
from benchmarks.peers.cpsat import assignment, every_team
from benchmarks.peers.cpsat.solving import MODULE, PORTFOLIO, Formulation, run
from operators.scoring.evaluation import evaluate, new_scorer
from problems.cores import local_cores
from problems.model import Model

NAME = "CP-SAT"
TOLERANCE = 1e-4  # between its figures and ours


class Setting(NamedTuple):
    name: str
    fits: Callable[[Model, int], bool]
    formulate: Callable[..., Formulation]  # of a program, with `model` and `objective`
    parameters: dict[str, Any]
    whole: bool = True  # False if the model leaves out solutions, so that it proves nothing


def _assigned(name: str, workers: int, ordered: bool = False, **parameters: Any) -> Setting:
    formulate = partial(assignment.formulate, ordered=ordered)
    name = f"{name}, {workers} worker{'s' * (workers > 1)}"
    return Setting(name, assignment.fits, formulate, {"num_workers": workers, **parameters})


WHOLE_PORTFOLIO = _assigned("assignment", PORTFOLIO)
ONE_A_CORE = _assigned("assignment", local_cores())
# For finding, the time that bounds and a long presolve take is better spent on the search.
_LIGHT: dict[str, Any] = {
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
}
NEIGHBOURHOODS = _assigned("neighbourhood search", local_cores(), use_lns_only=True, **_LIGHT)
LOCAL_SEARCH = _assigned("local search", local_cores(), use_ls_only=True, **_LIGHT)
LINEAR = _assigned("assignment, full relaxation", 1, linearization_level=2)
ORDERED = _assigned("ordered teams", PORTFOLIO, ordered=True)
EVERY_TEAM = Setting("every team", every_team.fits, every_team.formulate, every_team.PARAMETERS)
CONNECTED = Setting(
    "teams of friends, 1 worker",
    every_team.fits_connected,
    partial(every_team.formulate, connected=True),
    every_team.PARAMETERS,
    whole=False,
)
CONNECTED_PORTFOLIO = CONNECTED._replace(
    name=f"teams of friends, {PORTFOLIO} workers",
    parameters={"num_workers": PORTFOLIO, **every_team.NO_PRESOLVE},
)

TO_FIND = (
    WHOLE_PORTFOLIO,
    NEIGHBOURHOODS,
    LOCAL_SEARCH,
    CONNECTED,
    CONNECTED_PORTFOLIO,
    EVERY_TEAM,
)
TO_PROVE = (EVERY_TEAM, WHOLE_PORTFOLIO, ORDERED)


def installed() -> bool:
    return find_spec("ortools") is not None


def searches(
    processes: Executor,
    problem: islands.Problem,
    objective: int,
    seconds: float,
    settings: Iterable[Setting] = TO_FIND,
) -> dict[str, Callable[[int], Trace]]:
    """For each setting that can state the problem, a function that runs it with a seed."""
    return {
        f"{NAME}, {each.name}": partial(search, processes, problem, objective, each, seconds)
        for each in settings
        if each.fits(problem.model, objective)
    }


def search(
    processes: Executor,
    problem: islands.Problem,
    objective: int,
    setting: Setting,
    seconds: float,
    seed: int,
) -> Trace:
    """Costs are ours, since a penalty of the model may be higher than it need be."""
    formulate = partial(setting.formulate, model=problem.model, objective=objective)
    answer = processes.submit(run, formulate, setting.parameters, seconds, seed).result()
    if not setting.whole:
        answer = answer._replace(bound=-inf, proven_at=inf)
    startup = import_seconds(MODULE) + answer.building
    if not answer.solutions:
        if answer.proven_at < inf:
            raise RuntimeError(f"{NAME} finds that {problem.name} has no solution.")
        return Trace([], startup, answer.bound)
    cost = scored(NAME, problem, answer.solutions[-1])[objective]
    most_below = TOLERANCE if answer.proven_at < inf else inf
    if not -TOLERANCE <= cost - answer.bound <= most_below or cost > answer.cost + TOLERANCE:
        claim = f"{answer.cost}, and a bound of {answer.bound},"
        raise RuntimeError(f"{NAME} claims {claim} on {problem.name}, but scores {cost}.")
    costs = evaluate(new_scorer(problem.model), np.array(answer.solutions))[:, objective]
    steps = list(zip(answer.times, costs.tolist(), strict=True))
    return Trace(steps, startup, answer.bound, answer.proven_at)
