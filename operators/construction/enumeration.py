"""Going through every solution, depth first, in a way that can be shared out and interrupted.

Interchangeable seats are filled in ascending order of people, with the empty ones last, so each
team is met once. Where the remaining teams are all alike and everyone is placed, the next takes
the first free person, so each way of splitting them is met once.
"""

from operators.pareto.archive import Archive, insert, is_covered, is_full
from operators.scoring.evaluation import Scorer, evaluate_seating
from operators.scoring.scalarisation import Ranking, score_of
from operators.solutions.moves import pool_of
from operators.solutions.seating import Seating, clear, may_sit, sit, vacate
from problems.jit.arrays import Flags, Ints
from problems.jit.kernel import kernel, step
from problems.jit.structs import Struct
from problems.model import NOBODY

UNTRIED = -1


class Walk(Struct):
    """The position of a depth-first search in the tree of choices, from which it can go on."""

    choice: Ints  # by seat: a position in its pool; the pool's size for an empty seat
    depth: int  # the seat being chosen; -1 when the walk is over
    branch: int  # how many branches at `split_depth` have been met
    split_depth: int
    part: int  # this walk takes the branches whose number is `part`, modulo `parts`
    parts: int
    takes_first: Flags  # by seat: it goes to the first free person of its pool
    like_after: Ints  # by seat: how many interchangeable seats that must be filled follow it
    needed_after: Ints  # by seat: how many seats must be filled in later teams


@step
def _next_choice(seating: Seating, walk: Walk, seat: int, placed: int) -> int:
    """The next allowed choice for the seat, or `UNTRIED` if there is none."""
    model, team = seating.model, seating.model.seat_team[seat]
    first, end = pool_of(model, seat)
    empty, position = end - first, walk.choice[seat] + 1
    if position == 0 and seat > 0 and model.seat_kind[seat] == model.seat_kind[seat - 1]:
        position = min(walk.choice[seat - 1] + (not model.multi_role[team]), empty)
    elif position > 0 and walk.takes_first[seat]:
        return UNTRIED
    if not model.place_everyone or model.people - placed > walk.needed_after[seat]:
        last = empty - (0 if model.multi_role[team] else walk.like_after[seat])
        for option in range(position, last):
            if may_sit(seating, seat, model.pool_people[first + option]):
                return option
    seats_left = len(seating.holder) - model.first_seat[team + 1]
    room_for_all = not model.place_everyone or model.people - placed <= seats_left
    spare = seating.filled[team] >= model.min_size[team]
    return empty if position <= empty and spare and room_for_all else UNTRIED


@step
def _take(seating: Seating, seat: int, choice: int) -> int:
    """Seat the choice, and return how many people that places: 0 or 1."""
    first, end = pool_of(seating.model, seat)
    if first + choice == end:
        return 0
    sit(seating, seat, seating.model.pool_people[first + choice])
    return 1


@kernel
def walk_on(scorer: Scorer, walk: Walk, ranking: Ranking, archive: Archive, steps: int) -> int:
    """Go on with the depth-first search, and offer each complete solution to the archive.

    It stops after `steps` choices, at the end of the tree, or when the archive is full, and returns
    the number of steps left. Each complete solution costs a full evaluation.
    """
    seating, last = scorer.seating, len(walk.choice) - 1
    clear(seating)
    placed = 0
    for seat in range(walk.depth):
        placed += _take(seating, seat, walk.choice[seat])
    while walk.depth >= 0 and steps > 0 and not is_full(archive):
        seat, steps = walk.depth, steps - 1
        placed -= seating.holder[seat] != NOBODY
        vacate(seating, seat)
        choice = walk.choice[seat] = _next_choice(seating, walk, seat, placed)
        if choice == UNTRIED:
            walk.depth -= 1
            continue
        if seat == walk.split_depth:
            walk.branch += 1
            if walk.branch % walk.parts != walk.part:
                continue
        placed += _take(seating, seat, choice)
        if seat < last:
            walk.depth += 1
        elif not scorer.model.place_everyone or placed == scorer.model.people:
            evaluate_seating(scorer)
            score = score_of(ranking, scorer.values)
            if not is_covered(archive, score):
                insert(archive, score, seating.holder)
    return steps
