"""Problems that mix the features, against a plain enumeration that knows nothing of the model."""

from contextlib import closing, suppress

import numpy as np
import pandas as pd
import pytest

import islands
from islands.teams.exact import linear_model, reach
from islands.teams.exact.bracket import Bracket
from islands.teams.exact.effort import Effort, ProofStopped
from islands.teams.exact.fronts.points import FrontProof
from islands.teams.exact.highs.solver import Solver
from islands.teams.exact.minimising import Minimiser
from islands.teams.exact.pooling import PooledChoices
from islands.teams.exact.submodels import least_value
from tests.problems.allocations import random_allocation
from tests.problems.mixed import Mixed
from tests.random_models import random_solutions, tools

HERE = {"backend": "inline", "mlflow": False, "islands": 1}
SCALES = (1.0, 1.0, 1e-6, 1e5, 0.3)
ALGORITHMS = ("exact", "exhaustive", "ga", "nsga2", "moca", "aco", "graph")


@pytest.fixture(scope="module")
def minimiser():
    with closing(Solver()) as solver:
        yield Minimiser(solver, Effort())


def built(mixed):
    """The problem, or None if it is refused, which only an impossible one may be."""
    try:
        return islands.build(mixed.description)
    except islands.InputError:
        if len(mixed.outcomes):
            raise
    return None


def costs(problem, values):
    """The objectives' values from a table or a dictionary, turned so that less is better."""
    turned = [values[each.name] * (-1 if each.maximise else 1) for each in problem.objectives]
    return np.array(turned).T


def rounding(mixed):
    return 1e-9 * abs(mixed.outcomes).max(axis=0, initial=0) + 1e-15


def random_start(model):
    """A proof starts from this, since a search would find the optimum and hide a false bound."""
    return random_solutions(tools(model)[1], 1)


def check_scores(mixed, problem, pick):
    outcomes, error = mixed.outcomes, rounding(mixed)
    ideal = costs(problem, {each.name: each.ideal for each in problem.objectives})
    worst = costs(problem, {each.name: each.worst for each in problem.objectives})
    assert ((ideal - error <= outcomes) & (outcomes <= worst + error)).all()
    if len(outcomes) and len(teams := mixed.table(mixed.solutions[pick % len(outcomes)])):
        score = islands.score(problem, teams)
        assert score.broken == ()
        assert (
            abs(costs(problem, score.objectives) - outcomes[pick % len(outcomes)]) <= error
        ).all()


def check_bound(model, optimum, minimiser):
    bracket = Bracket(model, random_start(model))
    bracket.raise_bound(least_value(model))
    try:
        minimiser.close(bracket)
    except ProofStopped as stop:
        assert "too far apart" in str(stop) or "on the worst team" in str(stop)  # noqa: PT017
    error = 2 * bracket.precision.tolerance
    assert bracket.bound <= optimum + error
    assert not bracket.closed or bracket.best == pytest.approx(optimum, rel=0, abs=error)


@pytest.mark.parametrize("seed", range(200, 260))
def test_scores_ranges_and_the_bound_on_one_objective_are_true(seed, minimiser):
    mixed = Mixed(seed, scales=SCALES)
    if problem := built(mixed):
        check_scores(mixed, problem, seed)
        if not reach.obstacle(problem.model):
            check_bound(problem.model, mixed.outcomes.min(initial=np.inf), minimiser)


@pytest.mark.parametrize("seed", range(12))
def test_proven_points_are_on_the_true_front(seed, minimiser):
    mixed = Mixed(seed, objectives=2, scales=SCALES if seed % 2 else (1.0,))
    if not (problem := built(mixed)) or reach.obstacle(problem.model):
        return
    proof = FrontProof(problem.model, random_start(problem.model), {})
    with suppress(ProofStopped):
        proof.run(minimiser)
    outcomes, error = mixed.outcomes, 2 * proof._tolerances
    assert not (proof.infeasible and len(outcomes))
    points = np.reshape(proof.points, (-1, 1, 2))
    assert (abs(outcomes - points) <= error).all(axis=2).any(axis=1).all()
    no_worse = (outcomes <= points + rounding(mixed)).all(axis=2)
    assert not (no_worse & (outcomes < points - error).any(axis=2)).any()
    assert not proof.whole or (points <= outcomes + error).all(axis=2).any(axis=0).all()


@pytest.mark.parametrize("seed", range(14))
def test_every_algorithm_keeps_the_rules_and_a_proof_keeps_the_priorities(seed):
    mixed, algorithm = Mixed(seed, objectives=2), ALGORITHMS[seed % len(ALGORITHMS)]
    for goal in mixed.goals:
        goal["priority"] = 1 + mixed.names.index(goal["name"])
    if not (problem := built(mixed)):
        return
    budget = {} if algorithm == "exhaustive" else {"generations": 40}
    result = islands.solve(problem, algorithm=algorithm, **budget, **HERE)
    outcomes, error = mixed.outcomes, rounding(mixed)
    assert result.feasible == bool(len(outcomes))
    if result.feasible:
        front = costs(problem, result.front)[:, None]
        assert (abs(outcomes - front) <= error).all(axis=2).any(axis=1).all()
    if result.feasible and (result.summary.get("proven") or algorithm == "exhaustive"):
        first = outcomes[outcomes[:, 0] <= outcomes[:, 0].min() + error[0]]
        assert costs(problem, result.pick().objectives) == pytest.approx(first.min(axis=0))


@pytest.mark.parametrize("seed", range(8))
def test_copies_of_a_project_share_their_choices_and_keep_the_optimum(seed, minimiser):
    people, projects, rules = drawn = random_allocation(seed, count=5)
    projects[["min_size", "max_size", "optional"]] = 2, 2 + seed % 3, True
    projects.loc[0, "min_size"] = 1 + 2 * (seed % 3 > 0)
    projects["copies"] = [1, 2, 2]
    rules[:] = [rule for rule in rules if rule["kind"] in ("barred", "capacity")]
    people["first"] = people["first"].where(people["first"] == "", "B")
    people["second"] = people["second"].replace("B", "C")
    model, least = islands.build(drawn.description()).model, drawn.least()
    assert set(PooledChoices(model).choices.team) == {0, 1, 3}
    check_bound(model, np.inf if least is None else least, minimiser)


def test_most_teams_leaves_a_linear_problem_linear():
    people = pd.DataFrame({"id": list("abc"), "fee": [1, 2, 4]})
    problem = islands.build(
        {
            "people": {"file": people, "most_teams": 2},
            "team": [{"name": name, "size": 2} for name in "AB"],
            "objective": [{"kind": "cost", "column": "fee"}],
        }
    )
    assert linear_model.can_model(problem.model)


def test_a_proof_can_start_from_no_teams_at_all(minimiser):
    people = pd.DataFrame({"id": list("abc"), "likes": ["b", "a", ""]})
    teams = [{"name": "A", "size": 2, "optional": True}]
    goals = [{"kind": "cohesion", "likes": "likes"}]
    model = islands.build({"people": {"file": people}, "team": teams, "objective": goals}).model
    bracket = Bracket(model, np.full((1, 2), -1, np.int32))
    minimiser.close(bracket)
    assert bracket.best == pytest.approx(-2 / 3)
