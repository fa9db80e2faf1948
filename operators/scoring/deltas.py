"""Delta evaluation: scoring moves by what they change in two teams, and making them."""

from operators.scoring.evaluation import (
    Scorer,
    evaluate_seating,
    measure,
    measure_people,
    settle_violation,
)
from operators.scoring.limits import add_limit_changes, shift_total
from operators.scoring.measures import (
    alpha,
    counts,
    custom,
    lists,
    meetings,
    numbers,
    pair_sums,
    worst,
)
from operators.scoring.measures.tally import Tally
from operators.solutions.moves import Moves
from operators.solutions.seating import NOWHERE, Seating, members_of, seat_all, sit, vacate
from problems import model as kinds
from problems.jit.arrays import Ints
from problems.jit.kernel import inline, step
from problems.model import EVERY_TEAM, NOBODY, Term


@step
def load(scorer: Scorer, solution: Ints) -> None:
    """Make `solution` the current one, ready for moves. It may have empty seats anywhere."""
    seating = scorer.seating
    seat_all(seating, solution)
    for number in range(len(scorer.tallies)):
        meetings.forget_meetings(scorer.model.terms[number], scorer.tallies[number])
    evaluate_seating(scorer)
    for target in range(len(scorer.skipped)):
        scorer.skipped[target] = False
    for number in range(len(scorer.tallies)):
        term, tally = scorer.model.terms[number], scorer.tallies[number]
        if term.worst:
            worst.set_band(term, tally, seating)
        for team in range(len(tally.gains) - 1):
            pair_sums.reset_gains(term, tally, seating, team)
            if term.kind == kinds.ALPHA:
                alpha.alpha_from_gains(term, tally, team, members_of(seating, team))


@step
def _measure_anew(
    term: Term, tally: Tally, seating: Seating, team: int, leaves: int, joins: int
) -> float:
    """The measure that a team would have after a move, worked out from its members."""
    size = 0
    for person in members_of(seating, team):
        tally.people[size] = person
        size += person != leaves
    tally.people[size] = joins
    return measure_people(term, tally, tally.people[: size + (joins != NOBODY)])


@inline
def _change(
    kind: int, term: Term, tally: Tally, seating: Seating, team: int, leaves: int, joins: int
) -> float:
    """How the team's measure changes when one person leaves and one joins."""
    if kind == kinds.ALIKE:
        after = lists.alike_after(term, tally, team, leaves, joins)
    elif kind == kinds.RANGE:
        after = numbers.range_after(term, tally, team, leaves, joins)
    elif kind == kinds.MIX or kind == kinds.REPEATS or kind == kinds.LONE:
        after = counts.counts_after(term, tally, seating, team, leaves, joins)
    elif kind == kinds.MEAN:
        after = numbers.mean_after(term, tally, team, leaves, joins)
    elif kind == kinds.OVERLAP:
        after = lists.overlap_after(term, tally, team, leaves, joins)
    elif kind == kinds.PLACES:
        return numbers.place_value(term, joins, team) - numbers.place_value(term, leaves, team)
    elif kind == kinds.PAIRS:
        after = pair_sums.pairs_after(term, tally, seating, team, leaves, joins)
    else:
        after = _measure_anew(term, tally, seating, team, leaves, joins)
    return after - tally.value[team]


@inline
def _score_each(kind: int, term: Term, tally: Tally, seating: Seating, moves: Moves) -> None:
    """Score the moves one by one, for the kinds that have no loop of their own."""
    team, leaves = moves.team, moves.leaves
    for move in range(moves.count):
        joins, other = moves.joins[move], moves.other_team[move]
        moves.here[move] = _change(kind, term, tally, seating, team, leaves, joins)
        moves.there[move] = 0.0
        if other != NOWHERE:
            moves.there[move] = _change(kind, term, tally, seating, other, joins, leaves)


@step
def _score_term(term: Term, tally: Tally, seating: Seating, moves: Moves) -> None:
    """Fill in `moves.here` and `moves.there`."""
    if len(tally.gains) and term.kind == kinds.PAIRS:
        pair_sums.score_pairs(term, tally, moves)
    elif len(tally.gains):
        alpha.score_alpha(term, tally, seating, moves)
    elif term.kind == kinds.TOTAL or term.kind == kinds.LIMITS:
        numbers.score_total(term, tally, moves)
    elif term.kind == kinds.LINKS:
        pair_sums.score_links(term, tally, seating, moves)
    elif term.kind == kinds.SEATS:
        numbers.score_seats(term, seating, moves)
    elif term.kind == kinds.REMATCHES:
        meetings.score_rematches(term, tally, seating, moves)
    elif term.kind == kinds.CUSTOM:
        custom.score_custom(term, tally, seating, moves)
    # Passing a kind as a constant gives it a copy of the loop without the tests for other kinds.
    elif term.kind == kinds.ALIKE:
        _score_each(kinds.ALIKE, term, tally, seating, moves)
    elif term.kind == kinds.MEAN:
        _score_each(kinds.MEAN, term, tally, seating, moves)
    elif term.kind == kinds.RANGE:
        _score_each(kinds.RANGE, term, tally, seating, moves)
    elif term.kind == kinds.MIX:
        _score_each(kinds.MIX, term, tally, seating, moves)
    else:
        _score_each(term.kind, term, tally, seating, moves)


@inline
def _list_crossings(moves: Moves) -> None:
    """List the moves that change a second team."""
    crossings = 0
    for move in range(moves.count):
        if moves.other_team[move] != NOWHERE:
            moves.crossing[crossings] = move
            crossings += 1
    moves.crossings = crossings


@step
def _add_to_totals(term: Term, tally: Tally, seating: Seating, moves: Moves) -> None:
    """Add what the moves do to a term under a limit to that limit's changes."""
    totals = tally.totals
    if term.team != EVERY_TEAM:
        numbers.add_team_total(term, tally, moves, totals.here)
    elif term.worst:
        worst.add_worst_changes(term, tally, seating, moves, totals.here, totals.easing)
    else:
        for move in range(moves.count):
            totals.here[move] += term.weight * moves.here[move]
            totals.there[move] += term.weight * moves.there[move]


@step
def score_moves(scorer: Scorer) -> None:
    """Fill in `change` and `easing` for the batch in `scorer.moves`.

    A move costs O(1) for most terms. It costs the length of a row for a sparse term, and two
    measurements of a team for a term that keeps no summary.
    """
    moves = scorer.moves
    count, moves.crossings = moves.count, -1
    for target in range(len(scorer.values)):
        for move in range(count):
            moves.change[target, move] = 0.0
        for move in range(count if scorer.eased else 0):
            moves.easing[target, move] = 0.0
    for number in range(len(scorer.tallies)):
        term, tally = scorer.model.terms[number], scorer.tallies[number]
        if scorer.skipped[term.target]:
            continue
        if term.team == EVERY_TEAM:
            _score_term(term, tally, scorer.seating, moves)
        elif moves.crossings < 0:
            _list_crossings(moves)
        if len(scorer.limits) and len(term.limit.groups):
            _add_to_totals(term, tally, scorer.seating, moves)
            continue
        change, weight = moves.change[term.target], term.weight
        if term.team != EVERY_TEAM:
            numbers.add_team_total(term, tally, moves, change)
        elif term.worst:
            easing = moves.easing[term.target]
            worst.add_worst_changes(term, tally, scorer.seating, moves, change, easing)
        else:
            for move in range(count):
                change[move] += weight * (moves.here[move] + moves.there[move])
    for number in range(len(scorer.limits)):
        add_limit_changes(scorer.limits[number], moves)
    scorer.moves_scored += count


@step
def _remeasure(
    term: Term, tally: Tally, seating: Seating, team: int, leaves: int, joins: int
) -> float:
    """Update the tally for a team that has changed, and return the change in its measure."""
    before, members = tally.value[team], members_of(seating, team)
    if len(tally.gains):
        pair_sums.shift_gains(term, tally, team, leaves, joins)
        if term.kind == kinds.ALPHA:
            tally.value[team] = alpha.alpha_from_gains(term, tally, team, members)
        else:
            tally.value[team] = pair_sums.sum_over(tally.gains[team], members) / 2
    elif term.kind == kinds.LINKS:
        tally.value[team] += pair_sums.linked_with(term, seating, joins, team, NOBODY)
        tally.value[team] -= pair_sums.linked_with(term, seating, leaves, team, joins)
    elif term.kind == kinds.REMATCHES:  # only the sum over teams stays true
        tally.value[team] += meetings.shift_meetings(term, tally, seating, team, leaves, joins)
    else:
        tally.value[team] = measure(term, tally, seating, team)
    return tally.value[team] - before


@step
def make_move(scorer: Scorer, move: int) -> None:
    """Make one move of the batch. The scores of the other moves are then out of date.

    It costs O(people) for a term with a table of gains, and at most two measurements of a team for
    any other.
    """
    moves, seating = scorer.moves, scorer.seating
    holder, other_seat = seating.holder[moves.seat], moves.other_seat[move]
    vacate(seating, moves.seat)
    if other_seat != NOWHERE:
        vacate(seating, other_seat)
        sit(seating, other_seat, holder)
    sit(seating, moves.seat, moves.person[move])
    team, other, leaves, joins = moves.team, moves.other_team[move], moves.leaves, moves.joins[move]
    for number in range(len(scorer.tallies)):
        term, tally = scorer.model.terms[number], scorer.tallies[number]
        here, there = _remeasure(term, tally, seating, team, leaves, joins), 0.0
        if other != NOWHERE:
            there = _remeasure(term, tally, seating, other, joins, leaves)
        weight = term.weight
        if term.worst:
            here, there, weight = worst.update_worst(term, tally, seating, team, other), 0.0, 1.0
        if len(term.limit.groups):
            scorer.values[-1] += shift_total(tally.totals, team, weight * here)
            scorer.values[-1] += shift_total(tally.totals, other, weight * there)
        else:
            scorer.values[term.target] += weight * (here + there)
    settle_violation(scorer.values)
