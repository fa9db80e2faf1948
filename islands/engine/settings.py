"""How a run searches. The words are the same in Python, on the command line and in a grid."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_validator,
)

from problems.errors import InputError, suggestion

USUAL_ISLANDS = 4
BUDGETS = ("time", "epochs", "generations", "evaluations")
# Where a run takes place has no effect on what it finds, so a resume may change these.
PLACEMENT = ("backend", "address", "patience", "mlflow", "experiment")


def _split(names: Any) -> Any:
    return [name.strip() for name in names.split(",")] if isinstance(names, str) else names


Names = Annotated[tuple[str, ...], BeforeValidator(_split), Field(min_length=1)]
Count = Annotated[int, Field(ge=1)]
Share = Annotated[float, Field(ge=0, le=1)]
Seconds = Annotated[float, Field(gt=0)]


class Settings(BaseModel):
    """None leaves a choice to the product. docs/settings.md describes each field."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    seed: Annotated[int, Field(ge=0)] = 0
    islands: Annotated[int, Field(ge=1, le=100_000)] | None = None
    algorithm: Names | None = None
    time: Seconds | None = None
    epochs: Count | None = None
    generations: Count | None = None
    evaluations: Count | None = None
    objectives: Names | None = None
    compromise: bool = False
    weights: dict[str, Annotated[float, Field(ge=0)]] | None = None
    local_search: bool = True
    front_size: Annotated[int, Field(ge=1, le=1_000_000)] = 1000
    population: Annotated[int, Field(ge=2, le=1_000_000)] | None = None
    crossover: Share | None = None
    mutation: Share | None = None
    topology: Literal["ring", "full", "torus", "random", "none"] | None = None
    migration: Literal["sync", "async"] = "sync"
    migration_interval: Count | None = None
    migrants: Annotated[int, Field(ge=0)] | None = None
    selection: Literal["best", "random"] = "best"
    replacement: Literal["worst", "random"] = "worst"
    backend: Literal["auto", "ray", "inline"] = "auto"
    address: str | None = None
    patience: Seconds | None = None
    mlflow: bool = True
    experiment: Annotated[str, Field(min_length=1)] | None = None
    log_teams: bool = False

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if len(given := [name for name in BUDGETS if getattr(self, name)]) > 1:
            raise ValueError(f"Give one budget, not both {given[0]} and {given[1]}.")
        if self.backend == "inline" and self.address:
            raise ValueError("An address needs the ray back end, not inline.")
        if self.crossover == 0 and self.mutation == 0:
            raise ValueError("With crossover and mutation both 0, no offspring would be new.")
        return self

    def changed(self, changes: Mapping[str, Any]) -> "Settings":
        """A checked copy with some fields changed."""
        return settings_from({**self.model_dump(), **changes})

    @property
    def has_budget(self) -> bool:
        """Whether the user has said how long to search."""
        return any(getattr(self, name) for name in BUDGETS)

    @property
    def migrates(self) -> bool:
        """Whether islands hear from each other at all."""
        return self.islands != 1 and self.topology != "none" and self.migrants != 0

    def algorithm_of(self, island: int) -> str:
        """The algorithms take turns over the islands."""
        assert self.algorithm
        return self.algorithm[island % len(self.algorithm)]

    def island_count(self, cores: int, least: int = USUAL_ISLANDS) -> int:
        """As given, or else a whole number for each core: at `least` so many, and one an algorithm.

        A budget of work must give the same answer on any machine, so it does not look at cores.
        """
        algorithms = len(self.algorithm or ())
        if self.islands and self.islands < algorithms:
            raise InputError(f"{algorithms} algorithms need as many islands.")
        if self.epochs or self.generations or self.evaluations:
            return self.islands or max(USUAL_ISLANDS, algorithms)
        return self.islands or -(-max(least, algorithms) // cores) * cores


def settings_from(given: Mapping[str, Any]) -> Settings:
    """Check settings, and say in a sentence what is wrong with them."""
    try:
        return Settings(**given)
    except ValidationError as error:
        fault = error.errors()[0]
    if not fault["loc"]:
        raise InputError(fault["msg"].removeprefix("Value error, "))
    name = str(fault["loc"][0])
    if fault["type"] == "extra_forbidden":
        raise InputError(f"There is no setting {name!r}. {suggestion(name, Settings.model_fields)}")
    need = fault["msg"].replace("Input should", "it should")
    raise InputError(f"The setting {name} cannot be {fault['input']!r}: {need}.")
