import numpy as np
import pytest

from operators.construction.rebuilding import Rebuild, rebuild_teams
from operators.pareto.archive import empty_archive, scores_of
from operators.solutions.moves import ROOM
from tests import plain
from tests.random_models import random_model, random_solutions, tools
from tests.searches import pareto_ranking


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", ["squads", "open squads", "roles", "multi-role"])
def test_rebuilt_teams_are_valid_and_scored_as_defined(layout, seed):
    model = random_model(layout, seed, people=14)
    model = model.replace(terms=model.terms[:-1])  # With no rule, few results are dominated.
    scorer, builder = tools(model, seed)
    start, ranking = random_solutions(builder, 1)[0], pareto_ranking(model)
    weights = ranking.distance.replace(linear=np.random.default_rng(seed).random(model.objectives))
    rebuild = Rebuild(
        solution=start, scalarisation=weights, trial=start.copy(), costs=np.zeros(ROOM)
    )
    archive = empty_archive(model.objectives, len(start), 100, 1e-11)
    rebuild_teams(scorer, rebuild, ranking, archive, builder.rng, 10_000)
    assert archive.count > 1
    for solution, score in zip(archive.solutions, scores_of(archive), strict=False):
        assert plain.is_valid(model, solution)
        assert score == pytest.approx(plain.values(model, solution), abs=1e-9)
        assert len(set(model.seat_team[solution != start])) <= 1
