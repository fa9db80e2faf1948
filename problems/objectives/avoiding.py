"""`avoid_first`: a wish to avoid someone comes before any wish to be together."""

from collections import deque
from typing import Any

import numpy as np

from problems.context import ProblemContext
from problems.model import terms
from problems.objectives.kind import Part
from problems.people.pair_data import nominated
from problems.spec.criteria import CohesionSpec

# With no other keys than these, the teams may be of even sizes, and anyone may be in any of them.
_EVEN_TEAMS = {"size", "count", "names", "within", "spare", "min_size", "max_size", "rounds"}


def wishes(spec: CohesionSpec, context: ProblemContext) -> Any:
    """Likes less dislikes, each dislike weighing more than all the likes that one swap can lose."""
    roster = context.roster
    goals = (goal for goal in context.spec.objectives if isinstance(goal, CohesionSpec))
    every = [nominated(goal.likes or [], roster) for goal in goals]
    most = np.sum([(likes + likes.T).sum(axis=1) for likes in every], axis=0).max()
    return nominated(spec.likes or [], roster) - (2 * most + 1) * nominated(
        spec.dislikes or [], roster
    )


def avoidance_rules(context: ProblemContext, other_rules: bool) -> list[Part]:
    """A rule that parts all who asked for it, so that no other objective can be traded against it.

    There is none unless teams that keep it are known to exist. Its label names nobody.
    """
    spec = context.spec
    goals = [goal for goal in spec.objectives if isinstance(goal, CohesionSpec)]
    columns = [name for goal in goals if goal.avoid_first for name in goal.dislikes or ()]
    if not columns or not (named := nominated(columns, context.roster)).nnz:
        return []
    pairs = (named + named.T).minimum(1).tocsr()
    if other_rules or spec.named_teams or not spec.teams.model_fields_set <= _EVEN_TEAMS:
        return []
    if not _can_part(pairs, context):
        context.roster.notes.append(
            "It may not be possible to keep everyone from those they would rather avoid. As few "
            "such pairs as can be found will share a team."
        )
        return []
    label = "nobody is with someone they would rather avoid"
    return [Part(terms.links(context.pairs_for_model(pairs)), label)]


def _can_part(pairs: Any, context: ProblemContext) -> bool:
    """Whether dealing people out to teams of even sizes, most conflicts first, parts every pair."""
    seating, conflicts = context.seating, np.diff(pairs.indptr)
    team_of = np.full(len(conflicts), -1)
    by_pool: dict[int, list[int]] = {}
    for number, team in enumerate(seating.teams):
        by_pool.setdefault(team.pools[0] if team.pools else -1, []).append(number)
    for number, pool in enumerate(seating.pools):
        teams, people = deque(by_pool.get(number, ())), pool.people
        room = {team: len(range(at, len(people), len(teams))) for at, team in enumerate(teams)}
        people = people[conflicts[people] > 0]
        for person in people[np.argsort(-conflicts[people], kind="stable")]:
            barred = set(team_of[pairs.indices[pairs.indptr[person] : pairs.indptr[person + 1]]])
            chosen = next((team for team in teams if team not in barred and room[team]), None)
            if chosen is None:
                return False
            team_of[person] = chosen
            room[chosen] -= 1
            teams.remove(chosen)
            if room[chosen]:
                teams.append(chosen)
    return True
