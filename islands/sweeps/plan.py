"""From a grid to its cells. All that can be wrong with the input is found here."""

import hashlib
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from islands.engine.adapter import UnsuitableAlgorithm
from islands.engine.settings import Settings, settings_from
from islands.runs.outcome import code_hash
from islands.runs.problem_kinds import adapter_for
from islands.sweeps.cells import Cell, Trial, digest, measures_of
from islands.sweeps.grid import (
    Configuration,
    Grid,
    as_list,
    check_distinct,
    read_grid,
    seeds_from,
)
from islands.sweeps.grid_problems import GridProblem, generated_problems, listed_problems
from islands.sweeps.worker import CORES, has_fixed_scale
from problems.errors import InputError, suggestion
from problems.problem import Problem
from problems.wording import counted


@dataclass(frozen=True)
class Plan:
    """All that a sweep will run, checked and with its problems read."""

    name: str
    measure: str
    problems: list[str]
    configurations: list[Configuration]
    seeds: list[int]
    trials: list[Trial]
    cells: list[Cell]  # seed by seed, so that a sweep that is stopped early is still balanced


def plan_sweep(source: str | Path | Mapping[str, Any], given: Any, seeds: Any) -> Plan:
    """Read a grid and list its cells. `given` problems and `seeds` replace its own unless None."""
    grid, file, folder = read_grid(source)
    seeds = seeds_from(grid.seeds, file) if seeds is None else seeds_from(seeds, None)
    _check_size(grid, 1, len(seeds), file)
    configurations = grid.configurations()
    for configuration in configurations:
        _settings(configuration, None, file)
    with tempfile.TemporaryDirectory() as scratch:
        if given is None:
            entries = listed_problems(grid.problems, folder)
            entries += generated_problems(grid.generate, Path(scratch), file)
        else:
            entries = listed_problems(as_list(given), Path())
        if not entries:
            raise InputError("there are no problems. Give `problems` or [[generate]].", file)
        check_distinct((f"the problem {entry.name}" for entry in entries), file, "problems")
        _check_size(grid, len(entries), len(seeds), file)
        trials = [_trial(entry, each, file) for entry in entries for each in configurations]
    if all(trial.refusal for trial in trials):
        raise InputError(f"every cell is refused. The first: {trials[0].refusal}", file)
    measure, cells = _measure(grid.measure, trials, file), _cells(trials, seeds)
    problems = [entry.name for entry in entries]
    return Plan(grid.name, measure, problems, configurations, list(seeds), trials, cells)


def _check_size(grid: Grid, problems: int, seeds: int, file: str | None) -> None:
    if (count := grid.size() * problems * seeds) > grid.most_cells:
        factors = f"{counted(grid.size(), 'configuration')} and {counted(seeds, 'seed')}"
        where = f" on {problems:,} problems" if problems > 1 else " on each problem"
        raise InputError(
            f"{factors} make {count:,} cells{where}. If you mean to run over "
            f"{grid.most_cells:,}, raise `most_cells`.",
            file,
        )


def _settings(configuration: Configuration, problem: Any, file: str | None) -> Settings:
    given = configuration.settings | {"algorithm": configuration.algorithms()[0]}
    if given.get("mutation") == "1/n":
        given["mutation"] = 1 if problem is None else 1 / _variable_count(problem)
    try:
        return settings_from(given)
    except InputError as error:
        raise InputError(
            error.cause, file, configuration.name if configuration.levels else None
        ) from None


def _variable_count(problem: Any) -> int:
    """How many people or variables there are."""
    if isinstance(problem, Problem):
        return problem.model.people
    return int(problem.code.problem.n_var)


def _trial(entry: GridProblem, configuration: Configuration, file: str | None) -> Trial:
    """Plan one trial. It is marked refused if its algorithm is unsuitable; other faults raise."""
    problem = entry.read(configuration.algorithms()[1])
    settings = _settings(configuration, problem, file)
    try:
        adapter = adapter_for(problem, settings, CORES)
    except InputError as error:
        raise InputError(str(error), file, f"{configuration.name} on {entry.name}") from None
    try:
        adapter.check_can_finish(CORES)
    except UnsuitableAlgorithm as error:
        return Trial(entry, configuration, problem, settings, adapter, error.reason)
    return Trial(entry, configuration, problem, settings, adapter, None)


def _cells(trials: list[Trial], seeds: Iterable[int]) -> list[Cell]:
    read = {id(trial.accepted): trial.accepted for trial in trials}
    inputs = {number: _input_key(problem) for number, problem in read.items()}
    return [
        Cell(trial, seed, digest([inputs[id(trial.accepted)], trial.chosen, seed, code_hash()]))
        for seed in seeds
        for trial in trials
    ]


def _input_key(problem: Any) -> str:
    """A hash of the input, without the random id that cloudpickle gives to a user's class."""
    contents = (
        re.sub(rb"\x8c\x20[0-9a-f]{32}\x94", b"", content) if name.endswith(".pickle") else content
        for name, content in sorted(problem.inputs.files.items())
    )
    box = [] if isinstance(problem, Problem) else problem.description.objectives
    return digest([repr(box), *(hashlib.sha256(content).hexdigest() for content in contents)])


def _measure(asked: str | None, trials: Sequence[Trial], file: str | None) -> str:
    """Check the measure asked for, or choose one.

    The compromise distance cannot be compared between runs if each scales it by its own front.
    """
    running = [trial for trial in trials if not trial.refusal]
    if asked is None:
        wanted = any(trial.adapter.settings.compromise for trial in running)
        fixed = all(has_fixed_scale(trial.adapter) for trial in running)
        return "compromise" if wanted and fixed else "hypervolume"
    for trial in running:
        if asked not in (known := measures_of(trial.adapter)):
            cause = f"{trial.problem.name} has no measure {asked!r}. {suggestion(asked, known)}"
            raise InputError(cause, file, "measure")
        if asked == "compromise" and not has_fixed_scale(trial.adapter):
            cause = (
                f"on {trial.problem.name} each run scales the compromise distance by its own "
                "front, so runs cannot be compared by it. Use hypervolume."
            )
            raise InputError(cause, file, "measure")
    return asked
