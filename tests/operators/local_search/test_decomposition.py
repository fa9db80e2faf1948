"""Parts of a solution are annealed apart, and their gains add up."""

import numpy as np
import pytest

import islands
from operators.local_search.decomposition import new_division, open_part
from operators.rng import Rng
from problems import generators
from tests import plain
from tests.random_models import random_model, random_solutions, tools
from tests.searches import annealed


def opened(scorer, solution, part, parts, seed=1):
    division = new_division(scorer.model).replace(rng=Rng(state=seed))
    open_part(division, scorer.moves, scorer.seating, solution, part, parts)
    return scorer.moves.open_teams[:-1].copy()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", ["ranges", "quotas", "sections", "mixed"])
def test_changes_to_the_parts_add_up_to_a_valid_solution(layout, seed):
    model = random_model(layout, seed, people=14, objectives=3)
    scorer, builder = tools(model, seed)
    start = random_solutions(builder, 1)[0]
    before, whole, changes = np.array(plain.values(model, start)), start.copy(), 0
    for part in range(2):
        seats = opened(scorer, start, part, 2, seed)[model.seat_team]
        after = annealed(scorer, start, 3000).solution
        assert (after[~seats] == start[~seats]).all()
        whole[seats], changes = after[seats], changes + plain.values(model, after) - before
    assert plain.is_valid(model, whole)
    assert plain.values(model, whole) == pytest.approx(before + changes, abs=1e-9)


def test_parts_cover_each_team_once_and_follow_wishes(tmp_path):
    model = islands.load(generators.roster(tmp_path, seed=0, people=400)[0]).model
    scorer, builder = tools(model)
    solution = annealed(scorer, random_solutions(builder, 1)[0], 500_000, [1000, 0]).solution
    parts = np.array([opened(scorer, solution, part, 4) for part in range(4)])
    assert (parts.sum(axis=0) == 1).all()
    assert parts.sum(axis=1).tolist() == [25] * 4
    part_of, wishes = parts.argmax(axis=0)[model.seat_team[np.argsort(solution)]], model.terms[0]
    wisher = np.repeat(np.arange(400), np.diff(wishes.starts))
    assert np.mean(part_of[wisher] == part_of[wishes.items]) > 0.6  # 0.45 for random parts
    assert opened(scorer, solution, 0, 1).all()
    assert (scorer.moves.pool_people == model.pool_people).all()
