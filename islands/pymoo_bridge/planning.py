"""Making the choices that the settings leave open for a pymoo problem, and refusing the rest.

An objective may be slow, so the defaults spend few evaluations: small islands that all hear from
one another often. That also keeps an epoch short, which is as finely as a time budget is kept.
"""

from islands.engine.settings import BUDGETS, Settings
from islands.pymoo_bridge.packed_problem import PymooDescription
from problems.errors import InputError, suggestion

STANDARD = ("nsga2", "ga")
POPULATION = 10
GENERATIONS = 1  # in an epoch
OPEN_ENDED_GENERATIONS = 5  # with no budget, as a few epochs without gain end the search
TOPOLOGY = "full"
MIGRANTS = 5


def planned(
    settings: Settings, description: PymooDescription, objectives: int, cores: int
) -> Settings:
    """The settings with algorithm, islands, population and migration filled in."""
    algorithm = settings.algorithm or ("nsga2" if objectives > 1 else "ga",)
    for name in algorithm:
        _check_algorithm(name, settings, description, objectives)
    standard = any(name not in description.algorithms for name in algorithm)
    for name in ("population", "crossover", "mutation"):
        if not standard and getattr(settings, name) is not None:
            raise InputError(f"The setting {name} is for nsga2 and ga. Set it on {algorithm[0]}.")
    if settings.log_teams:
        raise InputError("The setting log_teams is for team problems; this is a pymoo problem.")
    budget = any(getattr(settings, name) for name in BUDGETS)
    interval = GENERATIONS if budget else OPEN_ENDED_GENERATIONS
    return settings.changed(
        {
            "algorithm": algorithm,
            "islands": settings.island_count(cores),
            "population": settings.population or (POPULATION if standard else None),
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
    elif name not in STANDARD:
        raise InputError(
            f"There is no algorithm {name!r} for a pymoo problem. {suggestion(name, STANDARD)}"
        )
    elif description.obstacle:
        raise InputError(description.obstacle)
    elif name == "ga" and objectives > 1:
        raise InputError(
            f"The algorithm ga takes one objective, not {objectives}. "
            "Name one with the setting objectives, or use nsga2."
        )
