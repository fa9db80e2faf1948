"""Writes the rules of a model as linear constraints on the choices."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from islands.teams.exact.choices import Choices, Rows, amounts_of, rows_of
from problems import model as kinds
from problems.jit.arrays import Floats, Longs
from problems.model import EVERY_TEAM, Limit, Model, Term, is_limited


def is_linear(term: Term) -> bool:
    """Whether the term is a plain sum over the choices."""
    return term.kind in (kinds.TOTAL, kinds.SEATS, kinds.PLACES) and not term.worst


def can_write(term: Term, model: Model) -> bool:
    """Whether `rule_rows` has constraints that hold just when this rule does."""
    if is_limited(term) and not term.limit.weight > 0:
        return False
    if is_linear(term) or term.worst:
        return is_linear(term)
    if term.kind == kinds.RUNNING and is_limited(term):
        alone = sum(other.limit is term.limit for other in model.terms) == 1
        if not (alone and (term.limit.high[:-1] == 0).all() and (term.limit.low <= 0).all()):
            return False
    elif is_limited(term):
        return False
    if term.kind == kinds.LINKS:
        wanted = len(term.items) / 2 if term.weight < 0 else 0
        return bool((term.amounts == 1).all() and term.weight and term.constant == -wanted)
    never_negative = term.kind in (kinds.LIMITS, kinds.RUNNING, kinds.REPEATS)
    return never_negative and term.weight > 0 and not term.constant


def rule_rows(model: Model, choices: Choices) -> Iterator[Rows]:
    """The constraints that keep every rule."""
    teams, limited = np.arange(len(model.min_size)), dict[Limit, list[Term]]()
    for term in (term for term in model.terms if term.target == model.objectives):
        if term.kind == kinds.LINKS:
            yield from _links(term, model, choices)
        elif term.kind == kinds.REPEATS:
            yield _no_repeats(term, model, choices)
        elif term.kind == kinds.LIMITS:
            own = teams if term.team == EVERY_TEAM else teams[[term.team]]
            amounts = amounts_of(term, model, choices)
            yield from _team_totals(amounts, own, term.low, term.high, model, choices)
        elif term.kind == kinds.RUNNING:
            own = teams[term.limit.groups[:-1] >= 0] if is_limited(term) else teams
            if term.low > 1:
                yield from _team_totals(
                    choices.member.astype(float), own, term.low, np.inf, model, choices
                )
        elif is_limited(term):
            limited.setdefault(term.limit, []).append(term)
        else:
            amounts = term.weight * amounts_of(term, model, choices)
            yield rows_of(choices, amounts, 0, 1, -np.inf, -term.weight * term.constant)
    for limit, terms in limited.items():
        yield _group_totals(limit, terms, model, choices)


def _team_totals(
    amounts: Floats, teams: Longs, low: float, high: float, model: Model, choices: Choices
) -> Iterator[Rows]:
    """Bound the sum of the amounts in each of these teams, unless it does not run."""
    count = len(model.min_size)
    teams = teams[(model.min_size[teams] > 0) | np.isin(teams, choices.team)]
    may_rest = np.isin(teams, choices.team[choices.runs])
    rows = rows_of(choices, amounts, choices.team, count, low, high)
    yield Rows(*(part[teams[~may_rest]] for part in rows))
    for bound, ends in ((low, (0, np.inf)), (high, (-np.inf, 0))):
        if np.isfinite(bound) and may_rest.any():
            rows = rows_of(choices, amounts - bound * choices.runs, choices.team, count, *ends)
            yield Rows(*(part[teams[may_rest]] for part in rows))


def _group_totals(limit: Limit, terms: list[Term], model: Model, choices: Choices) -> Rows:
    """Bound what the terms add up to in each of the limit's groups of teams."""
    groups, count = limit.groups[choices.team], len(limit.low) - 1
    amounts = np.sum([term.weight * amounts_of(term, model, choices) for term in terms], axis=0)
    constant = sum(term.weight * term.constant for term in terms) * (np.arange(count) == 0)
    low, high = limit.low[:-1] - constant, limit.high[:-1] - constant
    return rows_of(choices, amounts * (groups >= 0), groups, count, low, high)


def _links(term: Term, model: Model, choices: Choices) -> Iterator[Rows]:
    """Keep linked people apart or, if the weight is negative, together."""
    from scipy.sparse.csgraph import connected_components

    people = model.people
    links = sparse.csr_array((term.amounts, term.items, term.starts), (people, people), copy=True)
    circles = connected_components(links, directed=False)[1]
    sizes, linked = np.bincount(circles), np.unique(term.items)
    each = sparse.eye_array(people, format="csr")
    if term.weight < 0:
        firsts = np.unique(circles, return_index=True)[1][circles[linked]]
        placed = rows_of(choices, choices.member, choices.person, people, 1, 1)
        yield Rows(*(part[np.unique(firsts)] for part in placed))
        others = linked != firsts
        yield _in_each_team(each[linked[others]] - each[firsts[others]], 0, 0, model, choices)
        return
    # One row serves a circle in which all are linked. Any other needs a row for each link.
    whole = np.bincount(circles, np.diff(term.starts)) == sizes * (sizes - 1)
    by_circle = sparse.csr_array((np.ones(people), (circles, np.arange(people))))
    ones, others = sparse.triu(links).nonzero()
    single = ~whole[circles[ones]]
    for sums in (by_circle[whole & (sizes > 1)], each[ones[single]] + each[others[single]]):
        yield _in_each_team(sums, -np.inf, 1, model, choices)


def _no_repeats(term: Term, model: Model, choices: Choices) -> Rows:
    """No team has two members with one code, such as two copies of one person."""
    people = np.flatnonzero(term.codes[:-1] >= 0)
    shape = (len(term.by_code), model.people)
    by_code = sparse.csr_array((np.ones(len(people)), (term.codes[people], people)), shape)
    return _in_each_team(by_code, -np.inf, 1, model, choices)


def _in_each_team(
    sums: sparse.csr_array, low: float, high: float, model: Model, choices: Choices
) -> Rows:
    """Bound each sum over people, a row of `sums`, among the members of each team."""
    members = rows_of(choices, choices.member, choices.person, model.people, 0, 0).matrix
    entries, teams = (sums @ members).tocoo(), len(model.min_size)
    used, row = np.unique(
        entries.row.astype(np.int64) * teams + choices.team[entries.col], return_inverse=True
    )
    matrix = sparse.csr_array((entries.data, (row, entries.col)), (len(used), len(choices.team)))
    return Rows(matrix, np.full(len(used), low, float), np.full(len(used), high, float))
