"""The yes-or-no variables of a linear program, and how they stand for a solution.

Interchangeable seats of a team form a block, and a choice puts one person in one block. In a
multi-role team each seat is a block, and further choices say who is a member at all. If a rule
binds a team only while it has members, one more choice says whether it runs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from problems import model as kinds
from problems.jit.arrays import Flags, Flags2, Floats, Ints, Longs
from problems.model import EVERY_TEAM, NOBODY, Model, Term, adds_up
from problems.model.terms.running import least_running

NO_SEAT = -1
MOST_PAIRS = 100_000_000  # of a team and a person, in a table of those that the rules allow


class Choices(NamedTuple):
    """The program's binary variables: each puts one person in one block or team, or runs a team."""

    person: Longs  # NOBODY for the choice that the team runs
    team: Longs
    seat: Longs  # the first of its block, or NO_SEAT if the choice is about the whole team
    member: Flags  # whether this choice makes the person a member of the team

    @property
    def runs(self) -> Flags:
        """Whether each choice is the one that says that its team runs."""
        return self.person == NOBODY

    def take(self, kept: Flags) -> "Choices":
        """Only the choices that `kept` marks."""
        return Choices(self.person[kept], self.team[kept], self.seat[kept], self.member[kept])


class Rows(NamedTuple):
    """Linear constraints on the choices taken: `low <= matrix @ taken <= high`."""

    matrix: sparse.csr_array
    low: Floats
    high: Floats


def count_choices(model: Model) -> int:
    """How many ways there are to put a person in a block."""
    firsts = np.unique(blocks(model))
    if (allowed := _allowed(model, firsts)) is not None:
        return int(allowed.sum())
    return int(np.diff(model.pool_start)[model.seat_pool[firsts]].sum())


def choices_of(model: Model) -> Choices:
    """Every choice that the pools allow, and that no rule forbids outright."""
    firsts = np.unique(blocks(model))
    allowed = _allowed(model, firsts)
    block, person = np.nonzero(
        model.in_pool[model.seat_pool[firsts], :-1] if allowed is None else allowed
    )
    seat = firsts[block]
    team = model.seat_team[seat].astype(np.int64)
    multi = model.multi_role[team]
    more_team, more_person = np.divmod(
        np.unique((team * model.people + person)[multi]), model.people
    )
    optional = np.flatnonzero(_bound_if_running(model))
    return Choices(
        np.concatenate([person, more_person, np.full(len(optional), NOBODY)]),
        np.concatenate([team, more_team, optional]),
        np.append(seat, np.full(len(more_team) + len(optional), NO_SEAT)),
        np.concatenate([~multi, np.ones(len(more_team), bool), np.zeros(len(optional), bool)]),
    )


def _allowed(model: Model, firsts: Longs) -> Flags2 | None:
    """By block and person, whether pools and rules allow the choice; None if no rule has a say."""
    teams = len(model.min_size)
    if len(firsts) * model.people > MOST_PAIRS:
        return None
    is_open = None
    for term in model.terms:
        if term.kind == kinds.PLACES and term.target == model.objectives and adds_up(term):
            owners = np.repeat(np.arange(model.people), np.diff(term.starts))
            elsewhere = term.weight * term.numbers[:-1]
            there = elsewhere[owners] + term.weight * term.amounts
            if not term.constant and (elsewhere >= 0).all() and (there >= 0).all():
                own = np.tile(elsewhere == 0, (teams, 1))
                own[term.items, owners] = there == 0
                is_open = own if is_open is None else is_open & own
    if is_open is None:
        return None
    return model.in_pool[model.seat_pool[firsts], :-1] & is_open[model.seat_team[firsts]]


def _bound_if_running(model: Model) -> Flags:
    """By team: it may be empty, and a row for one of its rules would not allow that."""
    bound = least_running(model) > 1
    for term in model.terms:
        if term.kind == kinds.LIMITS and not term.low <= 0 <= term.high:
            bound[slice(None) if term.team == EVERY_TEAM else term.team] = True
    return bound & (model.min_size == 0)


def taken_by(model: Model, choices: Choices, solution: Ints) -> Flags:
    """The choices that a solution makes."""
    filled = solution != NOBODY
    people, width = solution[filled], np.int64(model.people)
    seated = np.isin(choices.seat * width + choices.person, blocks(model)[filled] * width + people)
    inside = np.isin(
        choices.team * width + choices.person, model.seat_team[filled] * width + people
    )
    inside = np.where(choices.runs, np.isin(choices.team, model.seat_team[filled]), inside)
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


def blocks(model: Model) -> Longs:
    """For each seat, the first seat of its block."""
    begins = (np.diff(model.seat_kind, prepend=-1) != 0) | model.multi_role[model.seat_team]
    return np.flatnonzero(begins)[np.cumsum(begins) - 1]


def rows_of(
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


def amounts_of(term: Term, model: Model, choices: Choices) -> Floats:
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
