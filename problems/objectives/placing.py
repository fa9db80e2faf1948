"""Objectives over which team each person is in."""

from typing import Any

import numpy as np
from scipy import sparse

from problems.context import ProblemContext
from problems.jit.arrays import Floats, Longs
from problems.model import terms
from problems.objectives.kind import ObjectiveKind, Part
from problems.objectives.preferences import read_preferences
from problems.spec.allocation import ChoicesSpec
from problems.spec.criteria import ObjectiveSpec
from problems.teams.replan import NEW


def choices(spec: ChoicesSpec, context: ProblemContext) -> list[Part]:
    """The sum of the ranks, from 0, that people gave to the teams they are in.

    With ratings, it is how far each falls short of that person's highest. Someone who chose nothing
    takes no part. The term's `rows` hold the rank of each of its `items`, for the results.
    """
    wanted = read_preferences(spec, context)
    kept = np.isin(wanted.people, context.seating.eligible)
    people, teams = context.in_model(wanted.people[kept]), wanted.teams[kept]
    savings = by_team(people, teams, -wanted.savings[kept], context)
    term = terms.places(context.for_model(wanted.otherwise), savings)
    return [Part(term.replace(rows=wanted.ranks[kept]), "choices")]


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


CHOICES = ObjectiveKind("choices", ChoicesSpec, choices)
MOVES = ObjectiveKind("moves", ObjectiveSpec, moves)
