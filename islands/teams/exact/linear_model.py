"""Writes a model with linear objectives as an integer program over yes-or-no choices.

Interchangeable seats of a team form a block, and a choice puts one person in one block. In a
multi-role team each seat is a block, and further choices say who is a member at all.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from islands.engine.compromise import Compromise
from islands.teams.exact import scope
from problems import model as kinds
from problems.jit.arrays import Flags, Floats, Ints, Longs
from problems.model import EVERY_TEAM, NOBODY, Model, Term

NO_SEAT = -1


class Choices(NamedTuple):
    """The program's binary variables: each puts one person in one block or team."""

    person: Longs
    team: Longs
    seat: Longs  # the first of its block, or NO_SEAT for membership of a multi-role team
    member: Flags  # whether this choice makes the person a member of the team

    def take(self, kept: Flags) -> "Choices":
        """Only the choices that `kept` marks."""
        return Choices(self.person[kept], self.team[kept], self.seat[kept], self.member[kept])


class Rows(NamedTuple):
    """Linear constraints on the choices taken: `low <= matrix @ taken <= high`."""

    matrix: sparse.csr_array
    low: Floats
    high: Floats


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


def is_linear(term: Term) -> bool:
    """Whether the term is a plain sum over the choices."""
    return term.kind in (kinds.TOTAL, kinds.SEATS, kinds.PLACES) and not term.worst


def can_model(model: Model) -> bool:
    """Whether the program says all that the model does. What is not known here is refused."""
    rules = [term for term in model.terms if term.target == model.objectives]
    return (
        scope.fields_in_use(model) <= scope.MODEL_FIELDS
        and all(scope.fields_in_use(term) <= scope.TERM_FIELDS for term in model.terms)
        and all(map(is_linear, scope.objective_terms(model)))
        and all(is_linear(term) or _is_bond_or_limit(term, model) for term in rules)
    )


def _is_bond_or_limit(term: Term, model: Model) -> bool:
    """Whether a rule limits a total, or keeps all of some people together or apart."""
    if term.kind == kinds.LINKS:
        people = len(np.unique(term.items))
        all_pairs = len(term.items) == people * (people - 1) and (term.amounts == 1).all()
        wanted = len(term.items) / 2 if term.weight < 0 else 0
        return bool(all_pairs) and term.constant == -wanted and not term.worst
    # A limit does not bind an empty team, but its row would.
    binds_alike = term.low <= 0 <= term.high or model.min_size.min() > 0
    return bool(term.kind == kinds.LIMITS and term.weight > 0 and not term.constant and binds_alike)


def count_choices(model: Model) -> int:
    """How many ways there are to put a person in a block."""
    return int(np.diff(model.pool_start)[model.seat_pool[np.unique(_blocks(model))]].sum())


def program_of(model: Model, compromise: Compromise) -> Program:
    """Build the program for a model, whose objectives must be linear."""
    choices = _choices(model)
    gaps, offsets = np.zeros((model.objectives, len(choices.person))), -compromise.ideal
    rules = [_rows(choices, np.zeros(len(choices.person)), 0, 0, [], [])]
    for term in model.terms:
        if term.target == model.objectives:
            rules += _rule(term, model, choices)
        else:
            gaps[term.target] += term.weight * _amounts(term, model, choices)
            offsets[term.target] += term.weight * term.constant
    scale = np.sqrt(compromise.weights) * compromise.per_unit
    scaled = sparse.csr_array((gaps * scale[:, None])[scale != 0])
    seating = stacked(list(_seating(model, choices)))
    return Program(choices, scaled, (offsets * scale)[scale != 0], seating, stacked(rules))


def taken_by(model: Model, choices: Choices, solution: Ints) -> Flags:
    """The choices that a solution makes."""
    filled = solution != NOBODY
    people, width = solution[filled], np.int64(model.people)
    seated = np.isin(choices.seat * width + choices.person, _blocks(model)[filled] * width + people)
    inside = np.isin(
        choices.team * width + choices.person, model.seat_team[filled] * width + people
    )
    return np.where(choices.seat == NO_SEAT, inside, seated)


def solution_of(model: Model, choices: Choices, taken: ArrayLike) -> Ints:
    """The solution that makes the choices with these numbers."""
    solution, numbers = np.full(len(model.seat_team), NOBODY, np.int32), np.asarray(taken, int)
    numbers = np.sort(numbers[choices.seat[numbers] != NO_SEAT])
    first = choices.seat[numbers]
    solution[first + np.arange(len(first)) - np.searchsorted(first, first)] = choices.person[
        numbers
    ]
    return solution


def stacked(parts: list[Rows]) -> Rows:
    """Join several sets of constraints into one."""
    matrices, low, high = zip(*parts, strict=True)
    return Rows(sparse.vstack(matrices, format="csr"), np.concatenate(low), np.concatenate(high))


def _blocks(model: Model) -> Longs:
    """For each seat, the first seat of its block."""
    begins = (np.diff(model.seat_kind, prepend=-1) != 0) | model.multi_role[model.seat_team]
    return np.flatnonzero(begins)[np.cumsum(begins) - 1]


def _choices(model: Model) -> Choices:
    firsts = np.unique(_blocks(model))
    block, person = np.nonzero(model.in_pool[model.seat_pool[firsts], :-1])
    seat = firsts[block]
    team = model.seat_team[seat].astype(np.int64)
    multi = model.multi_role[team]
    more_team, more_person = np.divmod(
        np.unique((team * model.people + person)[multi]), model.people
    )
    return Choices(
        np.append(person, more_person),
        np.append(team, more_team),
        np.append(seat, np.full(len(more_team), NO_SEAT)),
        np.append(~multi, np.ones(len(more_team), bool)),
    )


def _rows(
    choices: Choices,
    amounts: ArrayLike,
    row: ArrayLike,
    count: int,
    low: ArrayLike,
    high: ArrayLike,
) -> Rows:
    """`count` rows, in which each choice adds its amount to the row that `row` gives for it."""
    amounts, size = np.asarray(amounts, float), len(choices.person)
    used = np.flatnonzero(amounts)
    matrix = sparse.csr_array(
        (amounts[used], (np.broadcast_to(row, size)[used], used)), (count, size)
    )
    return Rows(matrix, np.full(count, low, float), np.full(count, high, float))


def _seating(model: Model, choices: Choices) -> Iterator[Rows]:
    """The constraints on team sizes, on one team for each person, and on who is a member."""
    seated, teams = choices.seat != NO_SEAT, len(model.min_size)
    firsts, sizes = np.unique(_blocks(model), return_counts=True)
    team = model.seat_team[firsts]
    least = np.maximum(sizes - (np.diff(model.first_seat) - model.min_size)[team], 0)
    yield _rows(choices, seated, np.searchsorted(firsts, choices.seat), len(firsts), least, sizes)
    yield _rows(choices, choices.member, choices.person, model.people, model.place_everyone, 1)
    if not model.multi_role.any():
        return
    yield _rows(choices, seated, choices.team, teams, model.min_size, np.inf)
    roles, members = np.flatnonzero(~choices.member), np.flatnonzero(~seated)
    pair = choices.team * model.people + choices.person
    owner = np.searchsorted(pair[members], pair[roles])
    each = sparse.eye_array(len(pair), format="csr")
    held = sparse.csr_array((np.ones(len(roles)), (owner, roles)), (len(members), len(pair)))
    for surplus in (each[members[owner]] - each[roles], held - each[members]):
        yield Rows(surplus, np.zeros(surplus.shape[0]), np.full(surplus.shape[0], np.inf))


def _amounts(term: Term, model: Model, choices: Choices) -> Floats:
    """What each choice adds to the sum that the term takes in its team."""
    counted = (term.team == EVERY_TEAM) | (choices.team == term.team)
    if term.kind == kinds.SEATS:
        levels = term.table[term.rows[choices.seat], choices.person]
        return levels * (counted & (choices.seat != NO_SEAT))
    amounts = term.numbers[choices.person]
    if term.kind == kinds.PLACES:
        shape = (model.people, len(model.min_size))
        listed = sparse.csr_array((term.amounts, term.items, term.starts), shape)
        amounts = amounts + listed[choices.person, choices.team]
    return amounts * (counted & choices.member)


def _rule(term: Term, model: Model, choices: Choices) -> Iterator[Rows]:
    """The constraints that keep one rule."""
    teams = len(model.min_size)
    if term.kind == kinds.LINKS:
        yield from _link_rows(term, teams, choices)
    elif term.kind == kinds.LIMITS:
        row, count = (choices.team, teams) if term.team == EVERY_TEAM else (np.array(0), 1)
        yield _rows(choices, _amounts(term, model, choices), row, count, term.low, term.high)
    else:
        amounts = term.weight * _amounts(term, model, choices)
        yield _rows(choices, amounts, 0, 1, -np.inf, -term.weight * term.constant)


def _link_rows(term: Term, teams: int, choices: Choices) -> Iterator[Rows]:
    """Constraints that keep the linked people apart or, if the weight is negative, together."""
    people = np.unique(term.items)
    if term.weight > 0:
        linked = np.isin(choices.person, people) & choices.member
        yield _rows(choices, linked, choices.team, teams, -np.inf, 1)
    elif len(people):
        first = (choices.person == people[0]) & choices.member
        yield _rows(choices, first, 0, 1, 1, 1)
        for person in people[1:]:
            other = (choices.person == person) & choices.member
            yield _rows(choices, 1.0 * other - first, choices.team, teams, 0, 0)
