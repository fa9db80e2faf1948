"""The steps that every way of making offspring shares, from choosing parents to the repair."""

from operators.rng import Rng, below, shuffle
from operators.solutions.seating import copy_solution, may_sit, sit
from operators.variation.sampling import Builder, complete
from problems.jit.arrays import Ints, Ints2
from problems.jit.kernel import inline, step
from problems.model import NOBODY, Model


@inline
def tournament(rng: Rng, parents: Ints2) -> Ints:
    """Binary tournament: the better of two random parents. `parents` is sorted best first."""
    return parents[min(below(rng, len(parents)), below(rng, len(parents)))]


@inline
def inherit(builder: Builder, seat: int, person: int) -> None:
    """Seat the person if the seat is free and they may sit there."""
    if builder.seating.holder[seat] == NOBODY and may_sit(builder.seating, seat, person):
        sit(builder.seating, seat, person)


@step
def finish(builder: Builder, child: Ints, fallback: Ints) -> None:
    """Complete the seating and write it to `child`; if that cannot be done, write `fallback`."""
    copy_solution(builder.seating.holder if complete(builder, 0.0) else fallback, child)


@inline
def shuffled_seats(builder: Builder) -> Ints:
    """All seats, in random order."""
    for seat in range(len(builder.seats)):
        builder.seats[seat] = seat
    shuffle(builder.rng, builder.seats, len(builder.seats))
    return builder.seats


@step
def like_seats(model: Model, seat: int) -> tuple[int, int]:
    """Where the run of seats that are interchangeable with this one begins and ends."""
    first, end = seat, seat + 1
    while first > 0 and model.seat_kind[first - 1] == model.seat_kind[seat]:
        first -= 1
    while end < len(model.seat_kind) and model.seat_kind[end] == model.seat_kind[seat]:
        end += 1
    return first, end
