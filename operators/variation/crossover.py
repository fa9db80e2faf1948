"""Crossover of two parents, in O(seats). Each may leave seats for `complete` to fill."""

from operators.rng import below
from operators.solutions.seating import (
    clear,
    seat_all,
)
from operators.variation.offspring import inherit, like_seats, shuffled_seats
from operators.variation.sampling import Builder
from problems.jit.arrays import Ints
from problems.jit.kernel import step
from problems.model import NOBODY


@step
def cross_by_group(builder: Builder, mother: Ints, father: Ints) -> None:
    """Uniform crossover of whole pools (departments, roles), or of teams if there is one pool.

    With one pool and one team it takes single seats. Someone whom both parents would seat keeps
    their place from the mother.
    """
    model, from_mother, wanted = builder.model, builder.queue, builder.seats
    by_pool = len(model.in_pool) > 1
    group_of, groups = (
        (model.seat_pool, len(model.in_pool)) if by_pool else (model.seat_team, len(model.min_size))
    )
    for group in range(min(groups, len(from_mother))):
        from_mother[group] = below(builder.rng, 2)
    for seat in range(len(mother)):
        side = (
            from_mother[min(group_of[seat], len(mother) - 1)]
            if groups > 1
            else below(builder.rng, 2)
        )
        wanted[seat] = mother[seat] if side else father[seat]
    if by_pool and builder.separate_pools:  # nobody can be wanted twice
        seat_all(builder.seating, wanted)
        return
    clear(builder.seating)
    for seat in range(len(mother)):
        if wanted[seat] == mother[seat]:
            inherit(builder, seat, mother[seat])
    for seat in range(len(mother)):
        inherit(builder, seat, father[seat])
    for seat in range(len(mother)):
        inherit(builder, seat, mother[seat])


@step
def cross_within_teams(builder: Builder, mother: Ints, father: Ints) -> None:
    """One-point crossover inside each team."""
    first_seat = builder.model.first_seat
    clear(builder.seating)
    for team in range(len(first_seat) - 1):
        first, end = first_seat[team], first_seat[team + 1]
        cut = first + 1 + below(builder.rng, max(end - first - 1, 1))
        for seat in range(first, end):
            inherit(builder, seat, mother[seat] if seat < cut else father[seat])


@step
def cross_pooled(builder: Builder, mother: Ints, father: Ints) -> None:
    """Draw each team from the pooled members that it has in the two parents."""
    rng = builder.rng
    clear(builder.seating)
    for seat in shuffled_seats(builder):
        first, end = like_seats(builder.model, seat)
        if (mother if below(rng, 2) else father)[seat] == NOBODY:
            continue
        for _ in range(8):
            parent = mother if below(rng, 2) else father
            inherit(builder, seat, parent[first + below(rng, end - first)])
            if builder.seating.holder[seat] != NOBODY:
                break
