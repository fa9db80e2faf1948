import numpy as np
import pytest

from operators.variation.team_crossover import cross_teams
from tests import plain
from tests.random_models import LAYOUTS, random_model, random_solutions, tools


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_child_is_valid_and_has_each_team_whole_from_one_parent(layout):
    model = random_model(layout, 0, people=14, objectives=1).replace(place_everyone=False)
    _, builder = tools(model)
    mothers, fathers = random_solutions(builder, 60), random_solutions(builder, 60)
    children, teams = mothers.copy(), np.arange(60, dtype=np.int32) % len(model.min_size)
    cross_teams(builder, children, fathers, teams)
    for child, mother, father, given in zip(children, mothers, fathers, teams, strict=True):
        assert plain.is_valid(model, child)
        for team in range(len(model.min_size)):
            seats = model.seat_team == team
            sources = [father] if team == given else [mother, father]
            assert any((child[seats] == parent[seats]).all() for parent in sources)
    assert layout != "squads" or (children != fathers).any()
