"""A variable for each person and team, and a small model for each kind of term."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.peers.cpsat.solving import Formulation
from problems import model as kinds
from problems.jit.arrays import Floats, Ints
from problems.model import EVERY_TEAM, NOBODY, Model, Term, is_limited

DIGITS = 6  # the most decimals of a column of numbers
MOST_PAIRS_BY_TEAM = 500_000  # pairs with a value, times teams

Costs = Iterator[tuple[float, Any]]  # weights, and whole expressions that are never negative


def fits(model: Model, objective: int) -> bool:
    """One round, in which everyone is placed and belongs to one pool."""
    one_pool = (model.in_pool[:, :-1].sum(axis=0) == 1).all() and not model.multi_role.any()
    terms = [term for term in model.terms if term.target in (objective, model.objectives)]
    known = all(_is_known(model, term) for term in terms)
    return bool(one_pool and model.place_everyone and model.rounds == 1 and known)


def _is_known(model: Model, term: Term) -> bool:
    if term.team != EVERY_TEAM or term.worst:
        return False
    if is_limited(term):
        return term.kind == kinds.TOTAL and bool((term.numbers == term.numbers.round()).all())
    if term.kind in (kinds.PAIRS, kinds.LINKS):
        pairs = np.count_nonzero(term.table) + len(term.items)
        return bool(pairs / 2 * len(model.min_size) <= MOST_PAIRS_BY_TEAM)
    if term.kind == kinds.MEAN and (np.isnan(term.numbers[:-1]).any() or _sizes(model) is None):
        return False
    if term.kind == kinds.MIX and len(term.table) > 1:
        return False
    return term.kind in _CRITERIA and (term.weight > 0 or term.kind == kinds.PLACES)


def _are_alike(model: Model) -> bool:
    """Whether nothing but their sizes tells the teams apart."""
    named = any(term.kind == kinds.PLACES or is_limited(term) for term in model.terms)
    return len(model.in_pool) == 1 and not named


def _sizes(model: Model) -> Ints | None:
    """The teams' sizes, if they can be fixed without losing a solution."""
    sizes, spare = model.min_size.copy(), np.diff(model.first_seat) - model.min_size
    if not spare.any():
        return sizes
    if not (_are_alike(model) and np.diff(model.first_seat).max() - sizes.min() == 1):
        return None
    sizes[np.flatnonzero(spare)[: model.people - sizes.sum()]] += 1
    return sizes


class _Teams:
    def __init__(self, program: Any, model: Model) -> None:
        self.program, self.model, self.sizes = program, model, _sizes(model)
        self.pairs: dict[tuple[int, int], Any] = {}
        self.inside = self.flags(model.people, len(model.min_size))
        for teams in self.inside:
            program.add_exactly_one(teams)
        for team, members in enumerate(self.inside.T):
            pools = model.seat_pool[model.seat_team == team]
            for pool, people in enumerate(model.in_pool[:, :-1]):
                program.add(members[people].sum() <= int((pools == pool).sum()))
            if self.sizes is None:
                program.add(members.sum() >= int(model.min_size[team]))
            else:
                program.add(members.sum() == int(self.sizes[team]))

    def flags(self, *shape: int) -> Any:
        flat = [self.program.new_bool_var("") for _ in np.ndindex(shape)]
        return np.array(flat).reshape(shape)

    def together(self, one: int, other: int) -> Any:
        pair = min(one, other), max(one, other)
        if pair not in self.pairs:
            together = self.pairs[pair] = self.program.new_bool_var("")
            for here, there in zip(self.inside[one], self.inside[other], strict=True):
                self.program.add_bool_or([~here, ~there, together])
                self.program.add_bool_or([~here, there, ~together])
                self.program.add_bool_or([here, ~there, ~together])
        return self.pairs[pair]

    def limit_teammates(self) -> None:
        """This follows from the rest, but makes the relaxation much tighter."""
        mates: list[list[Any]] = [[] for _ in self.inside]
        for pair, together in self.pairs.items():
            for person in pair:
                mates[person].append(together)
        for each in filter(None, mates):
            self.program.add(sum(each) < int(np.diff(self.model.first_seat).max()))

    def order(self) -> None:
        """Break the symmetry: teams of one size stand in the order of their first members."""
        if self.sizes is None or not _are_alike(self.model):
            return
        for earlier, later in pairwise(np.argsort(self.sizes, kind="stable")):
            if self.sizes[earlier] == self.sizes[later]:
                for person, member in enumerate(self.inside[:, later]):
                    self.program.add_bool_or([~member, *self.inside[:person, earlier]])

    def hint(self) -> None:
        """Any teams will do: the neighbourhood searches can then begin at once."""
        if self.sizes is not None and _are_alike(self.model):
            first = np.repeat(np.arange(len(self.sizes)), self.sizes)
            for (person, team), member in np.ndenumerate(self.inside):
                self.program.add_hint(member, bool(first[person] == team))

    def read(self, values: Any) -> Ints:
        """`inside` holds the program's first variables."""
        model, taken = self.model, values[: self.inside.size].reshape(self.inside.shape) > 0
        solution = np.full(len(model.seat_team), NOBODY, np.int32)
        for team, pool in np.ndindex(taken.shape[1], len(model.in_pool)):
            members = np.flatnonzero(taken[:, team] & model.in_pool[pool, :-1])
            seats = np.flatnonzero((model.seat_team == team) & (model.seat_pool == pool))
            solution[seats[: len(members)]] = members
        return solution


def formulate(program: Any, model: Model, objective: int, ordered: bool) -> Formulation:
    teams, weights, expressions, constant = _Teams(program, model), [], [], 0.0
    for term in model.terms:
        if is_limited(term):
            _capacity(teams, term)
        elif term.target == model.objectives:
            for _, broken in _CRITERIA[term.kind](teams, term):
                program.add(broken == 0)
        elif term.target == objective:
            constant += term.weight * term.constant
            for weight, expression in _CRITERIA[term.kind](teams, term):
                weights.append(term.weight * weight)
                expressions.append(expression)
    teams.limit_teammates()
    if ordered:
        teams.order()
    else:
        teams.hint()
    return Formulation(teams.read, weights, expressions, constant)


def _whole(numbers: Floats) -> tuple[list[int], int]:
    """The numbers times a power of ten that makes them whole, and that power."""
    unit = 10 ** next((n for n in range(DIGITS) if (numbers.round(n) == numbers).all()), DIGITS)
    return np.round(numbers * unit).astype(int).tolist(), unit


def _listed(term: Term, person: int) -> Ints:
    return term.items[term.starts[person] : term.starts[person + 1]]


def _dense(term: Term, shape: tuple[int, int]) -> Any:
    return sparse.csr_array((term.amounts, term.items, term.starts), shape, copy=True).toarray()


def _capacity(teams: _Teams, term: Term) -> None:
    limit, numbers = term.limit, term.numbers[:-1].astype(int)
    for group, (low, high) in enumerate(zip(limit.low[:-1], limit.high[:-1], strict=True)):
        members = teams.inside[:, limit.groups[: teams.inside.shape[1]] == group]
        most = abs(numbers).sum()
        ends = int(np.ceil(max(low, -most))), int(np.floor(min(high, most)))
        teams.program.add_linear_constraint((members.T * numbers.tolist()).sum(), *ends)


def _limits(teams: _Teams, term: Term) -> Costs:
    ends = [end for end in (term.low, term.high) if np.isfinite(end)]
    whole, unit = _whole(np.append(term.numbers[:-1], ends))
    for members in teams.inside.T:
        total = (members * whole[: len(members)]).sum()
        outside = teams.program.new_int_var(0, sum(map(abs, whole)), "")
        for sign, end in ((1, term.low), (-1, term.high)):
            if np.isfinite(end):
                teams.program.add(outside >= sign * (round(end * unit) - total))
        yield 1 / unit, outside


def _places(teams: _Teams, term: Term) -> Costs:
    costs = term.numbers[:-1, None] + _dense(term, teams.inside.shape)
    return zip(costs[costs != 0], teams.inside[costs != 0], strict=True)


def _pairs(teams: _Teams, term: Term) -> Costs:
    people = len(teams.inside)
    table = term.table if term.kind == kinds.PAIRS else _dense(term, (people, people))
    for one, other in zip(*np.nonzero(np.triu(table)), strict=True):
        yield table[one, other], teams.together(one, other)


def _friendless(teams: _Teams, term: Term) -> Costs:
    for person in np.flatnonzero(term.by_code[: len(teams.inside)]).tolist():
        alone = teams.program.new_bool_var("")
        friends = [teams.together(person, friend) for friend in _listed(term, person)]
        teams.program.add_bool_or([alone, *friends])
        yield 1, alone


def _balance(teams: _Teams, term: Term) -> Costs:
    """The mean is that of everyone, so a multiple of each team's distance from it is whole."""
    assert teams.sizes is not None
    (whole, unit), people = _whole(term.numbers[:-1]), len(teams.inside)
    for members, size in zip(teams.inside.T, teams.sizes.tolist(), strict=True):
        centre = round(term.low * unit * people) * size
        surplus = people * (members * whole).sum() - centre
        distance = teams.program.new_int_var(0, people * sum(map(abs, whole)) + abs(centre), "")
        teams.program.add_abs_equality(distance, surplus)
        yield 1 / (unit * people * size), distance


def _alike(teams: _Teams, term: Term) -> Costs:
    """Each team picks a value, and each member who does not list it costs 1."""
    picked = teams.flags(teams.inside.shape[1], term.items.max(initial=0) + 1)
    for team in picked:
        teams.program.add_exactly_one(team)
    for person in np.flatnonzero(term.numbers).tolist():
        odd = teams.program.new_bool_var("")
        for member, team in zip(teams.inside[person], picked, strict=True):
            teams.program.add_bool_or([~member, odd, *team[_listed(term, person)]])
        yield 1, odd


def _overlap(teams: _Teams, term: Term) -> Costs:
    """A team has a value in common if no member lacks it."""
    common = teams.flags(teams.inside.shape[1], term.items.max(initial=0) + 1)
    for members, values in zip(teams.inside.T, common, strict=True):
        for person in np.flatnonzero(term.numbers).tolist():
            for lacked in np.delete(values, _listed(term, person)):
                teams.program.add_implication(members[person], ~lacked)
        short = teams.program.new_int_var(0, int(term.low), "")
        teams.program.add(short >= int(term.low) - values.sum())
        yield 1, short


def _mix(teams: _Teams, term: Term) -> Costs:
    """A count is within its rounded share if it is less than one person away from the share."""
    codes = term.codes[:-1]
    everyone = int((codes >= 0).sum())
    for team, members in enumerate(teams.inside.T):
        fixed = teams.sizes is not None and everyone == len(codes)
        size = int(teams.sizes[team]) if fixed else members[codes >= 0].sum()  # type: ignore[index]
        for code, share in enumerate(term.by_code):
            off, count = teams.program.new_int_var(0, everyone, ""), members[codes == code].sum()
            surplus = everyone * count - round(share * everyone) * size
            teams.program.add(surplus < everyone * (off + 1))
            teams.program.add(-surplus < everyone * (off + 1))
            yield 1, off


def _distinct(teams: _Teams, term: Term) -> Costs:
    for code in range(term.codes.max() + 1):
        for members in teams.inside[term.codes[:-1] == code].T:
            repeats = teams.program.new_int_var(0, len(members), "")
            teams.program.add(repeats >= members.sum() - 1)
            yield 1, repeats


def _narrow(teams: _Teams, term: Term) -> Costs:
    given = np.flatnonzero(~np.isnan(term.numbers))
    (whole, unit), program = _whole(term.numbers[given]), teams.program
    for members in teams.inside[given].T:
        least, most = (program.new_int_var(min(whole), max(whole), "") for _ in range(2))
        program.add(least <= most)
        for member, number in zip(members, whole, strict=True):
            program.add(least <= number).only_enforce_if(member)
            program.add(most >= number).only_enforce_if(member)
        yield 1 / unit, most - least


_CRITERIA: dict[int, Callable[[_Teams, Term], Costs]] = {
    kinds.LIMITS: _limits,
    kinds.PLACES: _places,
    kinds.PAIRS: _pairs,
    kinds.LINKS: _pairs,
    kinds.FRIENDLESS: _friendless,
    kinds.MEAN: _balance,
    kinds.ALIKE: _alike,
    kinds.OVERLAP: _overlap,
    kinds.MIX: _mix,
    kinds.REPEATS: _distinct,
    kinds.RANGE: _narrow,
}
