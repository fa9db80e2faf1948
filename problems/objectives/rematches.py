"""The objective `rematches`: people who share a team once more."""

import numpy as np
from scipy import sparse

from problems.context import ProblemContext
from problems.limits import check_dense_pairs
from problems.model import terms
from problems.objectives.kind import ObjectiveKind, Part
from problems.objectives.pairwise import TABLE_UP_TO
from problems.spec.criteria import RematchesSpec
from problems.teams.placements import read_placements, rounds_of_the_past


def past_rounds(spec: RematchesSpec, context: ProblemContext) -> list[sparse.csr_array]:
    """For each round of each `earlier` file: by person in the model and team, 1 for a member."""
    found = []
    for name in spec.earlier:
        table = context.sources.table(name, expect=["team", "person"])
        rounds = rounds_of_the_past(table, context.spec.people)
        placed, labels, notes = read_placements(table, context.roster, context.spec.people, rounds)
        context.roster.notes += notes
        for number in np.unique(placed.rounds):
            people, _, teams = (column[placed.rounds == number] for column in placed)
            shape = (len(context.roster), len(labels))
            members = sparse.csr_array((np.ones(len(people)), (people, teams)), shape)
            found.append(members[context.seating.eligible])
    return found


def met_before(past: list[sparse.csr_array], people: int) -> sparse.csr_array:
    """By two people: 1 if they shared a team in the past."""
    teams = sparse.hstack([sparse.csr_array((people, 0)), *past], format="csr")
    shared = (teams @ teams.T).minimum(1)
    return sparse.csr_array(sparse.triu(shared, 1) + sparse.tril(shared, -1))


def _rematches(spec: RematchesSpec, context: ProblemContext) -> list[Part]:
    """If everyone is in one team at most, this is a plain sum over the pairs who met before."""
    people = len(context.seating.eligible)
    met = met_before(past_rounds(spec, context), people)
    if not context.has_copies:
        if not spec.earlier:
            context.roster.notes.append("With one round and no `earlier` teams, rematches is 0.")
        term = terms.links(met) if people > TABLE_UP_TO else terms.pairs(met.toarray())
        return [Part(term, "rematches")]
    if spec.over == "worst":
        raise spec.error("these rematches are counted across teams, so `over` does not apply.")
    check_dense_pairs(people, "rematches")
    return [Part(terms.rematches(np.arange(people), met.astype(bool).toarray()), "rematches")]


REMATCHES = ObjectiveKind("rematches", RematchesSpec, _rematches)
