"""The kinds of problem that can be searched, and how each becomes a `ProblemAdapter`."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from islands.engine.adapter import ProblemAdapter
from islands.engine.settings import Settings
from islands.pymoo_bridge.adapter import PymooAdapter
from islands.pymoo_bridge.storage.packed_problem import KIND as PYMOO
from islands.pymoo_bridge.storage.packed_problem import PackedProblem
from islands.pymoo_bridge.user_problem import lookup
from islands.teams.adapter import TeamAdapter
from problems.assignments.start import Start
from problems.errors import InputError
from problems.loading import load, rebuild
from problems.problem import Problem
from tracking.storage.checkpoints import load_inputs
from tracking.storage.folder import RunFolder
from tracking.storage.locations import local_path


def algorithm_names(algorithm: Any) -> tuple[Any, dict[str, Any]]:
    """The setting `algorithm` with a name in place of each object, and the objects by name."""
    if algorithm is None or isinstance(algorithm, str):
        return algorithm, {}
    names, objects = list[str](), dict[str, Any]()
    for each in algorithm if isinstance(algorithm, list | tuple) else [algorithm]:
        name = each if isinstance(each, str) else type(each).__name__
        if not isinstance(each, str):
            name += f"-{len(names) + 1}" if name in objects else ""
            objects[name] = each
        names.append(name)
    return names, objects


def accept_problem(problem: Any, algorithms: Mapping[str, Any]) -> Problem | PackedProblem:
    """Read or pack what the user gave, once, so that `adapter_for` can plan it cheaply.

    A string is the path of a problem file, or else names a pymoo problem. `algorithms` holds
    the user's pymoo algorithm objects by name, which are packed with the problem.
    """
    if isinstance(problem, str | Path):
        problem = find_problem(problem)
    if isinstance(problem, Problem) and algorithms:
        raise InputError(
            f"The algorithm for a team problem is a name, not a {next(iter(algorithms))}. "
            "To run a pymoo algorithm, solve islands.to_pymoo(problem)."
        )
    if isinstance(problem, Problem | PackedProblem):
        return problem
    pymoo = sys.modules.get("pymoo.core.problem")  # slow to import, and loaded if it is in use
    if pymoo and isinstance(problem, pymoo.Problem):
        from islands.pymoo_bridge.user_problem.packing import pack_problem

        return pack_problem(problem, algorithms)
    if isinstance(problem, type):
        raise InputError(f"Give an object such as {problem.__name__}(), not its class.")
    raise InputError(f"A {type(problem).__name__} is not a problem that can be solved.")


def find_problem(name: str | Path) -> Any:
    """The problem that a path, a run's URI, a pymoo name or `module:attribute` stands for."""
    path = local_path(name)
    if isinstance(name, str) and path and not path.exists():
        if lookup.REFERENCE.fullmatch(name):
            return lookup.problem_by_reference(name)
        if lookup.NAME.fullmatch(name):
            return lookup.problem_by_name(name)
    if path and path.suffix == ".py" and path.is_file():
        raise InputError(f"say which problem in it: {name}:NAME.", str(name))
    return team_problem(name)


def team_problem(location: str | Path) -> Problem:
    """Load a team problem from its file, a folder with problem.toml, or a stored run."""
    path = local_path(location)
    if path and not (path / "checkpoint").is_dir():
        return load(path / "problem.toml" if path.is_dir() else path)
    folder = RunFolder(location)
    if not path and RunFolder.holding(location)[1].lower().endswith(".toml"):
        cause = "a problem file must be on this machine, with the files that it names."
        raise InputError(cause, str(folder))
    files, manifest = load_inputs(folder)
    if manifest["kind"] != "teams":
        raise InputError("this run was not of a team problem.", str(folder))
    return rebuild(files)


def adapter_for(
    problem: Any, settings: Settings, cores: int, start: Start | None = None
) -> ProblemAdapter:
    """Plan a search: check the settings against the problem, and fill in those left open."""
    problem = accept_problem(problem, {})
    if isinstance(problem, Problem):
        return TeamAdapter(problem, settings, cores, start)
    return PymooAdapter(problem, settings, cores)


def rebuild_problem(kind: str, files: dict[str, bytes]) -> Problem | PackedProblem:
    """The problem of a run folder, from the `kind` and `inputs.files` that were stored."""
    return PackedProblem.from_files(files) if kind == PYMOO else rebuild(files)
