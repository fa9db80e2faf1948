"""Fills in the settings that are left open for a pymoo problem, and refuses unsuitable ones.

An objective may be slow, so the defaults spend few evaluations: the islands are small, and all
exchange migrants often. This also keeps epochs short, which matters because a time budget is
checked only between them.
"""

from islands.engine.settings import BUDGETS, Settings
from islands.pymoo_bridge.algorithms.catalogue import BUILT_IN
from islands.pymoo_bridge.storage.packed_problem import PymooDescription
from problems.errors import InputError, suggestion

POPULATION = 10
GENERATIONS = 1  # in an epoch
OPEN_ENDED_GENERATIONS = 5  # in an epoch with no budget, where a few without gain end the search
TOPOLOGY = "full"
MIGRANTS = 5


def plan_settings(
    settings: Settings, description: PymooDescription, objectives: int, cores: int
) -> Settings:
    """The settings with algorithm, islands, population and migration filled in."""
    algorithm = settings.algorithm or ("nsga2" if objectives > 1 else "ga",)
    for name in algorithm:
        _check_algorithm(name, settings, description, objectives)
    any_built_in = any(name not in description.algorithms for name in algorithm)
    for name in ("population", "crossover", "mutation"):
        if not any_built_in and getattr(settings, name) is not None:
            raise InputError(f"The setting {name} is for nsga2 and ga. Set it on {algorithm[0]}.")
    if settings.log_teams:
        raise InputError("The setting log_teams is for team problems; this is a pymoo problem.")
    budget = any(getattr(settings, name) for name in BUDGETS)
    interval = GENERATIONS if budget else OPEN_ENDED_GENERATIONS
    return settings.changed(
        {
            "algorithm": algorithm,
            "islands": settings.island_count(cores),
            "population": settings.population or (POPULATION if any_built_in else None),
            "topology": settings.topology or TOPOLOGY,
            "migration_interval": settings.migration_interval or interval,
            "migrants": MIGRANTS if settings.migrants is None else settings.migrants,
        }
    )


def _check_algorithm(
    name: str, settings: Settings, description: PymooDescription, objectives: int
) -> None:
    if name in description.algorithms:
        if settings.replacement == "random" and not description.algorithms[name]:
            raise InputError(f"The setting replacement cannot be 'random': {name} decides itself.")
    elif name not in BUILT_IN:
        raise InputError(
            f"There is no algorithm {name!r} for a pymoo problem. {suggestion(name, BUILT_IN)}"
        )
    elif description.sampling_error:
        raise InputError(description.sampling_error)
    elif objectives > 1 and not BUILT_IN[name].multi_objective:
        raise InputError(
            f"The algorithm {name} takes one objective, not {objectives}. "
            "Name one with the setting objectives, or use nsga2."
        )
