"""Full evaluation: a solution's values, worked out by measuring every team."""

import numpy as np

from operators.scoring.limits import Totals, empty_totals, violation_of
from operators.scoring.measures import alpha, counts, custom, lists, meetings, numbers, pair_sums
from operators.scoring.measures.registered import measure_registered
from operators.scoring.measures.tally import Tally, empty_tally
from operators.scoring.measures.worst import find_worst
from operators.scoring.user_functions import bound_calls, failure_of
from operators.solutions.moves import Moves, empty_moves
from operators.solutions.seating import Seating, empty_seating, members_of, seat_all
from problems import model as kinds
from problems.jit.arrays import Bits, Flags, Floats, Floats2, Ints, Ints2, Longs
from problems.jit.kernel import inline, kernel, step
from problems.jit.structs import Struct
from problems.model import EVERY_TEAM, Model, Term, UserFunction, is_limited
from problems.model.terms.calls import Calls

ROUNDING = 1e-10  # a smaller violation is only rounding error, left by adding up changes
CACHED_TEAMS = 4096  # the size of the hash table of teams' measures; a power of two


class Scorer(Struct):
    """The current solution with its values, and the buffers for scoring moves from it."""

    model: Model
    seating: Seating
    tallies: tuple[Tally, ...]
    limits: tuple[Totals, ...]  # each limit once
    functions: tuple[UserFunction, ...]  # each that has code, once
    calls: tuple[Calls, ...]  # for each of those
    moves: Moves
    values: Floats  # the objectives, then the violation
    eased: bool  # some term counts only its worst team, so `moves.easing` is filled in
    skipped: Flags  # by value: `score_moves` leaves it out, though `make_move` still updates it
    salts: Bits  # by seat: a random number, for fingerprints
    cached_teams: Longs  # a hash table of the fingerprints of recently measured teams
    cached_measures: Floats2  # by slot of `cached_teams` and term
    evaluations: int = 0  # whole solutions scored
    moves_scored: int = 0


def new_scorer(model: Model) -> Scorer:
    """A scorer with nobody seated."""
    limits = {term.limit: empty_totals(term.limit) for term in model.terms}
    calls = bound_calls(model)
    functions = tuple(function for function in calls if len(function.code))
    return Scorer(
        model=model,
        seating=empty_seating(model),
        tallies=tuple(
            empty_tally(model, term, limits[term.limit], calls[term.function])
            for term in model.terms
        ),
        limits=tuple(dict.fromkeys(limits[term.limit] for term in filter(is_limited, model.terms))),
        functions=functions,
        calls=tuple(calls[function] for function in functions),
        moves=empty_moves(model),
        values=np.zeros(model.objectives + 1),
        skipped=np.zeros(model.objectives + 1, bool),
        salts=np.random.default_rng(0).integers(2**64, size=len(model.seat_team), dtype=np.uint64),
        cached_teams=np.zeros(CACHED_TEAMS),
        cached_measures=np.zeros((CACHED_TEAMS, len(model.terms))),
        eased=any(term.worst for term in model.terms),
    )


@step
def measure_people(term: Term, tally: Tally, members: Ints) -> float:
    """Measure any group of people, for a kind of term that needs no summary of the team."""
    if not len(members):
        return 0.0
    if term.kind == kinds.ALPHA:
        return alpha.measure_alpha(term, tally, members)
    if len(term.originals):
        for position in range(len(members)):
            tally.people[position] = term.originals[members[position]]
        members = tally.people[: len(members)]
    return measure_registered(term, members, tally.scratch)


@step
def measure(term: Term, tally: Tally, seating: Seating, team: int) -> float:
    """The term's measure of one team. The team's summary in the tally is rebuilt on the way."""
    kind, members = term.kind, members_of(seating, team)
    if term.team != EVERY_TEAM and term.team != team:
        return 0.0
    if kind == kinds.PAIRS:
        return pair_sums.measure_pairs(term, members)
    if kind == kinds.TOTAL or kind == kinds.LIMITS:
        return numbers.measure_total(term, tally, seating, team)
    if kind == kinds.MEAN:
        return numbers.measure_mean(term, tally, seating, team)
    if kind == kinds.RANGE:
        return numbers.measure_range(term, tally, seating, team)
    if kind == kinds.SEATS:
        return numbers.measure_seats(term, seating, team)
    if kind == kinds.PLACES:
        return numbers.measure_places(term, seating, team)
    if kind == kinds.LINKS:
        return pair_sums.measure_links(term, seating, team)
    if kind == kinds.ALIKE:
        return lists.measure_alike(term, tally, team, members)
    if kind == kinds.OVERLAP:
        return lists.measure_overlap(term, tally, team, members)
    if kind == kinds.MIX or kind == kinds.REPEATS or kind == kinds.LONE:
        return counts.measure_counts(term, tally, seating, team)
    if kind == kinds.REMATCHES:  # It depends on the other teams, so `_add_up` measures it.
        return 0.0
    return measure_people(term, tally, members)


@inline
def settle_violation(values: Floats) -> None:
    """Make a violation that is only rounding error exactly 0."""
    if values[-1] < ROUNDING:
        values[-1] = 0.0


@step
def _total(term: Term, tally: Tally, seating: Seating) -> float:
    """The term's weighted sum over teams, or over each round's worst team."""
    if term.worst:
        total = term.weight * term.constant
        for round_ in range(seating.model.rounds):
            total += find_worst(term, tally, seating, round_)
        return total
    total = term.constant
    for team in range(len(seating.model.min_size)):
        total += tally.value[team]
    return term.weight * total


@step
def _add_up(scorer: Scorer) -> None:
    """Add the teams' measures up to the solution's values."""
    model, values = scorer.model, scorer.values
    for target in range(len(values)):
        values[target] = 0.0
    for number in range(len(scorer.limits)):
        for group in range(len(scorer.limits[number].by_group)):
            scorer.limits[number].by_group[group] = 0.0
    for number in range(len(model.terms)):
        term, tally = model.terms[number], scorer.tallies[number]
        if term.kind == kinds.REMATCHES:
            meetings.count_rematches(term, tally, scorer.seating)
        elif term.kind == kinds.CUSTOM:
            custom.count_undefined(term, tally, scorer.seating)
        groups, by_group = term.limit.groups, tally.totals.by_group
        if not len(groups):
            values[term.target] += _total(term, tally, scorer.seating)
        elif term.worst or term.constant:
            by_group[0] += _total(term, tally, scorer.seating)
        else:
            for team in range(len(model.min_size)):
                by_group[groups[team]] += term.weight * tally.value[team]
    for number in range(len(scorer.limits)):
        for group in range(len(scorer.limits[number].by_group)):
            values[-1] += violation_of(scorer.limits[number], group, 0.0)
    settle_violation(values)
    scorer.evaluations += 1


@step
def evaluate_seating(scorer: Scorer) -> None:
    """Work out `scorer.values`, and every summary, for the people now seated."""
    for number in range(len(scorer.tallies)):
        term, tally = scorer.model.terms[number], scorer.tallies[number]
        for team in range(len(scorer.model.min_size)):
            tally.value[team] = measure(term, tally, scorer.seating, team)
    _add_up(scorer)


@inline
def _fingerprint(scorer: Scorer, solution: Ints, team: int) -> int:
    """A 64-bit hash of who holds each of the team's seats."""
    first, end = scorer.model.first_seat[team], scorer.model.first_seat[team + 1]
    holders, salts, total = solution[first:end], scorer.salts[first:end], np.uint64(0)
    for seat in range(len(holders)):
        total += salts[seat] * np.uint64(holders[seat] + 2)
    return int(np.int64(total))


@kernel
def _evaluate(scorer: Scorer, solutions: Ints2, values: Floats2) -> None:
    """Evaluate each row, at the cost of measuring each team that is not in the hash table.

    Offspring share most teams with their parents, so most teams are found there. The table holds
    only what a team measures by itself; all that spans teams is left to `_add_up`.
    """
    terms, tallies = scorer.model.terms, scorer.tallies
    for row in range(len(solutions)):
        seat_all(scorer.seating, solutions[row])
        for team in range(len(scorer.model.min_size)):
            fingerprint = _fingerprint(scorer, solutions[row], team)
            slot = (fingerprint >> 40) & (CACHED_TEAMS - 1)
            known = scorer.cached_teams[slot] == fingerprint
            measures = scorer.cached_measures[slot]
            for number in range(len(terms)):
                if not known:
                    measures[number] = measure(terms[number], tallies[number], scorer.seating, team)
                tallies[number].value[team] = measures[number]
            scorer.cached_teams[slot] = fingerprint
        _add_up(scorer)
        for target in range(len(scorer.values)):
            values[row, target] = scorer.values[target]


def evaluate(scorer: Scorer, solutions: Ints2) -> Floats2:
    """The values of each solution. The tallies are left holding the last one's team measures."""
    values = np.empty((len(solutions), len(scorer.values)))
    _evaluate(scorer, np.require(solutions, np.int32, ["C", "W"]), values)
    raise_if_failed(scorer)
    return values


def raise_if_failed(scorer: Scorer) -> None:
    """Raise `FunctionFailed` if a user's function has raised in a kernel, and start afresh."""
    for number, calls in enumerate(scorer.calls):
        if calls.raised:
            calls.raised, scorer.cached_teams[:] = False, 0
            scorer.cached_measures[:] = 0
            raise failure_of(scorer.functions[number], calls)
