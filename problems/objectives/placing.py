"""Objectives over which team each person is in."""

from typing import Any

import numpy as np
from scipy import sparse

from problems.context import ProblemContext
from problems.errors import suggestion
from problems.jit.arrays import Floats, Longs
from problems.model import terms
from problems.objectives.kind import ObjectiveKind, Part
from problems.spec.criteria import ChoicesSpec, ObjectiveSpec
from problems.teams.replan import NEW


def choices(spec: ChoicesSpec, context: ProblemContext) -> list[Part]:
    """The sum of the ranks, from 0, that people gave to the teams they are in.

    A team that someone did not choose ranks after all of their choices. Someone who chose nothing
    takes no part, and a team that is chosen twice keeps its better rank.
    """
    chosen = np.column_stack([_teams_named(name, context) for name in spec.columns])
    chosen, unranked = context.for_model(chosen), len(spec.columns)
    for rank in range(1, unranked):
        chosen[(chosen[:, :rank] == chosen[:, [rank]]).any(axis=1), rank] = -1
    people, ranks = np.nonzero(chosen >= 0)
    savings = by_team(people, chosen[people, ranks], (ranks - unranked).astype(float), context)
    elsewhere = np.where((chosen >= 0).any(axis=1), float(unranked), 0.0)
    return [Part(terms.places(elsewhere, savings), "choices")]


def moves(spec: ObjectiveSpec, context: ProblemContext) -> list[Part]:
    """The number of people who had a team and are not in it now. Newcomers never count."""
    if context.earlier is None:
        raise spec.error("moves needs a [replan] with the earlier teams.")
    earlier = context.for_model(context.earlier.teams)
    people = np.flatnonzero(earlier >= 0)
    stays = by_team(people, earlier[people], -np.ones(len(people)), context)
    if context.seating.place_everyone or spec.over == "worst":
        return [Part(terms.places((earlier != NEW).astype(float), stays), "moves")]
    # No team can count someone who is left out, so count everyone and subtract those who stay.
    had_team = float((context.earlier.teams != NEW).sum())
    return [Part(terms.places(np.zeros(len(earlier)), stays).replace(constant=had_team), "moves")]


def by_team(people: Longs, teams: Longs, amounts: Floats, context: ProblemContext) -> Any:
    """A sparse table of the people in the model by the teams."""
    shape = (len(context.seating.eligible), len(context.seating.teams))
    return sparse.csr_array((amounts, (people, teams)), shape)


def _teams_named(name: str, context: ProblemContext) -> Longs:
    column, seating = context.column(name), context.seating
    codes, labels = column.codes()
    teams = [seating.find(label) for label in labels]
    if None in teams:
        code = teams.index(None)
        hint = "Name the teams with `names` under [teams]."
        hint = suggestion(labels[code], seating.names) if seating.named_by_user else hint
        raise column.error(f"there is no team {labels[code]!r}. {hint}", (codes == code).argmax())
    return np.array([*teams, -1])[codes]


CHOICES = ObjectiveKind("choices", ChoicesSpec, choices)
MOVES = ObjectiveKind("moves", ObjectiveSpec, moves)
