"""Random batches of moves for annealing, most of which follow people's wishes."""

from operators.rng import Rng, below
from operators.solutions.moves import (
    Moves,
    add_candidate,
    add_departure,
    add_role_changes,
    add_stretch,
    add_vacancy,
    focus,
)
from operators.solutions.seating import Seating, members_of
from problems.jit.kernel import step
from problems.model import NOBODY, PLACES, Term


@step
def _add_wishes(moves: Moves, seating: Seating, term: Term, rng: Rng) -> None:
    """Add people whom a teammate wishes to be with, or members of a team that the holder wants."""
    wisher = seating.holder[moves.seat]
    members = members_of(seating, moves.team)
    others = len(members) - (wisher != NOBODY)
    if term.kind != PLACES and others:
        drawn = members[below(rng, others)]
        wisher = members[others] if drawn == wisher else drawn
    if wisher == NOBODY:
        return
    for link in range(term.starts[wisher], term.starts[wisher + 1]):
        if term.amounts[link] * term.weight >= 0:
            continue
        if term.kind != PLACES:
            add_candidate(moves, seating, term.items[link])
        else:
            if moves.may_be_empty:
                add_vacancy(moves, seating, term.items[link])
            for person in members_of(seating, term.items[link]):
                add_candidate(moves, seating, person)


@step
def wished_team(moves: Moves, seating: Seating, rng: Rng, person: int, otherwise: int) -> int:
    """A random one of the teams that the person wishes to be in, or `otherwise`."""
    if len(moves.wish_terms):
        term = seating.model.terms[moves.wish_terms[below(rng, len(moves.wish_terms))]]
        first, end = term.starts[person], term.starts[person + 1]
        if term.kind == PLACES and first < end:
            return term.items[first + below(rng, end - first)]
    return otherwise


@step
def propose(moves: Moves, seating: Seating, rng: Rng, seat: int, width: int) -> None:
    """Make a random batch of up to about `width` moves around the seat. It may be empty.

    Where the problem has them, 12 batches in 16 follow wishes and 2 change roles. The rest take a
    random stretch of the seat's pool. The cost is O(moves).
    """
    model = seating.model
    focus(moves, seating, seat)
    draw = below(rng, 16)
    if len(moves.wish_terms) and draw >= 4:
        term = model.terms[moves.wish_terms[below(rng, len(moves.wish_terms))]]
        _add_wishes(moves, seating, term, rng)
        return
    if moves.has_roles and draw < 2:
        add_role_changes(moves, seating, draw == 0)
        if moves.count:
            return
        focus(moves, seating, seat)
    if draw % 2:
        add_departure(moves, seating)
    add_stretch(moves, seating, rng, width)
