"""Making the choices that the settings leave open, and refusing those that cannot work."""

import math

from islands.engine.settings import Settings
from islands.teams import work_budget
from islands.teams.algorithms import ALGORITHMS, RUN_ALONE
from islands.teams.algorithms.exhaustive import count_choices, seconds_to_try
from problems.errors import InputError, suggestion
from problems.model import Model

QUICK_SECONDS = 1.0  # trying everything is chosen unasked if it takes no longer than this
LONGEST_SECONDS = 4 * 3600  # and refused beyond this, unless more time is given
# Under a budget of generations an epoch has at most this many, so that the papers' 50 see some
# migration. It does not depend on the size of the budget, which a resume may change.
MOST_GENERATIONS = 10
MIGRANT_SEATS = 50_000  # fewer migrants travel when solutions are very large


def planned(settings: Settings, model: Model, criteria: int, cores: int) -> Settings:
    """The settings with algorithm, islands and migration filled in."""
    algorithm = settings.algorithm or (_suitable(settings, model, criteria),)
    for name in algorithm:
        if name not in ALGORITHMS:
            raise InputError(f"There is no algorithm {name!r}. {suggestion(name, ALGORITHMS)}")
        if name in RUN_ALONE and len(algorithm) > 1:
            raise InputError(f"The algorithm {name} runs alone; it cannot share the islands.")
    interval = work_budget.GENERATIONS
    if not settings.local_search and algorithm[0] not in ("exhaustive", "graph"):
        largest = max(ALGORITHMS[name].published_size(model) for name in algorithm)
        interval = work_budget.plain_generations(model, settings.population or largest)
    if settings.generations:
        interval = min(interval, MOST_GENERATIONS)
    islands = settings.island_count(cores)
    # A front gains from every island having all of it. One best solution needs variety more.
    topology, migrants = ("ring", 8) if criteria <= 1 else ("full" if islands <= 8 else "torus", 64)
    migrants = min(migrants, max(MIGRANT_SEATS // len(model.seat_team), 4))
    choices = {
        "algorithm": algorithm,
        "islands": islands,
        "topology": settings.topology or topology,
        "migration_interval": settings.migration_interval or interval,
        "migrants": migrants if settings.migrants is None else settings.migrants,
    }
    if algorithm[0] in ("exhaustive", "graph"):  # these share out a list of work, in step
        choices |= {"migration": "sync", "topology": "none"}
    return settings.changed(choices)


def choices_in_words(model: Model) -> str:
    """How many solutions `exhaustive` has to try, as in "1,200 choices"."""
    count = count_choices(model)
    amount = (
        f"{count:,.0f}" if count < 1e15 else f"{count:.1e}" if count < math.inf else "countless"
    )
    return f"{amount} {'choice' if count == 1 else 'choices'}"


def check_exhaustive(settings: Settings, model: Model, cores: int) -> None:
    """Refuse an enumeration that cannot finish."""
    # The estimate is rough, so only what is far beyond a given time is refused.
    if seconds_to_try(model) / cores > (10 * settings.time if settings.time else LONGEST_SECONDS):
        raise InputError(
            f"exhaustive would have to try {choices_in_words(model)}, which cannot finish in "
            f"{f'{settings.time:g} seconds' if settings.time else 'hours'}. "
            "Leave out --algorithm to search instead."
        )


def _suitable(settings: Settings, model: Model, criteria: int) -> str:
    about_evolution = (
        settings.epochs,
        settings.generations,
        settings.evaluations,
        settings.population,
        settings.crossover,
        settings.mutation,
        not settings.local_search,
    )
    if not any(about_evolution) and seconds_to_try(model) <= min(QUICK_SECONDS, settings.time or 1):
        return "exhaustive"
    return "nsga2" if criteria > 1 else "ga"
