"""The one model that every search works on: teams of seats, pools of people, and terms.

People are numbered from 0, and only those in some pool are numbered at all. A solution is an
`int32` array that gives the holder of each seat, or `NOBODY`. Its values are the objectives, all
signed so that less is better, followed by its violation of the rules.

Tables that are indexed by person have one more entry than there are people, a neutral one that
the index `NOBODY` (-1) reaches. Inner loops then need no test for an empty seat.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from problems.jit.arrays import (
    Bits2,
    Bytes,
    Bytes2,
    Flags,
    Flags2,
    Floats,
    Floats2,
    Ints,
    Ints2,
    Longs,
)
from problems.jit.structs import Struct

NOBODY = -1
EVERY_TEAM = -1

# The codes of the kinds of term. Stored problems hold them, so they can never change. The
# `TermKind` with a code stands beside the constructor that says what it measures.
TOTAL, LIMITS, MEAN, RANGE, SEATS, PLACES = range(6)
PAIRS, LINKS, DIAMETER, TREE, ALPHA = range(6, 11)
MIX, REPEATS, LONE, ALIKE, OVERLAP = range(11, 16)
FRIENDLESS, RUNNING = range(16, 18)

# Levels of measurement for Krippendorff's alpha.
NOMINAL, ORDINAL, INTERVAL, RATIO = range(4)

REMATCHES = 20  # the one kind whose measure of a team depends on the other teams
CUSTOM = 24  # measured by a `UserFunction`


class Limit(Struct, frozen=True):
    """Bounds on totals over groups of teams. Make one with `limit_on`.

    The terms that hold the same `Limit` add to its totals instead of to the violation. What a total
    lies outside its bounds, times `weight`, is violation. Unless each of those terms is a plain
    sum over every team, with no constant, all teams must be in group 0.
    """

    groups: Ints  # by team, and for no team: its group, or -1 for none
    low: Floats  # by group, and for no group
    high: Floats
    weight: float = 1.0


def limit_on(groups: ArrayLike, low: ArrayLike, high: ArrayLike, weight: float = 1.0) -> Limit:
    """A limit from each team's group, and the bounds by group. These may be infinite."""
    lows, highs = np.broadcast_arrays(low, high)
    return Limit(
        groups=np.append(groups, -1),
        low=np.append(lows, -np.inf),
        high=np.append(highs, np.inf),
        weight=weight,
    )


NO_LIMIT = Limit(groups=np.zeros(0), low=np.zeros(0), high=np.zeros(0))


class UserFunction(Struct, frozen=True):
    """A user's function of one team, with the tables that it is given. It holds no address."""

    number: int = 0  # of its `[[objective]]`, from 1
    code: Bytes = np.zeros(0, np.uint8)  # an encoded `FunctionCode`; with none, it is never called
    rows: Longs = np.zeros(0, np.int64)  # by person, their row of the tables
    data: Floats2 = np.zeros((0, 0))
    pairs: Floats2 = np.zeros((0, 0))
    fewest: int = 1  # members that a real team has. For fewer, an exception only means "no value".
    fewest_taken: int = 1  # For fewer members it is known to raise, and so is not called.
    low: float = 0.0  # estimates of the least and the most that it gives; no bounds
    high: float = 0.0
    # What stands in for the code when a stored run is opened: some teams' keys, sorted, and values.
    known_keys: Longs = np.zeros(0, np.int64)
    known_values: Floats = np.zeros(0)


NO_FUNCTION = UserFunction()


class Term(Struct, frozen=True):
    """One measure of a team, and how it adds to one of a solution's values.

    A team with no members measures 0, and is never the worst. The fields from `low` on hold the
    data. Each kind uses only those that it needs.
    """

    kind: int
    target: int = 0  # the value it adds to: an objective's number, or the violation's
    weight: float = 1.0  # negative for a measure that is maximised
    constant: float = 0.0  # added once to the measure, before weighting
    team: int = EVERY_TEAM  # the only team that it measures; for TOTAL and LIMITS alone
    worst: bool = False  # counts the worst team alone, not the sum over teams
    limit: Limit = NO_LIMIT  # for a rule about several teams together
    # For a kind with a `TermKind.measure`, if the model holds copies of people: by person, their
    # number in the data below. The measure is given these numbers.
    originals: Ints = np.zeros(0, np.int32)
    function: UserFunction = NO_FUNCTION
    low: float = 0.0
    high: float = 0.0
    level: int = NOMINAL
    numbers: Floats = np.zeros(0)  # by person
    codes: Ints = np.zeros(0, np.int32)  # by person; -1 is a blank
    by_code: Floats = np.zeros(0)
    sets: Bits2 = np.zeros((0, 0), np.uint64)  # by person, a bit for each value
    answers: Ints2 = np.zeros((0, 0), np.int32)  # codes by person and question
    packed: Bits2 = np.zeros((0, 0), np.uint64)  # `answers` as one-hot bytes, for counting
    table: Floats2 = np.zeros((0, 0))  # by two people, by skill and person, or by section and code
    small_table: Bytes2 = np.zeros((0, 0), np.int8)  # `table` again, if it fits in bytes
    second_table: Floats2 = np.zeros((0, 0))
    rows: Ints = np.zeros(0, np.int32)  # by seat (for MIX, by person), its row of `table`
    starts: Ints = np.zeros(0, np.int32)  # by person, where their part of `items` begins
    items: Ints = np.zeros(0, np.int32)
    amounts: Floats = np.zeros(0)  # one for each of `items`


class Model(Struct, frozen=True):
    """A problem as arrays. Build one with `build_model`."""

    people: int
    objectives: int
    place_everyone: bool
    first_seat: Ints  # by team, and one more for the end of the last team
    min_size: Ints  # by team, how many seats must be filled
    multi_role: Flags  # by team
    seat_team: Ints  # by seat
    seat_pool: Ints  # by seat
    seat_kind: Ints  # equal for adjacent seats of one team with the same pool and role
    pool_start: Ints  # by pool, where its part of `pool_people` begins
    pool_people: Ints  # the people of every pool, one pool after another
    in_pool: Flags2  # by pool and person; `NOBODY` is in every pool
    terms: tuple[Term, ...]
    # Teams, seats and people each fall into this many equal stretches, which no move crosses. A
    # term that counts the worst team counts that of each round.
    rounds: int = 1


def is_limited(term: Term) -> bool:
    """Whether the term adds to the totals of a `Limit`."""
    return len(term.limit.groups) > 0


def adds_up(term: Term) -> bool:
    """Whether the term adds to its value a sum over teams, each measured by itself."""
    return not (term.worst or is_limited(term) or term.kind == REMATCHES)


def adds_up_by_team(model: Model) -> bool:
    """Whether every objective, and the violation, is a sum over teams, each measured by itself."""
    return all(map(adds_up, model.terms))


class TeamSeats(NamedTuple):
    """The seats of one team. Seats may stay empty only if all have the same pool and no role."""

    pools: Sequence[int]  # by seat
    min_size: int
    roles: Sequence[str] = ()  # by seat, where seats have roles
    multi_role: bool = False


def build_model(
    people: int,
    pools: Sequence[ArrayLike],
    teams: Sequence[TeamSeats],
    terms: Sequence[Term],
    objectives: int,
    place_everyone: bool,
) -> Model:
    """Lay out the model. Terms with `target == objectives` are rules."""
    in_pool = np.zeros((len(pools), people + 1), bool)
    for row, pool in zip(in_pool, pools, strict=True):
        row[np.asarray(pool, int)] = True
    members = [np.flatnonzero(row) for row in in_pool]
    in_pool[:, NOBODY] = True
    seats = [
        (number, pool, team.roles[seat] if team.roles else "")
        for number, team in enumerate(teams)
        for seat, pool in enumerate(team.pools)
    ]
    differs = [seat == 0 or seats[seat] != seats[seat - 1] for seat in range(len(seats))]
    return Model(
        people=people,
        objectives=objectives,
        place_everyone=place_everyone,
        first_seat=np.cumsum([0, *(len(team.pools) for team in teams)], dtype=np.int32),
        min_size=np.array([team.min_size for team in teams], np.int32),
        multi_role=np.array([team.multi_role for team in teams], bool),
        seat_team=np.array([seat[0] for seat in seats], np.int32),
        seat_pool=np.array([seat[1] for seat in seats], np.int32),
        seat_kind=np.cumsum(differs, dtype=np.int32),
        pool_start=np.cumsum([0, *map(len, members)], dtype=np.int32),
        pool_people=np.concatenate(members).astype(np.int32),
        in_pool=in_pool,
        terms=tuple(terms),
    )
