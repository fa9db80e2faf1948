"""Builds a `Problem` from a problem file, or from the same structure in Python."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from problems.assembly import assemble
from problems.context import ProblemContext
from problems.feasibility.contradictions import check_rules
from problems.feasibility.most_teams import check_shared_rules
from problems.objectives.registry import OBJECTIVE_SPECS
from problems.objectives.rules import read_rules
from problems.problem import Problem
from problems.spec.input_files import Sources


def load(path: Path | str, *, allow_code: bool = True) -> Problem:
    r"""Read a problem file and the data that it names.

    Parameters
    ----------
    path : Path or str
        A problem file in TOML. The file names in it are relative to its folder.
    allow_code : bool, default True
        False refuses a `custom` objective, and so runs no code that the file names.

    Returns
    -------
    Problem
        The checked problem, ready for `solve` or `score`. Its `notes` say what was skipped or
        assumed in the data.

    Raises
    ------
    InputError
        If a file is missing or invalid, or if the sizes and rules provably cannot be met.

    Examples
    --------
    >>> from pathlib import Path
    >>> import islands
    >>> _ = Path("people.csv").write_text("id,age\nAnn,21\nBo,34\nCy,25\nDi,30\n")
    >>> _ = Path("class.toml").write_text('''
    ... people = { file = "people.csv" }
    ... teams = { size = 2 }
    ... objective = [{ kind = "balance", column = "age" }]
    ... ''')
    >>> problem = islands.load("class.toml")
    >>> problem.name, problem.ids
    ('class', ('Ann', 'Bo', 'Cy', 'Di'))
    """
    return _read_and_check(Sources.from_file(Path(path)), allow_code)


def build(
    description: Mapping[str, Any],
    folder: Path | str = ".",
    name: str = "problem",
    *,
    allow_code: bool = True,
) -> Problem:
    """Build a problem in Python, from the same structure that a problem file has.

    Parameters
    ----------
    description : mapping
        The tables of a problem file, such as `people`, `teams` and `objective`. A DataFrame may
        stand for any file, a networkx graph for `ties` and an array for `matrix` or `quotas`. A
        key whose value is None counts as not given.
    folder : Path or str, default "."
        The folder that file names are relative to.
    name : str, default "problem"
        The problem's name in reports and in MLflow.
    allow_code : bool, default True
        False refuses a `custom` objective, and so runs no code that the description names.

    Returns
    -------
    Problem
        The checked problem, ready for `solve` or `score`.

    Raises
    ------
    InputError
        If the description or its data is invalid, or if the sizes and rules provably cannot be met.

    Examples
    --------
    >>> import pandas as pd
    >>> import islands
    >>> people = pd.DataFrame({"id": ["Ann", "Bo", "Cy", "Di"], "age": [21, 34, 25, 30]})
    >>> problem = islands.build({
    ...     "people": {"file": people},
    ...     "teams": {"size": 2},
    ...     "objective": [{"name": "ages", "kind": "balance", "column": "age"}],
    ... })
    >>> problem.team_names
    ('Team 1', 'Team 2')
    """
    return _read_and_check(Sources.from_description(description, Path(folder), name), allow_code)


def rebuild(files: Mapping[str, bytes]) -> Problem:
    """Build a problem again from its `inputs.files`, without reading the original files.

    This runs no function of a `custom` objective, but scoring the problem does.
    """
    return _read_and_check(Sources.from_stored(files))


def _read_and_check(sources: Sources, allow_code: bool = True) -> Problem:
    if not allow_code:
        sources.refuse_code()
    return checked_problem(ProblemContext(sources, OBJECTIVE_SPECS))


def checked_problem(context: ProblemContext) -> Problem:
    """The problem of input that has been read. Raises `InputError` if its rules cannot hold."""
    rules = read_rules(context)
    if context.most_teams.max() > 1:
        check_shared_rules(rules, context)
    else:
        check_rules(rules, context)
    _note_unused(context)
    if not (rules or context.spec.objectives):
        context.roster.notes.append(
            "There is no objective and no rule, so the teams are drawn at random. The same seed "
            "draws the same teams; give another for a new draw."
        )
    return assemble(context, rules)


def _note_unused(context: ProblemContext) -> None:
    """Note any data that nothing uses. It is no error, as users switch objectives on and off."""
    description = context.spec
    kinds = {goal.kind for goal in description.objectives}
    teams, network = description.named_teams, description.network
    by_scores = bool(kinds & {"depth", "breadth"})
    by_skills = by_scores or "trust" in kinds
    by_skills |= any(team.roles or team.min_total or team.max_total for team in teams)
    gives_skills = network and network.history and not description.skills and by_skills
    for unused, what in (
        (network and "communication" not in kinds and not gives_skills, "[network]"),
        (description.skills and not by_skills, "[skills]"),
        (any(team.skills for team in teams) and not by_scores, "the teams' `skills`"),
    ):
        if unused:
            context.roster.notes.append(f"No objective or rule uses {what}.")
