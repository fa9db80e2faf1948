"""Making the choices that the settings leave open, and refusing those that cannot work."""

import math

from islands.engine.settings import Settings
from islands.teams import work_budget
from islands.teams.algorithms import ALGORITHMS, Algorithm
from islands.teams.algorithms.exhaustive import seconds_to_try
from islands.teams.local_search.cooperation import can_cooperate
from problems.errors import InputError, suggestion
from problems.model import Model

QUICK_SECONDS = 1.0  # trying everything is chosen unasked if it takes no longer than this
# Under a budget of generations an epoch has at most this many, so that the papers' 50 see some
# migration. It does not depend on the size of the budget, which a resume may change.
MOST_GENERATIONS = 10
MIGRANT_SEATS = 50_000  # fewer migrants travel when solutions are very large


def algorithm_named(name: str) -> type[Algorithm]:
    """The class of the algorithm that users call by this name."""
    if name not in ALGORITHMS:
        raise InputError(f"There is no algorithm {name!r}. {suggestion(name, ALGORITHMS)}")
    return ALGORITHMS[name]


def planned(settings: Settings, model: Model, criteria: int, cores: int) -> Settings:
    """The settings with algorithm, islands and migration filled in."""
    algorithm = settings.algorithm or (_default_algorithm(settings, model, criteria),)
    for name in algorithm:
        if algorithm_named(name).traits.runs_alone and len(algorithm) > 1:
            raise InputError(f"The algorithm {name} runs alone; it cannot share the islands.")
    finite = ALGORITHMS[algorithm[0]].traits.finite
    cooperating = can_cooperate(settings, model) and not finite
    # Islands that cooperate gain nothing from taking turns on a core.
    one_a_core = 1 if settings.backend == "inline" else cores
    islands = (
        settings.island_count(one_a_core, least=1) if cooperating else settings.island_count(cores)
    )
    interval = work_budget.GENERATIONS
    if not settings.local_search and not finite:
        largest = max(ALGORITHMS[name].published_size(model) for name in algorithm)
        interval = work_budget.plain_generations(model, settings.population or largest)
    elif not settings.islands and not finite:
        # Each island has a core, so an epoch must last until the driver has served them all.
        interval *= math.ceil(islands / (interval * work_budget.TASKS_A_GENERATION))
    if settings.generations:
        interval = min(interval, MOST_GENERATIONS)
    if cooperating:  # Their long chains keep the variety, and each must hear from all the others.
        topology, migrants = "full", 1
    elif criteria <= 1:  # News travels slowly around a ring, which keeps the islands different.
        topology, migrants = "ring", 8
    else:  # A front gains from every island having all of it.
        topology, migrants = "full" if islands <= 8 else "torus", 64
    migrants = min(migrants, max(MIGRANT_SEATS // len(model.seat_team), 4))
    choices = {
        "algorithm": algorithm,
        "islands": islands,
        "topology": settings.topology or topology,
        "migration_interval": settings.migration_interval or interval,
        "migrants": migrants if settings.migrants is None else settings.migrants,
    }
    if finite:
        choices |= {"migration": "sync", "topology": "none"}
    return settings.changed(choices)


def _default_algorithm(settings: Settings, model: Model, criteria: int) -> str:
    """Enumeration if it is quick and no setting asks for evolution; else by the kind of answer."""
    about_evolution = (
        settings.epochs,
        settings.generations,
        settings.evaluations,
        settings.population,
        settings.crossover,
        settings.mutation,
        not settings.local_search,
    )
    if not len(model.terms):  # Any teams will do, and an enumeration would ignore the seed.
        return "ga"
    if not any(about_evolution) and seconds_to_try(model) <= min(QUICK_SECONDS, settings.time or 1):
        return "exhaustive"
    return "nsga2" if criteria > 1 else "ga"
