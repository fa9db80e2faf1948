"""Annealing the base rounds of a schedule that has a cyclic symmetry.

Further rounds come from the base rounds by turning the people along cycles. Pairs that turn into
each other form an orbit, and the schedule has no rematch if the base rounds use no orbit twice.
"""

import numpy as np

from operators.rng import Rng, below, uniform
from operators.solutions.seating import copy_solution
from problems.jit.arrays import Ints, Ints2
from problems.jit.kernel import inline, kernel
from problems.jit.structs import Struct


class BaseRounds(Struct):
    """The rounds from which all others follow."""

    holders: Ints2  # by base round and place: a person
    best: Ints2  # the holders that have had the fewest surplus uses
    first: Ints  # by place: the first place of its team
    end: Ints  # by place: the first place of the next team
    orbit: Ints2  # by two people
    uses: Ints  # by orbit: the pairs of teammates in it, and 1 more if one alone makes rematches


@inline
def _replace(base: BaseRounds, holders: Ints, place: int, person: int) -> int:
    """Count the person in place of the holder, and return the change in surplus uses."""
    lost, added, uses, change = base.orbit[holders[place]], base.orbit[person], base.uses, 0
    for other in range(base.first[place], base.end[place]):
        if other != place:
            uses[lost[holders[other]]] -= 1
            change -= uses[lost[holders[other]]] > 0
            change += uses[added[holders[other]]] > 0
            uses[added[holders[other]]] += 1
    return change


@inline
def _swap(base: BaseRounds, holders: Ints, one: int, other: int) -> int:
    change = _replace(base, holders, one, holders[other])
    change += _replace(base, holders, other, holders[one])
    holders[one], holders[other] = holders[other], holders[one]
    return change


@kernel
def anneal_base_rounds(base: BaseRounds, rng: Rng, temperature: float, steps: int) -> int:
    """Swap people at one temperature until no orbit is used twice. Gives the fewest surplus uses.

    `best` must begin as a copy of `holders`. A step costs O(members of a team).
    """
    surplus, places = 0, base.holders.shape[1]
    for uses in base.uses:
        surplus += max(uses - 1, 0)
    fewest, chance = surplus, np.exp(-1 / temperature)  # of taking a swap that adds 1
    for _ in range(steps):
        if not surplus:
            break
        holders = base.holders[below(rng, len(base.holders))]
        one, other = below(rng, places), below(rng, places)
        if base.first[one] != base.first[other]:
            change = _swap(base, holders, one, other)
            if change > 0 and uniform(rng) >= chance**change:
                change += _swap(base, holders, one, other)
            surplus += change
            if surplus < fewest:
                fewest = surplus
                for row in range(len(base.best)):
                    copy_solution(base.holders[row], base.best[row])
    return fewest
