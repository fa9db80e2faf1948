"""Rules where someone may serve in several teams of one round."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from problems import model as kinds
from problems.copies.copying import Copies, copied_terms
from problems.jit.arrays import Longs
from problems.model import Term, limit_on, terms
from problems.objectives.kind import Part

EVERYONE_PLACED = "everyone is in a team"


def rules_for_copies(rules: list[Part], copies: Copies) -> list[Part]:
    """The rules as they apply to the copies, and those that the copies themselves need."""
    found = [rule._replace(term=term) for rule in rules for term in _for_copies(rule.term, copies)]
    # Two copies in one team weigh as much as a whole team, so that no other rule is worth it.
    once = terms.repeats(copies.originals).replace(weight=np.diff(copies.model.first_seat).max())
    found.append(Part(once, "nobody takes two places in one team"))
    if copies.model.place_everyone:
        found.append(everyone_placed(copies.model.people, len(copies.originals)))
    return found


def everyone_placed(people: int, with_copies: int) -> Part:
    """The rule that stands for `place_everyone`. It counts each person's first copy."""
    placed = terms.total((np.arange(with_copies) < people).astype(float))
    return Part(placed.replace(weight=-1, constant=-people), EVERYONE_PLACED)


def _for_copies(term: Term, copies: Copies) -> list[Term]:
    """`together` and `fixed` count what is kept of all that they ask, which copies could overshoot.

    They become limits: the people share at least one team, or are in that team among others.
    """
    if term.weight > 0 or term.kind not in (kinds.LINKS, kinds.PLACES):
        return copied_terms(term, copies)
    if term.kind == kinds.PLACES:
        return _at_least(term.replace(weight=1, constant=0), -term.constant, copies)
    size = copies.model.people
    links = sparse.csr_array((term.amounts, term.items, term.starts), (size, size))
    shared = np.bincount(copies.originals) > 1
    found, single = [], np.ones(size, bool)
    group_of = connected_components(links)[1]
    for group in np.unique(group_of[shared & (np.diff(term.starts) > 0)]):
        single[group_of == group] = False
        for people in _cliques(links, np.flatnonzero(group_of == group)):
            found += _share_a_team(people, copies)
    rest = terms.links(links * single[:, None])
    if len(rest.items):
        found += copied_terms(rest.replace(weight=-1, constant=-rest.amounts.sum() / 2), copies)
    return found


def _cliques(links: sparse.csr_array, people: Longs) -> list[Longs]:
    """The largest groups of these people in which all are linked."""
    import networkx as nx

    graph = nx.from_scipy_sparse_array(links[people][:, people])
    return [people[clique] for clique in sorted(map(sorted, nx.find_cliques(graph)))]


def _share_a_team(people: Longs, copies: Copies) -> list[Term]:
    """Some team holds them all. For more than two, a count of their pairs guides the search."""
    among = np.isin(np.arange(copies.model.people), people).astype(float)
    column = sparse.csr_array(among[:, None])
    pairs = _at_least(terms.links(column @ column.T), len(people) * (len(people) - 1) / 2, copies)
    if len(people) == 2:
        return pairs
    return pairs + _at_least(terms.limits(among, -np.inf, len(people) - 1), 1, copies)


def _at_least(term: Term, least: float, copies: Copies) -> list[Term]:
    limit = limit_on(np.zeros(copies.teams), [least], np.inf)
    return copied_terms(term.replace(limit=limit), copies)
