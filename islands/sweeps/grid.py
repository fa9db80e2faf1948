"""The grid file, and the configurations that it stands for."""

import itertools
import math
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from islands.engine.settings import BUDGETS, PLACEMENT, Settings
from islands.runs.problem_kinds import algorithm_names
from islands.sweeps.grid_algorithms import GridAlgorithm, GridAlgorithms
from problems.errors import InputError, suggestion
from problems.spec.toml_parsing import check_toml_nesting

FORMAT = 1
NOT_IN_A_GRID = {
    "seed": "give `seeds` at the top of the grid instead.",
    "log_teams": "a sweep keeps no teams.",
    **dict.fromkeys(PLACEMENT, "it does not change what is found, so it is given to `sweep`."),
}


class Configuration(NamedTuple):
    """One variant with one value of each axis."""

    name: str
    levels: dict[str, str]  # the variant's name and each axis's value, as text
    settings: dict[str, Any]

    def algorithms(self) -> tuple[Any, dict[str, Any]]:
        """The setting `algorithm` in names alone, and the user's objects by those names."""
        given = self.settings.get("algorithm")
        if any(isinstance(each, GridAlgorithm) for each in as_list(given)):
            objects = (e.algorithm if isinstance(e, GridAlgorithm) else e for e in as_list(given))
            return algorithm_names(list(objects))
        return given, {}


class Grid(BaseModel):
    """The checked content of a grid file. docs/sweeps.md describes each key."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True)

    format: int
    name: Annotated[str, Field(min_length=1)]
    problems: Annotated[list[str], BeforeValidator(lambda given: as_list(given))] = []
    generate: list[dict[str, Any]] = []
    seeds: Any = 10
    measure: str | None = None
    most_cells: Annotated[int, Field(ge=1)] = 10_000
    settings: dict[str, Any] = {}
    axes: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}
    variant: list[dict[str, Any]] = []

    def size(self) -> int:
        """How many configurations there are, without listing them."""
        return max(len(self.variant), 1) * math.prod(map(len, self.axes.values()))

    def configurations(self) -> list[Configuration]:
        """Every configuration in the file's order, with the last axis changing fastest."""
        found = []
        for variant, *values in itertools.product(self.variant or [{}], *self.axes.values()):
            chosen = dict(zip(self.axes, values, strict=True))
            levels = {axis: as_text(value) for axis, value in chosen.items()}
            words = [f"{axis}={level}" for axis, level in levels.items()]
            if variant:
                levels, words = {"variant": variant["name"], **levels}, [variant["name"], *words]
            own = {key: value for key, value in variant.items() if key != "name"} | chosen
            replaced = BUDGETS if own.keys() & BUDGETS else ()
            fixed = {key: value for key, value in self.settings.items() if key not in replaced}
            found.append(Configuration(", ".join(words) or "all", levels, fixed | own))
        return found


def as_list(given: Any) -> list[Any]:
    """The values as a list. A single value becomes a list of one."""
    return list(given) if isinstance(given, list | tuple | range) else [given]


def as_text(value: Any) -> str:
    """A setting's value, much as the command line takes it."""
    if isinstance(value, Mapping):
        return ",".join(f"{name}={as_text(item)}" for name, item in value.items())
    if isinstance(value, list | tuple):
        return ",".join(map(as_text, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def seeds_from(given: Any, file: str | None) -> range | list[int]:
    """The seeds, from a list of them or from a count, which stands for 0, 1, 2 and so on."""
    if type(given) is int and 1 <= given < 2**31:
        return range(given)
    seeds = list(given) if isinstance(given, list | tuple | range) else []
    if not seeds or any(type(seed) is not int or seed < 0 for seed in seeds):
        cause = f"give a count from 1, or a list of whole numbers from 0, not {given!r}."
        raise InputError(cause, file, "seeds")
    check_distinct(map(str, seeds), file, "seeds")
    return seeds


def check_distinct(names: Iterable[str], file: str | None, place: str) -> None:
    """Refuse a name that is repeated, since the same runs would then count twice."""
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"{name} is given twice.", file, place)
        seen.add(name)


def read_grid(source: str | Path | Mapping[str, Any]) -> tuple[Grid, str | None, Path]:
    """The checked grid, its file's name if it has one, and the folder that its paths start from."""
    if isinstance(source, Mapping):
        return _checked({"format": FORMAT, "name": "grid", **source}, None, Path()), None, Path()
    path = Path(source)
    try:
        text = path.read_text("utf-8-sig")
        check_toml_nesting(text, path.name)
        content = tomllib.loads(text)
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}.", str(path)) from None
    except UnicodeDecodeError:
        raise InputError("a grid is TOML text, saved as UTF-8.", path.name) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"this is not valid TOML: {error}.", path.name) from None
    return _checked({"name": path.stem, **content}, path.name, path.parent), path.name, path.parent


def _checked(content: dict[str, Any], file: str | None, folder: Path) -> Grid:
    if content.get("format", FORMAT) != FORMAT:
        raise InputError(f"it has format {content['format']!r}; this version reads {FORMAT}.", file)
    if "format" not in content:
        raise InputError(f"a grid begins with `format = {FORMAT}`.", file)
    for key in content.keys() - Grid.model_fields.keys():
        hint = suggestion(str(key), Grid.model_fields)
        if key in Settings.model_fields.keys() - NOT_IN_A_GRID.keys():
            hint = "It belongs under [settings] or [axes]."
        raise InputError(f"a grid has no key {key!r}. {hint}", file)
    try:
        grid = Grid(**content)
    except ValidationError as error:
        fault = error.errors()[0]
        need = fault["msg"].replace("Input should", "it should").replace("List should", "it should")
        raise InputError(f"{need}.", file, ".".join(map(str, fault["loc"]))) from None
    _check_settings(grid.settings, {}, file, "[settings]")
    _check_settings(grid.axes, grid.settings, file, "[axes]")
    grid = _with_algorithms(grid, GridAlgorithms(folder, file))
    for axis, values in grid.axes.items():
        check_distinct(map(as_text, values), file, f"axes.{axis}")
    for number, variant in enumerate(grid.variant, 1):
        if not isinstance(variant.get("name"), str) or not variant["name"]:
            raise InputError("it needs a name, as text.", file, f"[[variant]] {number}")
        _check_settings(variant.keys() - {"name"}, grid.axes, file, f"[[variant]] {number}")
    check_distinct((repr(variant["name"]) for variant in grid.variant), file, "[[variant]]")
    return grid


def _with_algorithms(grid: Grid, algorithms: GridAlgorithms) -> Grid:
    """The grid with a `GridAlgorithm` for each algorithm object and each reference to one."""

    def resolved(table: dict[str, Any], place: str) -> dict[str, Any]:
        if "algorithm" not in table:
            return table
        return table | {"algorithm": algorithms.resolved(table["algorithm"], place)}

    axes = dict(grid.axes)
    if "algorithm" in axes:
        axes["algorithm"] = [algorithms.resolved(v, "axes.algorithm") for v in axes["algorithm"]]
    variants = [resolved(each, f"[[variant]] {n}") for n, each in enumerate(grid.variant, 1)]
    changes = {"settings": resolved(grid.settings, "[settings]"), "axes": axes, "variant": variants}
    algorithms.label_objects()
    return grid.model_copy(update=changes)


def _check_settings(
    keys: Iterable[str], elsewhere: Mapping[str, Any], file: str | None, place: str
) -> None:
    for key in keys:
        if key in NOT_IN_A_GRID:
            raise InputError(f"{key} cannot stand here: {NOT_IN_A_GRID[key]}", file, place)
        if key in Grid.model_fields:
            raise InputError(f"{key} belongs at the top, before any table.", file, place)
        if key not in Settings.model_fields:
            known = (name for name in Settings.model_fields if name not in NOT_IN_A_GRID)
            raise InputError(f"there is no setting {key!r}. {suggestion(key, known)}", file, place)
        if key in elsewhere:
            raise InputError(f"{key} cannot be both fixed and an axis.", file, place)
