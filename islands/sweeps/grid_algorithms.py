"""The pymoo algorithms in a grid, given as objects or as `module:attribute`, and their labels."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from islands.pymoo_bridge.algorithms.parameters import parameters_of
from islands.pymoo_bridge.user_problem import lookup
from problems.errors import InputError


@dataclass(eq=False)
class GridAlgorithm:
    """A user's algorithm object, with the label that it has in tables and in MLflow."""

    label: str
    algorithm: Any

    def __str__(self) -> str:
        return self.label


class GridAlgorithms:
    """Finds the algorithms of one grid, each once. `folder` is where its paths start."""

    def __init__(self, folder: Path, file: str | None) -> None:
        self._folder, self._file = folder, file
        self._referenced: dict[str, GridAlgorithm] = {}
        self._objects: dict[int, GridAlgorithm] = {}

    def resolved(self, setting: Any, place: str) -> Any:
        """A value of the setting `algorithm`, with a `GridAlgorithm` for each of the user's own."""
        if isinstance(setting, str) and ":" in setting:
            setting = [name.strip() for name in setting.split(",")]
        try:
            if isinstance(setting, list | tuple):
                return [self._resolved(each) for each in setting]
            return self._resolved(setting)
        except InputError as error:
            raise InputError(str(error), self._file, place) from None

    def label_objects(self) -> None:
        """Add to each class name the parameters in which the objects of that class differ."""
        by_class = defaultdict(list)
        for each in self._objects.values():
            by_class[type(each.algorithm).__name__].append(each)
        for name, rivals in by_class.items():
            parameters = [parameters_of(each.algorithm) for each in rivals]
            telling, labels = _telling_apart(parameters), list[str]()
            for each, own in zip(rivals, parameters, strict=True):
                words = ", ".join(f"{key}={own[key]}" for key in telling if key in own)
                labels.append(f"{name}({words})" if words else name)
                repeats = labels.count(labels[-1])
                each.label = labels[-1] + (f"-{repeats}" if repeats > 1 else "")

    def _resolved(self, given: Any) -> Any:
        if isinstance(given, str) and ":" in given:
            if given not in self._referenced:
                if not lookup.REFERENCE.fullmatch(given):
                    raise InputError(f"{given!r} should be module:attribute, or file.py:attribute.")
                found = lookup.problem_by_reference(located(given, self._folder))
                self._referenced[given] = GridAlgorithm(given, _checked(found))
            return self._referenced[given]
        if isinstance(given, str | int | float | list | dict | None):
            return given  # `Settings` checks these.
        return self._objects.setdefault(id(given), GridAlgorithm("", _checked(given)))


def located(reference: str, folder: Path) -> str:
    """`module:attribute` with the path of a module that is beside the grid, and not here."""
    place, _, attribute = reference.rpartition(":")
    file = place if place.endswith(".py") else f"{place}.py"
    if Path(file).exists() or not (folder / file).is_file():
        return reference
    return f"{folder / file}:{attribute}"


def _checked(algorithm: Any) -> Any:
    # pymoo is slow to import, and most grids do not need it.
    from islands.pymoo_bridge.algorithms.user_defined import check_runnable

    check_runnable(algorithm)
    return algorithm


def _telling_apart(rivals: list[dict[str, str]]) -> list[str]:
    """Few parameters that tell the rivals apart as well as all do. Earlier ones are preferred."""

    def kinds(names: Iterable[str]) -> int:
        return len({tuple(own.get(name) for name in names) for own in rivals})

    telling: list[str] = []
    for name in dict.fromkeys(name for own in rivals for name in own):
        if kinds([*telling, name]) > kinds(telling):
            telling.append(name)
    return telling
