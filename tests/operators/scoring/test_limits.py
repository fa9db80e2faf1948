"""Rules over several teams are scored as defined, whole and move by move."""

import numpy as np
import pytest

from operators.pareto.archive import scores_of
from operators.scoring.evaluation import evaluate
from problems.model import adds_up_by_team
from tests import plain
from tests.random_models import LAYOUTS, random_model, random_solutions, tools, with_limits
from tests.searches import annealed, explored


@pytest.mark.parametrize("layout", LAYOUTS)
def test_limits_are_evaluated_as_defined_also_from_remembered_teams(layout):
    model = with_limits(random_model(layout, 0), 0)
    scorer, builder = tools(model)
    solutions = random_solutions(builder, 2)
    expected = [plain.values(model, solution) for solution in solutions]
    for _ in range(2):
        np.testing.assert_allclose(evaluate(scorer, solutions), expected, atol=1e-8)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_moves_change_the_violation_as_a_full_evaluation_would(layout, seed):
    model = with_limits(random_model(layout, seed), seed)
    scorer, builder = tools(model, seed)
    start = random_solutions(builder, 1)
    archive = explored(scorer, builder.rng, start)
    found = archive.solutions[: archive.count]
    np.testing.assert_allclose(scores_of(archive), evaluate(scorer, found), atol=1e-8)
    chain = annealed(scorer, start[0], 20_000, temperature=10.0)
    kept = scorer.values.copy()
    np.testing.assert_allclose(kept, evaluate(scorer, chain.solution[None])[0], atol=1e-8)


def test_only_plain_sums_add_up_team_by_team():
    model = random_model("split", 0, objectives=3)
    assert adds_up_by_team(model)
    assert not adds_up_by_team(with_limits(model, 0))
    assert not adds_up_by_team(model.replace(terms=[model.terms[-1].replace(worst=True)]))
    assert not adds_up_by_team(model.replace(terms=random_model("split", 0).terms[-2:]))
