"""`[replan]` for a model with copies, in which someone may have had several teams."""

import numpy as np
from scipy import sparse

from problems.context import ProblemContext
from problems.jit.arrays import Ints, Longs
from problems.model import Model, limit_on, terms
from problems.objectives import Addend
from problems.objectives.kind import Part
from problems.teams.placements import Placements


def earlier_teams(model: Model, eligible: Ints, placed: Placements) -> Ints:
    """By copy, an earlier team to start from, or -1. Someone's teams go to their copies in turn."""
    teams, copies = np.full(model.people, -1, np.int32), _copies(model, eligible, placed).tolil()
    for team, own in zip(_teams(model, placed).tolist(), copies.rows, strict=True):
        teams[[copy for copy in own if teams[copy] < 0][:1]] = team
    return teams


def moves(goal: Addend, model: Model, eligible: Ints, placed: Placements) -> Addend:
    """The objective `moves`, counting each earlier place in a team that is not kept."""
    term, stays = goal.term, -_kept(model, eligible, placed)
    if term.worst or model.place_everyone:
        had_team = np.minimum(_copies(model, eligible, placed).sum(axis=0), 1.0)
        counted = terms.places(had_team, stays)
    else:  # No team can count someone who is left out, so count all and subtract those who stay.
        counted = terms.places(np.zeros(model.people), stays).replace(constant=len(placed.people))
    counted = counted.replace(target=term.target, weight=term.weight, worst=term.worst)
    most = counted.constant + counted.numbers.sum()
    return goal._replace(term=counted, range=(0.0, term.weight * most))


def locks(context: ProblemContext, model: Model, eligible: Ints) -> list[Part]:
    """A rule for each locked team: in every round it keeps the members that it had."""
    assert context.earlier
    found = []
    for team in context.earlier.locked:
        placed = context.earlier.placements
        placed = Placements(*(column[placed.teams == team] for column in placed))
        limit = limit_on(np.zeros(len(model.min_size)), [len(placed.people)], np.inf)
        term = terms.places(np.zeros(model.people), _kept(model, eligible, placed))
        found.append(Part(term.replace(limit=limit), f"{context.seating.names[team]} is locked"))
    return found


def _teams(model: Model, placed: Placements) -> Longs:
    """By placement: its team in the model, or -1 if that is no more."""
    first = placed.rounds * (len(model.min_size) // model.rounds)
    return np.where(placed.teams < 0, -1, first + placed.teams)


def _copies(model: Model, eligible: Ints, placed: Placements) -> sparse.csr_array:
    """By placement and copy: 1 if it is a copy of that person in that round."""
    width = int(max(eligible.max(), placed.people.max(initial=0))) + 1
    round_of = np.arange(model.people) // (model.people // model.rounds)

    def one_hot(keys: Longs) -> sparse.csr_array:
        shape = (len(keys), width * model.rounds)
        return sparse.csr_array((np.ones(len(keys)), (np.arange(len(keys)), keys)), shape)

    return one_hot(placed.rounds * width + placed.people) @ one_hot(round_of * width + eligible).T


def _kept(model: Model, eligible: Ints, placed: Placements) -> sparse.csr_array:
    """By copy and team: 1 if that keeps an earlier placement."""
    entry, copy = _copies(model, eligible, placed).nonzero()
    teams = _teams(model, placed)[entry]
    where = (copy[teams >= 0], teams[teams >= 0])
    return sparse.csr_array((np.ones(len(where[0])), where), (model.people, len(model.min_size)))
