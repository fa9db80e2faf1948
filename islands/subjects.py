"""The kinds of problem that can be searched, and how each becomes a `Search`."""

from typing import Any

from islands.search import Search
from islands.settings import Settings
from islands.teams.search import TeamSearch
from problems.errors import InputError
from problems.loading import rebuild
from problems.problem import Problem


def search_for(problem: Any, settings: Settings, cores: int) -> Search:
    """Make every choice that the settings leave open, or refuse them."""
    if isinstance(problem, Problem):
        return TeamSearch(problem, settings, cores)
    raise InputError(f"A {type(problem).__name__} is not a problem that can be solved.")


def rebuilt(kind: str, files: dict[str, bytes]) -> Any:
    """The problem of a run folder, from the `kind` and `inputs.files` of its search."""
    return rebuild(files)
