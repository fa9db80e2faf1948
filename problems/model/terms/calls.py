"""Terms that call a user's function, and a table of the values that it has lately given.

Such an objective is two terms. One measures the function's value, or 0 where that is not finite.
The other is a rule that counts those teams, so that NaN never reaches a sum.
"""

import numpy as np

from problems.jit.arrays import Floats, Ints, Longs
from problems.jit.foreign import call_function
from problems.jit.kernel import inline, step
from problems.jit.structs import Struct
from problems.model import CUSTOM, Model, Term, UserFunction

VALUE, UNDEFINED = range(2)  # the `level` of each of the two terms
LEAST_SLOTS, MOST_SLOTS = 2**12, 2**18


class Calls(Struct):
    """What one thread needs to call one function. It holds an address, so it is never pickled."""

    address: int  # of the C function; with 0, only the function's known values can be had
    salts: Longs  # by person as a measure is given them. A team's key is the sum of its salts.
    copy_salts: Longs  # the same by person in the model, and 0 for `NOBODY`
    # One hash table, seen as two types: a slot is a team's key, followed by its value.
    keys: Longs
    values: Floats
    members: Longs  # the rows that the function is given
    shapes: Longs  # their number, then the shapes of the two tables
    result: Floats
    raised: bool = False  # for the team in `members`. No call is made until this is reset.
    not_finite: int = 0  # solutions and moves that had a team with no value


def new_calls(model: Model, term: Term, address: int) -> Calls:
    """Calls of the term's function, with room for about every team that is one move away."""
    function, salts = term.function, salts_of(term.function.rows)
    neighbours = max(int(np.diff(model.pool_start)[model.seat_pool].sum()), 1)
    slots = np.clip(4 << neighbours.bit_length(), LEAST_SLOTS, MOST_SLOTS) if len(salts) else 1
    table = np.zeros(2 * slots, np.int64)
    return Calls(
        address=address,
        salts=salts,
        copy_salts=np.append(
            salts[term.originals] if len(salts) * len(term.originals) else salts, 0
        ),
        keys=table,
        values=table.view(np.float64),
        members=np.zeros(int(np.diff(model.first_seat).max()) + 1),
        shapes=np.array([0, *function.data.shape, *function.pairs.shape]),
        result=np.zeros(1),
    )


def salts_of(rows: Longs) -> Longs:
    """A scattered number for each row, by SplitMix64. Checkpoints hold keys, so it is fixed."""
    mixed = (rows.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return (mixed ^ mixed >> np.uint64(31)).view(np.int64)


def counts_undefined(term: Term) -> bool:
    """Whether the term is the rule that a function must give a number."""
    return term.kind == CUSTOM and term.level == UNDEFINED


@inline
def slot_of(calls: Calls, key: int) -> int:
    """Where the key stands if it is in the table."""
    return (key >> 32) & (len(calls.keys) - 2)


@inline
def measure_from(term: Term, value: float) -> float:
    """The term's measure of a team for which the function gives this value."""
    if term.level == UNDEFINED:
        return 0.0 if np.isfinite(value) else 1.0
    return value if np.isfinite(value) else 0.0


@step
def _list_members(function: UserFunction, calls: Calls, people: Ints) -> int:
    """Put the people's distinct rows into `calls.members`, ascending, and give their number."""
    rows, size = calls.members, 0
    for person in people:
        row, place = function.rows[person], size
        while place and rows[place - 1] > row:
            place -= 1
        if not place or rows[place - 1] != row:
            for later in range(size, place, -1):
                rows[later] = rows[later - 1]
            rows[place] = row
            size += 1
    return size


@step
def _known_value(function: UserFunction, key: int) -> float:
    """By binary search. A team that is not known has NaN."""
    first, end = 0, len(function.known_keys)
    while first < end:
        middle = (first + end) // 2
        if function.known_keys[middle] == key:
            return float(function.known_values[middle])
        if function.known_keys[middle] < key:
            first = middle + 1
        else:
            end = middle
    return np.nan


@step
def _call(function: UserFunction, calls: Calls, people: Ints) -> float:
    """The function's value. An exception is a failure only for a team of a size that may occur."""
    size = calls.shapes[0] = _list_members(function, calls, people)
    if size < function.fewest_taken:
        return np.nan
    if not call_function(
        calls.address, calls.members, function.data, function.pairs, calls.shapes, calls.result
    ):
        return float(calls.result[0])
    calls.raised = size >= function.fewest
    _list_members(function, calls, people)  # The function may have written to them.
    return np.nan


@step
def value_of(function: UserFunction, calls: Calls, people: Ints) -> float:
    """The function's value for these people, from the table if it is there."""
    key = 0
    for person in people:
        key += calls.salts[person]
    slot = slot_of(calls, key)
    if calls.keys[slot] == key:
        return float(calls.values[slot + 1])
    if calls.raised:
        return np.nan
    value = _call(function, calls, people) if calls.address else _known_value(function, key)
    if not calls.raised:
        calls.keys[slot], calls.values[slot + 1] = key, value
    return value
