"""Writes a model with linear objectives as an integer program over yes-or-no choices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from islands.engine.compromise import Compromise
from islands.teams.exact import scope
from islands.teams.exact.choices import (
    NO_SEAT,
    Choices,
    Rows,
    amounts_of,
    blocks,
    choices_of,
    count_choices,
    rows_of,
    solution_of,
    stacked,
    taken_by,
)
from islands.teams.exact.rule_rows import can_write, is_linear, rule_rows
from problems.jit.arrays import Flags, Floats
from problems.model import Model

__all__ = [
    "Program",
    "can_model",
    "count_choices",
    "is_linear",
    "program_of",
    "solution_of",
    "stacked",
    "taken_by",
]


class Program(NamedTuple):
    """Minimise the length of `gaps @ taken + offsets`, which is the compromise distance.

    A gap is an objective's weighted distance from its ideal value. `seating` holds the constraints
    that make a valid solution, and `rules` the user's rules.
    """

    choices: Choices
    gaps: sparse.csr_array  # by objective and choice
    offsets: Floats
    seating: Rows
    rules: Rows

    def take(self, kept: Flags) -> "Program":
        """The program with only the choices that `kept` marks."""
        seating, rules = (
            rows._replace(matrix=rows.matrix[:, kept]) for rows in (self.seating, self.rules)
        )
        return Program(self.choices.take(kept), self.gaps[:, kept], self.offsets, seating, rules)


def can_model(model: Model) -> bool:
    """Whether the program says all that the model does. What is not known here is refused."""
    rules = [term for term in model.terms if term.target == model.objectives]
    goals = scope.objective_terms(model)
    return (
        scope.fields_in_use(model) <= scope.MODEL_FIELDS
        and all(scope.fields_in_use(term) <= scope.TERM_FIELDS for term in goals)
        and all(scope.fields_in_use(term) <= scope.TERM_FIELDS | {"limit"} for term in rules)
        and all(map(is_linear, goals))
        and all(can_write(term, model) for term in rules)
        and not scope.unknown_feature(model)
    )


def program_of(model: Model, compromise: Compromise, choices: Choices | None = None) -> Program:
    """Build the program for a model, whose objectives must be linear. `choices` may be pooled."""
    choices = choices or choices_of(model)
    gaps, offsets = np.zeros((model.objectives, len(choices.person))), -compromise.ideal
    for term in scope.objective_terms(model):
        gaps[term.target] += term.weight * amounts_of(term, model, choices)
        offsets[term.target] += term.weight * term.constant
    scale = np.sqrt(compromise.weights) * compromise.per_unit
    scaled = sparse.csr_array((gaps * scale[:, None])[scale != 0])
    seating = stacked([*_seating(model, choices), *_running(model, choices)])
    no_rows = rows_of(choices, np.zeros(len(choices.person)), 0, 0, [], [])
    rules = stacked([no_rows, *rule_rows(model, choices)])
    return Program(choices, scaled, (offsets * scale)[scale != 0], seating, rules)


def _seating(model: Model, choices: Choices) -> Iterator[Rows]:
    """The constraints on team sizes, on one team for each person, and on who is a member."""
    seated, teams = choices.seat != NO_SEAT, len(model.min_size)
    firsts, sizes = np.unique(blocks(model), return_counts=True)
    team = model.seat_team[firsts]
    least = np.maximum(sizes - (np.diff(model.first_seat) - model.min_size)[team], 0)
    most = sizes * np.bincount(choices.team[choices.runs], minlength=teams).clip(min=1)[team]
    yield rows_of(choices, seated, np.searchsorted(firsts, choices.seat), len(firsts), least, most)
    yield rows_of(choices, choices.member, choices.person, model.people, model.place_everyone, 1)
    if not model.multi_role.any():
        return
    yield rows_of(choices, seated, choices.team, teams, model.min_size, np.inf)
    roles, members = (
        np.flatnonzero(seated & ~choices.member),
        np.flatnonzero(~seated & choices.member),
    )
    pair = choices.team * model.people + choices.person
    owner = np.searchsorted(pair[members], pair[roles])
    each = sparse.eye_array(len(pair), format="csr")
    held = sparse.csr_array((np.ones(len(roles)), (owner, roles)), (len(members), len(pair)))
    for surplus in (each[members[owner]] - each[roles], held - each[members]):
        yield Rows(surplus, np.zeros(surplus.shape[0]), np.full(surplus.shape[0], np.inf))


def _running(model: Model, choices: Choices) -> Iterator[Rows]:
    """A team with a choice for it runs if anyone is a member. A pool has several such choices."""
    optional, teams = np.unique(choices.team[choices.runs]), len(model.min_size)
    if not len(optional):
        return
    seats = np.diff(model.first_seat)[choices.team]
    sizes = rows_of(choices, choices.member - seats * choices.runs, choices.team, teams, -np.inf, 0)
    yield Rows(*(part[optional] for part in sizes))
    # These rows add nothing for whole numbers, but bring the relaxation much nearer to them.
    members = np.flatnonzero(choices.member & np.isin(choices.team, optional))
    each = sparse.eye_array(len(choices.team), format="csr")
    running = rows_of(choices, choices.runs, choices.team, teams, 0, 0).matrix
    surplus = running[choices.team[members]] - each[members]
    yield Rows(surplus, np.zeros(len(members)), np.full(len(members), np.inf))
