"""From a problem file, or the same structure in Python, to a `Problem`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from problems.context import ProblemContext
from problems.feasibility.contradictions import check_rules
from problems.jit.arrays import Ints
from problems.model import build_model
from problems.objectives import addends, objectives
from problems.objectives.rules import Bond, Bound, read_rules, rule_term
from problems.problem import Objective, Problem
from problems.spec.sources import Sources


def load(path: Path | str) -> Problem:
    """Read a problem file. Anything wrong with it or its data is an `InputError`."""
    return _checked(Sources.from_file(Path(path)))


def build(
    description: Mapping[str, Any], folder: Path | str = ".", name: str = "problem"
) -> Problem:
    """Build a problem from the structure of a problem file. File names are relative to `folder`.

    A DataFrame may stand for any file, a networkx graph for `ties` and an array for `matrix` or
    `quotas`. A key whose value is None counts as not given.
    """
    return _checked(Sources.from_description(description, Path(folder), name))


def rebuild(files: Mapping[str, bytes]) -> Problem:
    """The problem whose `inputs.files` these are, without any of the original files."""
    return _checked(Sources.from_stored(files))


def earlier_teams(problem: Problem) -> Ints | None:
    """In a replan, each model person's earlier team, or -1 if they had none or it is no more."""
    return problem.earlier


def _checked(sources: Sources) -> Problem:
    context = ProblemContext(sources)
    rules = read_rules(context)
    check_rules(rules, context)
    _note_unused(context)
    return assemble(context, rules)


def assemble(
    context: ProblemContext, rules: list[Bond | Bound], known: tuple[Objective, ...] | None = None
) -> Problem:
    """Lay out the model on the setting's seats. `known` objectives keep their bounds."""
    seating, roster = context.seating, context.roster
    parts = addends(context)
    count = len({part.objective for part in parts})
    model = build_model(
        people=len(seating.eligible),
        pools=[context.in_model(pool.people) for pool in seating.pools],
        teams=seating.teams,
        terms=[
            *(part.term for part in parts),
            *(rule_term(rule, context).replace(target=count) for rule in rules),
        ],
        objectives=count,
        place_everyone=seating.place_everyone,
    )
    earlier = context.earlier and context.own(context.earlier.teams).clip(min=-1).astype(np.int32)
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
        term_labels=(*(part.label for part in parts), *(rule.label for rule in rules)),
        notes=tuple(context.notes()),
        unreachable=context.costs_read.unreachable_pairs if context.costs_read else None,
        inputs=context.sources.inputs(),
        earlier=earlier,
    )


def _note_unused(context: ProblemContext) -> None:
    """Data with no objective to use it is not wrong, as objectives come and go, but is told."""
    description = context.description
    kinds = {goal.kind for goal in description.goals}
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
