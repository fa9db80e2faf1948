"""The problems of a sweep: files, pymoo's by name, objects, and generated ones."""

import glob
import inspect
import itertools
import math
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from islands.pymoo_bridge.storage.packed_problem import PackedProblem
from islands.pymoo_bridge.user_problem import lookup
from islands.runs.problem_kinds import accept_problem, find_problem
from islands.sweeps.grid import as_list, as_text, check_distinct
from islands.sweeps.grid_algorithms import located
from problems import generators
from problems.errors import InputError, suggestion
from problems.problem import Problem
from tracking.storage.locations import shown
from tracking.storage.uris import is_uri

KINDS = ("cohesion", "experts", "grouping", "roster", "squads")
MOST_GENERATED = 200  # the most sets of files from one [[generate]]


@dataclass
class GridProblem:
    """A problem, which is read only once the size of the sweep has been checked."""

    name: str
    source: Any  # a path, a name that `islands solve` takes, or the problem itself
    options: dict[str, Any] = field(default_factory=dict)  # that it was generated with
    # The problem as it was read for each set of algorithm objects, by their ids.
    _read: dict[tuple[object, ...], Any] = field(default_factory=dict, repr=False)

    def read(self, algorithms: Mapping[str, Any]) -> Any:
        """The problem with these algorithm objects, ready to be planned any number of times."""
        key = tuple((name, id(each)) for name, each in algorithms.items())
        if key not in self._read:
            try:
                self._read[key] = self._accepted(algorithms)
            except InputError as error:
                raise InputError(str(error), None, f"problem {self.name}") from None
        return self._read[key]

    def _accepted(self, algorithms: Mapping[str, Any]) -> Any:
        if isinstance(self.source, str | Path):
            self.source = find_problem(self.source)
        problem = self.source
        if algorithms and isinstance(problem, Problem):
            from islands.pymoo_bridge.team_problem.problem import TeamProblem

            problem = TeamProblem(problem)
        problem = accept_problem(problem, algorithms)
        first = next(iter(self._read.values()), None)
        if isinstance(first, PackedProblem) and isinstance(problem, PackedProblem):
            # The hypervolume's box may come from an algorithm's own samples, and all need the same.
            description = problem.description._replace(objectives=first.description.objectives)
            return replace(problem, description=description)
        return problem


def listed_problems(entries: Sequence[Any], folder: Path) -> list[GridProblem]:
    """The problems of a grid's list. A file is named by the shortest unique end of its path."""
    paths: dict[Path, Path] = {}
    others = []
    for entry in entries:
        if not isinstance(entry, str | Path):
            name = getattr(entry, "name", type(entry).__name__)
            others.append(GridProblem(str(name() if callable(name) else name), entry))
        elif is_uri(str(entry)):
            others.append(GridProblem(shown(entry), str(entry)))
        elif lookup.REFERENCE.fullmatch(str(entry)) and not (folder / entry).exists():
            others.append(GridProblem(str(entry), located(str(entry), folder)))
        elif found := _matches(str(entry), folder):
            paths |= {path.resolve(): path for path in found}
        else:
            others.append(GridProblem(str(entry), str(entry)))
    named = zip(_short_names(list(paths)), paths.values(), strict=True)
    return [*(GridProblem(name, path) for name, path in named), *others]


def _matches(entry: str, folder: Path) -> list[Path]:
    """The problem files that an entry stands for; none if it is a name and not a path."""
    entry = os.path.expanduser(entry)
    names = (
        [entry] if (folder / entry).exists() else glob.glob(entry, root_dir=folder, recursive=True)
    )
    paths = [folder / name for name in sorted(names)]
    paths = [path / "problem.toml" if (path / "problem.toml").exists() else path for path in paths]
    for path in paths:
        if path.suffix.lower() != ".toml" and not (path / "checkpoint").is_dir():
            cause = "this is neither a problem file nor a folder that holds problem.toml."
            raise InputError(cause, str(path))
    if not paths and (entry.lower().endswith(".toml") or set(entry) & set("/\\*?[")):
        raise InputError("no file matches this.", str(folder / entry))
    return paths


def _short_names(paths: list[Path]) -> list[str]:
    parts = [
        (path.parent if path.name == "problem.toml" else path.with_suffix("")).parts[1:]
        for path in paths
    ]
    endings = [["/".join(each[-depth:]) for depth in range(1, len(each) + 1)] for each in parts]
    uses = Counter(itertools.chain(*endings))
    return [
        next((name for name in names if uses[name] == 1 and not name.isdigit()), path.name)
        for names, path in zip(endings, paths, strict=True)
    ]


def generated_problems(
    entries: list[dict[str, Any]], scratch: Path, file: str | None
) -> Iterator[GridProblem]:
    """Write the problems of each [[generate]] under `scratch`: one for each mix of options."""
    for number, entry in enumerate(entries, 1):
        place = f"[[generate]] {number}"
        generator, choices = _generator(entry, file, place)
        # Between entries of one kind, the options that differ go into the names too.
        same_kind = [other for other in entries if other.get("kind") == entry["kind"]]
        distinguishing = [
            name
            for name, values in choices.items()
            if len(values) > 1 or any(other.get(name) != entry.get(name) for other in same_kind)
        ]
        for index, values in enumerate(itertools.product(*choices.values())):
            options = dict(zip(choices, values, strict=True))
            try:
                paths = generator(scratch / f"{number}-{index}" / entry["kind"], **options)
                picked = _picked(paths, entry.get("only"))
            except InputError as error:
                raise InputError(error.cause, file, place) from None
            for path in picked:
                words = [path.stem if len(paths) > 1 else entry["kind"]]
                words += [f"{name}={as_text(options[name])}" for name in distinguishing]
                yield GridProblem(" ".join(words), path, options)


def _generator(
    entry: dict[str, Any], file: str | None, place: str
) -> tuple[Callable[..., list[Path]], dict[str, list[Any]]]:
    """The function of an entry's kind, and the values of each option."""
    kind = entry.get("kind")
    if kind not in KINDS:
        cause = "it needs a kind." if kind is None else f"there is no kind {kind!r}."
        raise InputError(f"{cause} {suggestion(str(kind), KINDS)}", file, place)
    generator = getattr(generators, kind)
    known = list(inspect.signature(generator).parameters)[1:]
    choices = {"seed": [0]}
    for name in (name for name in entry if name not in ("kind", "only")):
        if name not in known:
            hint = suggestion(name, [*known, "only"])
            raise InputError(f"{kind} has no option {name!r}. {hint}", file, place)
        values = choices[name] = as_list(entry[name])
        if not values or not all(isinstance(value, str | int | float) for value in values):
            raise InputError(f"{name} needs a value, or a list of values.", file, place)
        check_distinct((f"{name} {value}" for value in values), file, place)
    if (count := math.prod(map(len, choices.values()))) > MOST_GENERATED:
        cause = f"its lists make {count:,} sets of problems, and {MOST_GENERATED} is the most."
        raise InputError(cause, file, place)
    return generator, choices


def _picked(paths: list[Path], only: Any) -> list[Path]:
    by_name = {path.stem: path for path in paths}
    names = list(by_name) if only is None else [str(name) for name in as_list(only)]
    for name in names:
        if name not in by_name:
            raise InputError(f"it makes no problem {name!r}. {suggestion(name, by_name)}")
    return [by_name[name] for name in names]
