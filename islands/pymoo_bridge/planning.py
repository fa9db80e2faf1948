"""Fills in the settings that are left open for a pymoo problem, and refuses unsuitable ones.

An objective may be slow, so the defaults spend few evaluations: the islands are small, and all
exchange migrants often. This also keeps epochs short, which matters because a time budget is
checked only between them.
"""

from islands.engine.adapter import UnsuitableAlgorithm
from islands.engine.settings import Settings
from islands.pymoo_bridge.algorithms.catalogue import ADAPTIVE, BUILT_IN
from islands.pymoo_bridge.storage.packed_problem import PymooDescription
from problems.errors import InputError, suggestion

POPULATION = 10
GENERATIONS = 1  # in an epoch
OPEN_ENDED_GENERATIONS = 5  # in an epoch with no budget, where a few without gain end the search
TOPOLOGY = "full"
MIGRANTS = 5
ADAPTIVE_MIGRANTS = 25  # Most offspring are sent, as each island keeps others of them.


def plan_settings(
    settings: Settings, description: PymooDescription, objectives: int, cores: int
) -> Settings:
    """The settings with algorithm, islands, population and migration filled in."""
    algorithm = settings.algorithm or (_default_algorithm(settings, description, objectives),)
    for name in algorithm:
        _check_algorithm(name, settings, description, objectives)
    built_in = {name for name in algorithm if name not in description.algorithms}
    for name in ("population", "crossover", "mutation"):
        if getattr(settings, name) is None:
            continue
        if not built_in:
            raise InputError(f"The setting {name} is for nsga2 and ga. Set it on {algorithm[0]}.")
        if name != "population" and built_in == {ADAPTIVE}:
            raise InputError(f"The setting {name} is for nsga2 and ga: {ADAPTIVE} finds its own.")
    if settings.log_teams:
        raise InputError("The setting log_teams is for team problems; this is a pymoo problem.")
    interval = GENERATIONS if settings.has_budget else OPEN_ENDED_GENERATIONS
    migrants = ADAPTIVE_MIGRANTS if built_in == {ADAPTIVE} else MIGRANTS
    return settings.changed(
        {
            "algorithm": algorithm,
            "islands": settings.island_count(cores),
            "population": settings.population or (POPULATION if built_in - {ADAPTIVE} else None),
            "topology": settings.topology or TOPOLOGY,
            "migration_interval": settings.migration_interval or interval,
            "migrants": migrants if settings.migrants is None else settings.migrants,
        }
    )


def _default_algorithm(settings: Settings, description: PymooDescription, objectives: int) -> str:
    """`adaptive`, unless the problem or a setting calls for one of pymoo's genetic algorithms."""
    genetic = settings.crossover is not None or settings.mutation is not None
    if genetic or description.adaptive_error:
        return "nsga2" if objectives > 1 else "ga"
    return ADAPTIVE


def _check_algorithm(
    name: str, settings: Settings, description: PymooDescription, objectives: int
) -> None:
    if name in description.algorithms:
        if settings.replacement == "random" and not description.algorithms[name]:
            raise InputError(f"The setting replacement cannot be 'random': {name} decides itself.")
    elif name not in (names := (ADAPTIVE, *BUILT_IN)):
        raise InputError(
            f"There is no algorithm {name!r} for a pymoo problem. {suggestion(name, names)}"
        )
    elif description.sampling_error:
        raise InputError(description.sampling_error)
    elif name == ADAPTIVE:
        if cause := description.adaptive_error:
            raise UnsuitableAlgorithm(
                f"The algorithm {name} cannot be used, as {cause}.", "Use nsga2 or ga."
            )
    elif objectives > 1 and not BUILT_IN[name].multi_objective:
        raise InputError(
            f"The algorithm {name} takes one objective, not {objectives}. "
            "Name one with the setting objectives, or use nsga2."
        )
