"""Objectives over the pairs within a team."""

from typing import Any

import numpy as np
from scipy import sparse

from problems.context import ProblemContext
from problems.jit.arrays import Floats, Floats2
from problems.limits import MAX_DENSE_PEOPLE, check_dense_pairs
from problems.model import Term, terms
from problems.objectives.avoiding import wishes
from problems.objectives.kind import ObjectiveKind, Part
from problems.people.pair_data import read_pairs
from problems.spec.criteria import PAIR_KEYS, CohesionSpec, GeographySpec, TrustSpec

EARTH_RADIUS = 6371.0088  # km
# Moves are scored fastest from a dense table. Sparse data is made dense for up to TABLE_UP_TO
# people, or when at least the share DENSE_FROM of all pairs have a value.
TABLE_UP_TO, DENSE_FROM = 1500, 0.1


def cohesion(spec: CohesionSpec, context: ProblemContext) -> list[Part]:
    """The sum of what teammates say of each other, divided by the number of people."""
    stated = context.pairs_for_model(
        wishes(spec, context)
        if spec.avoid_first
        else read_pairs(spec, context.roster, context.sources)
    )
    return [Part(_sum(stated + stated.T).replace(weight=1 / len(context.roster)), "cohesion")]


def geography(spec: GeographySpec, context: ProblemContext) -> list[Part]:
    """The sum of the distances between teammates, from coordinates or from data about pairs.

    A distance that is given one way holds both ways, and two that differ are averaged.
    """
    if spec.columns:
        check_dense_pairs(len(context.seating.eligible), "geography")
        latitude = _degrees(spec.columns[0], "latitude", 90, context)
        longitude = _degrees(spec.columns[1], "longitude", 360, context)
        return [Part(terms.pairs(_great_circles(latitude, longitude)), "geography")]
    given = context.pairs_for_model(read_pairs(spec, context.roster, context.sources, (0, None)))
    both = given + given.T
    return [Part(_sum(both - both * ((given > 0) * (given.T > 0)) / 2), "geography")]


def trust(spec: TrustSpec, context: ProblemContext) -> list[Part]:
    """A weighted sum over teammates of stated trust, similar skills and emotional scores."""
    for_stated, for_skills, for_emotional = spec.weights
    stated = context.pairs_for_model(read_pairs(spec, context.roster, context.sources, (-1, 1)))
    table = for_stated * (stated + stated.T)
    skills = context.skills.sets()[context.seating.eligible] if for_skills else None
    if skills is not None and not skills.nnz:
        skills = None
    if skills is None and not spec.emotional:
        if not spec.given(*PAIR_KEYS):
            raise spec.error("trust needs data about pairs, skills or an `emotional` column.")
        return [Part(_sum(table), "trust")]
    check_dense_pairs(table.shape[0], "trust")
    table = table.toarray() if sparse.issparse(table) else table
    if skills is not None:
        table += 2 * for_skills * _jaccard(skills)
    if spec.emotional:
        emotional = np.nan_to_num(context.for_model(context.column(spec.emotional).numbers()))
        table += for_emotional * (emotional[:, None] + emotional)
    return [Part(terms.pairs(table), "trust")]


def _sum(table: Any) -> Term:
    """The term that sums a table over pairs, in its dense or its sparse form, whichever suits."""
    if not sparse.issparse(table):
        return terms.pairs(table)
    people = table.shape[0]
    dense = people <= MAX_DENSE_PEOPLE and table.nnz >= DENSE_FROM * people**2
    if dense:
        return terms.pairs(table.toarray())
    links = terms.links(table)
    if people > TABLE_UP_TO:
        return links
    # The lists stay beside the table, so that moves can follow people's wishes.
    lists = {"starts": links.starts, "items": links.items, "amounts": links.amounts}
    return terms.pairs(table.toarray()).replace(**lists)


def _degrees(name: str, what: str, most: int, context: ProblemContext) -> Floats:
    column = context.column(name)
    degrees = column.numbers()
    for person in np.flatnonzero(abs(degrees) > most)[:1]:
        cause = f"{degrees[person]:g} is not a {what}. `columns` is latitude, then longitude."
        raise column.error(cause, person)
    return np.radians(context.for_model(degrees))


def _great_circles(latitude: Floats, longitude: Floats) -> Floats2:
    """Distances in km by the haversine formula, and 0 where either person has a blank.

    This formula stays accurate for points that are close together.
    """
    table = np.sin(abs(longitude[:, None] - longitude) / 2) ** 2
    table *= np.outer(np.cos(latitude), np.cos(latitude))
    table += np.sin(abs(latitude[:, None] - latitude) / 2) ** 2
    return np.nan_to_num(2 * EARTH_RADIUS * np.arcsin(np.sqrt(table.clip(0, 1))), copy=False)


def _jaccard(sets: Any) -> Floats2:
    shared, sizes = (sets @ sets.T).toarray(), sets.sum(axis=1)
    return shared / np.maximum(sizes[:, None] + sizes - shared, 1)


COHESION = ObjectiveKind("cohesion", CohesionSpec, cohesion, maximised=True)
GEOGRAPHY = ObjectiveKind("geography", GeographySpec, geography)
TRUST = ObjectiveKind("trust", TrustSpec, trust, maximised=True)
