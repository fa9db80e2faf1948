"""What the PROBLEM argument names: a problem file, a table with goals as flags, or pymoo's."""

from pathlib import Path
from typing import Any

from islands.pymoo_bridge import finding
from problems.errors import InputError
from problems.loading import build, load, rebuild
from problems.problem import Problem
from tracking.checkpoints import load_inputs
from tracking.folder import RunFolder

BY_COLUMN = ("mix", "alike", "distinct", "narrow", "balance")
FIT = "fit"  # the criteria given as flags add up to this one objective


def problem_from(argument: str, flags: dict[str, Any]) -> Any:
    """`flags` holds the options that describe a table's problem, by name."""
    path, given = (
        Path(argument),
        {name: value for name, value in flags.items() if value is not None},
    )
    if not given and not path.exists():
        if finding.REFERENCE.fullmatch(argument):
            return finding.referred_to(argument)
        if finding.NAME.fullmatch(argument):
            return finding.named(argument)
    if path.suffix == ".py" and path.is_file():
        raise InputError(f"say which problem in it: {argument}:NAME.", argument)
    is_table = path.suffix.lower() != ".toml" and not path.is_dir()
    if given and not is_table:
        flag = next(iter(given))
        raise InputError(f"--{flag} is for a table. A problem file says this itself.", argument)
    if not is_table:
        return team_problem(path)
    return _from_table(path, given)


def team_problem(path: Path) -> Problem:
    """From a problem file, a folder that holds problem.toml, or the folder of a run."""
    if (path / "checkpoint").is_dir():
        files, manifest = load_inputs(RunFolder(path))
        if manifest["kind"] != "teams":
            raise InputError("this run was not of a team problem.", str(path))
        return rebuild(files)
    return load(path / "problem.toml" if path.is_dir() else path)


def _from_table(path: Path, flags: dict[str, Any]) -> Any:
    if not path.exists():
        raise InputError("there is no such file.", str(path))
    if "size" not in flags and "count" not in flags:
        raise InputError("say how to split it: give --size N or --count N.", str(path))
    objectives = [
        {"name": FIT, "kind": kind, "column": column}
        for kind in BY_COLUMN
        for column in flags.get(kind, ())
    ]
    if len(objectives) == 1:
        del objectives[0]["name"]
    if "likes" in flags or "dislikes" in flags:
        wishes = {"likes": flags.get("likes"), "dislikes": flags.get("dislikes")}
        objectives.append({"kind": "cohesion", **wishes})
    if not objectives:
        kinds = ", ".join(f"--{kind}" for kind in (*BY_COLUMN, "likes"))
        raise InputError(f"say what makes teams good: give a column to one of {kinds}.", str(path))
    description = {
        "people": {
            "file": path.name,
            **{key: flags.get(key) for key in ("id", "sheet", "repeats")},
        },
        "teams": {key: flags.get(key) for key in ("size", "count", "within")},
        "objective": objectives,
    }
    return build(description, path.parent, path.name.split(".")[0] or "teams")
