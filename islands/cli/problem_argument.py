"""What the PROBLEM argument names: a problem file, a table with goals as flags, or pymoo's."""

import tempfile
from pathlib import Path
from typing import Any

from islands.pymoo_bridge.user_problem import lookup
from islands.runs.problem_kinds import find_problem, team_problem
from islands.scoring import download
from problems.errors import InputError
from problems.loading import build
from problems.problem import Problem
from problems.proposal import propose
from problems.spec.input_files import TABLE_SUFFIXES
from tracking.storage.locations import local_path, shown

BY_COLUMN = ("mix", "alike", "distinct", "narrow", "balance")
FIT = "fit"  # the criteria given as flags add up to this one objective


def problem_from(argument: str, flags: dict[str, Any]) -> Any:
    """The problem that the argument names. `flags` are the options that set a table's goals."""
    given = {name: value for name, value in flags.items() if value is not None}
    path = local_path(argument)
    if path is None:
        return _from_remote_table(argument, given) if given else team_problem(argument)
    is_name = lookup.REFERENCE.fullmatch(argument) or lookup.NAME.fullmatch(argument)
    if (is_name and not given and not path.exists()) or path.suffix == ".py":
        return find_problem(argument)
    if path.suffix.lower() == ".toml" or path.is_dir():
        if given:
            flag = next(iter(given))
            raise InputError(f"--{flag} is for a table. A problem file says this itself.", argument)
        return team_problem(path)
    if not path.exists():
        raise InputError("there is no such file.", str(path))
    return _from_table(path, given, str(path))


def problem_to_check(argument: str) -> tuple[Problem, list[str]]:
    """A team problem; or for a table the one that `init` proposes, with notes on its guesses."""
    path = local_path(argument)
    if path is None or path.suffix.lower() not in TABLE_SUFFIXES:
        return team_problem(argument), []
    proposal = propose({"file": path.name}, path.parent)
    return build(proposal.description, path.parent), proposal.summary.notes


def _from_remote_table(uri: str, flags: dict[str, Any]) -> Any:
    file = download(uri)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, Path(file.name).name)
        path.write_bytes(file.content)
        return _from_table(path, flags, shown(uri))


def _from_table(path: Path, flags: dict[str, Any], label: str) -> Any:
    if "size" not in flags and "count" not in flags:
        raise InputError("say how to split it: give --size N or --count N.", label)
    objectives = [
        {"name": FIT, "kind": kind, "column": column}
        for kind in BY_COLUMN
        for column in flags.get(kind, ())
    ]
    if len(objectives) == 1:
        del objectives[0]["name"]
    if "likes" in flags or "dislikes" in flags:
        wishes = {"likes": flags.get("likes"), "dislikes": flags.get("dislikes")}
        objectives.append(
            {"kind": "cohesion", **wishes, "avoid_first": "dislikes" in flags or None}
        )
    description = {
        "people": {
            "file": path.name,
            **{key: flags.get(key) for key in ("id", "sheet", "header")},
            "repeats": flags.get("repeats", "ask"),
        },
        "teams": {key: flags.get(key) for key in ("size", "spare", "count", "within", "rounds")},
        "objective": objectives,
    }
    return build(description, path.parent, path.name.split(".")[0] or "teams")
