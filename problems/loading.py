"""Builds a `Problem` from a problem file, or from the same structure in Python."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from problems.context import ProblemContext
from problems.feasibility.contradictions import check_rules
from problems.model import build_model
from problems.objectives import addends, objectives
from problems.objectives.avoiding import avoidance_rules
from problems.objectives.registry import OBJECTIVE_SPECS
from problems.objectives.rules import Rule, read_rules, rule_term
from problems.problem import Objective, Problem
from problems.spec.input_files import Sources


def load(path: Path | str) -> Problem:
    r"""Read a problem file and the data that it names.

    Parameters
    ----------
    path : Path or str
        A problem file in TOML. The file names in it are relative to its folder.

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
    return _read_and_check(Sources.from_file(Path(path)))


def build(
    description: Mapping[str, Any], folder: Path | str = ".", name: str = "problem"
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
    return _read_and_check(Sources.from_description(description, Path(folder), name))


def rebuild(files: Mapping[str, bytes]) -> Problem:
    """Build a problem again from its `inputs.files`, without reading the original files."""
    return _read_and_check(Sources.from_stored(files))


def _read_and_check(sources: Sources) -> Problem:
    context = ProblemContext(sources, OBJECTIVE_SPECS)
    rules = read_rules(context)
    check_rules(rules, context)
    _note_unused(context)
    if not (rules or context.spec.objectives):
        context.roster.notes.append(
            "There is no objective and no rule, so the teams are drawn at random. The same seed "
            "draws the same teams; give another for a new draw."
        )
    return assemble(context, rules)


def assemble(
    context: ProblemContext, rules: list[Rule], known: tuple[Objective, ...] | None = None
) -> Problem:
    """Build the model and the `Problem` on the context's seats.

    `known` gives objectives whose bounds are kept, instead of being worked out for these seats.
    """
    seating, roster = context.seating, context.roster
    parts = addends(context)
    avoiding = avoidance_rules(context, other_rules=bool(rules))
    count = len({part.objective for part in parts})
    model = build_model(
        people=len(seating.eligible),
        pools=[context.in_model(pool.people) for pool in seating.pools],
        teams=seating.teams,
        terms=[
            *(part.term for part in parts),
            *(rule_term(rule, context).replace(target=count) for rule in rules),
            *(part.term.replace(target=count) for part in avoiding),
        ],
        objectives=count,
        place_everyone=seating.place_everyone,
    )
    earlier = context.earlier and context.for_model(context.earlier.teams).clip(min=-1).astype(
        np.int32
    )
    return Problem(
        name=context.sources.name,
        model=model,
        ids=tuple(roster.ids),
        people=roster.shown(context.private_columns()),
        eligible=seating.eligible,
        team_names=tuple(seating.names),
        seat_roles=tuple(
            role for team in seating.teams for role in team.roles or [""] * len(team.pools)
        ),
        objectives=objectives(model, parts) if known is None else known,
        term_labels=(
            *(part.label for part in parts),
            *(rule.label for rule in rules),
            *(part.label for part in avoiding),
        ),
        notes=tuple(context.notes()),
        unreachable=context.costs_read.unreachable_pairs if context.costs_read else None,
        inputs=context.sources.inputs(),
        earlier=earlier,
    )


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
