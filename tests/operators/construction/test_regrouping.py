"""Steps that open, close and exchange teams keep solutions valid and their values true."""

import numpy as np
import pytest

from operators.construction.regrouping import Regrouping, regroup
from operators.pareto.archive import empty_archive, scores_of
from operators.scoring.evaluation import evaluate
from operators.solutions.moves import ROOM
from problems.model.terms.running import least_running, running
from tests import plain
from tests.random_models import LAYOUTS, random_model, random_solutions, tools
from tests.searches import pareto_ranking


@pytest.mark.parametrize("temperature", [0.0, 100.0])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_values_stay_true_through_steps_that_are_kept_and_undone(layout, temperature):
    model = random_model(layout, 0, people=14)
    model = model.replace(terms=[*model.terms[:-1], running(2).replace(target=model.objectives)])
    (scorer, builder), ranking = tools(model), pareto_ranking(model)
    starts = random_solutions(builder, 20)
    assert all(plain.is_valid(model, solution) for solution in starts)
    walk = Regrouping(
        solution=starts[0],
        scalarisation=ranking.distance.replace(linear=np.ones(model.objectives)),
        temperature=temperature,
        penalty=1.0,
        least=least_running(model),
        journal=np.zeros((12, 3)),
        costs=np.zeros(ROOM),
    )
    archive = empty_archive(model.objectives, starts.shape[1], 500, 1e-11)
    assert regroup(scorer, walk, ranking, archive, builder.rng, 100_000) >= 100_000
    kept, found = scorer.values.copy(), archive.solutions[: archive.count]
    assert all(plain.is_valid(model, solution) for solution in (*found, walk.solution))
    np.testing.assert_allclose(kept, evaluate(scorer, walk.solution[None])[0], atol=1e-9)
    np.testing.assert_allclose(scores_of(archive), evaluate(scorer, found), atol=1e-9)
