"""Whether a proof is worth beginning, judged from the model alone."""

from islands.teams.exact import linear_model, proof, scope
from islands.teams.exact.columns.team_types import possible_teams, team_types
from problems.model import Model

# Each pair holds the limit for `exact`, and then that for a run's own short try.
MOST_CHOICES = (proof.MOST_CHOICES, 200_000)  # of a person for a team or role, in a linear program
MOST_PEOPLE = (2000, 250)
MOST_TEAMS = (1e16, 1e8)  # that could be formed
TRY_WORK_A_PERSON, LEAST_TRY_WORK = 2.5e7, 1e9  # rough nanoseconds


def obstacle(model: Model, counted: bool = False) -> str | None:
    """Why there is no useful bound on the objectives, as words that follow "as"; or None."""
    if linear_model.can_model(model):
        count = linear_model.count_choices(model)
        too_many = count > MOST_CHOICES[counted]
        return f"there are {count:,} ways to put a person in a team" if too_many else None
    if unknown := scope.unknown_feature(model):
        return unknown
    worst = [term.target for term in scope.objective_terms(model) if term.worst]
    if len(set(worst)) < len(worst):
        return "an objective adds up the worst teams of several terms"
    if model.people > MOST_PEOPLE[counted]:
        return f"{model.people:,} people are too many{' for a short try' * counted}"
    if (teams := possible_teams(model, team_types(model))) > MOST_TEAMS[counted]:
        amount = f"about 10^{len(str(int(teams))) - 1}" if teams < 1e100 else "countless"
        return f"{amount} different teams could be formed{', too many for a short try' * counted}"
    return None


def try_work(model: Model) -> float:
    """What a run's own try may take. It grows with the problem, as the search does."""
    return max(TRY_WORK_A_PERSON * model.people, LEAST_TRY_WORK)
