"""Batches of feasible moves around one seat.

A move gives that seat to someone else. If they had a seat, the holder gets it in exchange. Either
may be `NOBODY`, so the same move also swaps, transfers, replaces, adds and drops people. Scoring a
batch at a time decides what to do for each term once, and leaves tight loops over the candidates.
"""

import numpy as np

from operators.rng import Rng, below
from operators.solutions.seating import NOWHERE, Seating, free_seat
from problems.jit.arrays import Floats, Floats2, Ints
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct
from problems.model import FRIENDLESS, LINKS, NOBODY, PAIRS, PLACES, SEATS, Model, Term

BATCH = 256  # the most candidates that are taken from a pool at once
ROOM = 2 * BATCH  # the length of the arrays of a batch


class Moves(Struct):
    """A batch of moves that each give `seat` to someone else. Its arrays are by move."""

    plain: bool  # pools do not overlap and nobody holds two seats, so any exchange is allowed
    has_roles: bool  # people can change seats within a team to some effect
    may_be_empty: bool  # some team may, so a wish for a team also leads to its free seats
    wish_terms: Ints  # the terms that list who would like to be with whom, or where
    # Batches are made around the open seats: all, unless this is a part of a shared chain.
    open_seats: Ints  # in the first `open_seat_count` places
    open_seat_count: int
    pool_start: Ints  # like the model's, but without the holders of other seats
    pool_people: Ints
    seat: int = 0
    team: int = 0
    leaves: int = NOBODY  # the holder, if these moves take them out of the team
    count: int = 0
    person: Ints  # who takes the seat
    joins: Ints  # `person` if they are new to the team, and otherwise `NOBODY`
    other_seat: Ints  # where the holder goes
    other_team: Ints  # the second team that changes
    crossing: Ints  # for terms of one team: the moves that have an `other_team`
    crossings: int = -1  # the length of `crossing`; -1 until it is listed
    here: Floats  # for the term being scored: the change in this team's measure
    there: Floats  # the change in the other team's measure
    change: Floats2  # by value and move
    easing: Floats2  # by value and move: a slope to follow where `change` is flat; see worst.py


def _lists_wishes(term: Term) -> bool:
    listing = term.kind in (LINKS, PAIRS, PLACES, FRIENDLESS) and not len(term.originals)
    return listing and bool((term.amounts * term.weight < 0).any())


def empty_moves(model: Model) -> Moves:
    """An empty batch for the model."""
    shared = bool(model.multi_role.any())
    overlapping = (model.in_pool[:, :-1].sum(axis=0) > 1).any()
    kinds_by_team = (
        model.seat_kind[model.first_seat[1:] - 1] - model.seat_kind[model.first_seat[:-1]]
    )
    seats_have_roles = any(term.kind == SEATS for term in model.terms)
    return Moves(
        plain=not (shared or overlapping),
        has_roles=shared or bool(kinds_by_team.any() and (overlapping or seats_have_roles)),
        may_be_empty=not model.min_size.all(),
        wish_terms=np.flatnonzero([*map(_lists_wishes, model.terms)]),
        open_seats=np.arange(len(model.seat_team)),
        open_seat_count=len(model.seat_team),
        pool_start=model.pool_start.copy(),
        pool_people=model.pool_people.copy(),
        person=np.zeros(ROOM),
        joins=np.zeros(ROOM),
        other_seat=np.zeros(ROOM),
        other_team=np.zeros(ROOM),
        crossing=np.zeros(ROOM),
        here=np.zeros(ROOM),
        there=np.zeros(ROOM),
        change=np.zeros((model.objectives + 1, ROOM)),
        easing=np.zeros((model.objectives + 1, ROOM)),
    )


@inline
def pool_of(model: Model, seat: int) -> tuple[int, int]:
    """Where the seat's pool begins and ends in `pool_people`."""
    pool = model.seat_pool[seat]
    return model.pool_start[pool], model.pool_start[pool + 1]


@inline
def focus(moves: Moves, seating: Seating, seat: int) -> None:
    """Begin an empty batch around the seat."""
    holder = seating.holder[seat]
    moves.seat, moves.team, moves.count = seat, seating.model.seat_team[seat], 0
    moves.leaves = holder if seating.seats_held[holder] == 1 else NOBODY


@inline
def _add(moves: Moves, person: int, joins: int, other_seat: int, other_team: int) -> None:
    move = moves.count
    moves.person[move], moves.joins[move] = person, joins
    moves.other_seat[move], moves.other_team[move] = other_seat, other_team
    moves.count = min(move + 1, ROOM - 1)


@step
def add_candidate(moves: Moves, seating: Seating, person: int) -> None:
    """Add the move that brings in someone from outside the team, if it is allowed."""
    model = seating.model
    team, seat = seating.team_of[person], seating.seat_of[person]
    if team == moves.team:
        return
    if not model.in_pool[model.seat_pool[moves.seat], person]:
        return
    if team != NOWHERE:
        holder = seating.holder[moves.seat]
        if seating.seats_held[person] > 1 or holder != moves.leaves:
            return
        if holder == NOBODY and seating.filled[team] <= model.min_size[team]:
            return
        if not model.in_pool[model.seat_pool[seat], holder]:
            return
    _add(moves, person, person, seat, team)


@step
def add_from_pool(moves: Moves, seating: Seating, start: int, stop: int) -> None:
    """Add the allowed moves for a stretch of `pool_people`."""
    people = moves.pool_people[start:stop]
    if not moves.plain or moves.leaves == NOBODY:
        for person in people:
            add_candidate(moves, seating, person)
        return
    count, here = moves.count, moves.team
    team_of, seat_of = seating.team_of, seating.seat_of
    for person in people:  # every exchange is allowed here, so the checks are left out
        team = team_of[np.uint32(person)]
        if team != here:
            move = np.uint32(count)
            moves.person[move] = moves.joins[move] = person
            moves.other_seat[move], moves.other_team[move] = seat_of[np.uint32(person)], team
            count += 1
    moves.count = count


@inline
def add_departure(moves: Moves, seating: Seating) -> None:
    """Add the move that leaves the seat empty and its holder out, if that is allowed."""
    model = seating.model
    spare = seating.filled[moves.team] > model.min_size[moves.team]
    if spare and not model.place_everyone and moves.leaves != NOBODY:
        _add(moves, NOBODY, NOBODY, NOWHERE, NOWHERE)


@step
def add_vacancy(moves: Moves, seating: Seating, team: int) -> None:
    """Add the move that takes the holder to a free seat of another team, if that is allowed."""
    spare = seating.filled[moves.team] > seating.model.min_size[moves.team]
    if spare and moves.leaves != NOBODY and team != moves.team:
        seat = free_seat(seating, team, moves.leaves)
        if seat != NOWHERE:
            _add(moves, NOBODY, NOBODY, seat, team)


@step
def add_any_move(moves: Moves, seating: Seating, person: int, other_seat: int) -> None:
    """Add, unchecked, a move that brings in whoever is in `other_seat` or has no seat elsewhere."""
    other_team = NOWHERE if other_seat == NOWHERE else seating.model.seat_team[other_seat]
    joins = NOBODY if seating.team_of[person] == moves.team else person
    _add(moves, person, joins, other_seat, other_team)


@inline
def add_stretch(moves: Moves, seating: Seating, rng: Rng, width: int) -> None:
    """Add the allowed moves for `width` people in a row, from a random place in the seat's pool."""
    pool = seating.model.seat_pool[moves.seat]
    first, end = moves.pool_start[pool], moves.pool_start[pool + 1]
    width = min(width, end - first)  # 0 if nobody of the pool holds an open seat
    start = first + below(rng, end - first)
    add_from_pool(moves, seating, start, min(start + width, end))
    if start + width > end:
        add_from_pool(moves, seating, first, first + start + width - end)


@step
def add_role_changes(moves: Moves, seating: Seating, exchange: bool) -> None:
    """Fill an empty batch with the moves that give the seat to a teammate.

    With `exchange`, the teammate and the holder trade seats. Without it, the teammate takes this
    seat besides their own, which only a multi-role team allows.
    """
    model = seating.model
    holder = seating.holder[moves.seat]
    if exchange:
        moves.leaves = NOBODY
    elif not model.multi_role[moves.team]:
        return
    for seat in range(model.first_seat[moves.team], model.first_seat[moves.team + 1]):
        person = seating.holder[seat]
        if person == holder or not model.in_pool[model.seat_pool[moves.seat], person]:
            continue
        if not exchange:
            _add(moves, person, NOBODY, NOWHERE, NOWHERE)
        elif model.seat_kind[seat] != model.seat_kind[moves.seat]:  # noqa: SIM102
            if model.in_pool[model.seat_pool[seat], holder]:
                _add(moves, person, NOBODY, seat, NOWHERE)
