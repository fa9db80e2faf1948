"""Parts of a solution are annealed apart, on any number of threads, and their gains add up."""

import numpy as np
import pytest

import islands
from islands.teams.local_search.shared_chains import run_threads
from operators.local_search.decomposition import new_division
from operators.local_search.shared_chain import PartAnnealer, new_shared_chain
from operators.pareto.archive import empty_archive
from operators.rng import Rng
from operators.scoring.evaluation import new_scorer
from problems import generators
from tests import plain
from tests.random_models import random_model, random_solutions, tools
from tests.searches import annealed, pareto_ranking


def in_rounds(model, chain, parts, threads, rounds, work):
    """The shared chain after annealing a copy of `chain` from its start."""

    def copy():
        arrays = ("solution", "looseness", "sums", "costs")
        return chain.replace(done=0, **{name: getattr(chain, name).copy() for name in arrays})

    division = new_division(model, new_scorer(model).moves.wish_terms, parts)
    values = np.array(plain.values(model, chain.solution))
    shared = new_shared_chain(copy(), values, division, rounds, work)
    unused = {"ranking": pareto_ranking(model), "archive": empty_archive(1, 1, 1, 0.0)}
    annealers = [
        PartAnnealer(scorer=new_scorer(model), chain=copy(), rng=Rng(state=0), **unused)
        for _ in range(threads)
    ]
    run_threads(annealers, shared)
    return shared


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", ["ranges", "quotas", "sections", "mixed"])
def test_changes_to_the_parts_add_up_alike_on_any_number_of_threads(layout, seed):
    model = random_model(layout, seed, people=14, objectives=3)
    scorer, builder = tools(model, seed)
    chain = annealed(scorer, random_solutions(builder, 1)[0], 10, temperature=5.0)
    parts = min(len(model.min_size) - 1, 2)  # One part must have two teams.
    alone, together = (in_rounds(model, chain, parts, threads, 60, 200) for threads in (1, 3))
    assert (alone.chain.solution != chain.solution).any()
    assert plain.is_valid(model, alone.chain.solution)
    assert alone.values == pytest.approx(plain.values(model, alone.chain.solution), abs=1e-8)
    assert (together.chain.solution == alone.chain.solution).all()
    assert together.chain.temperature == alone.chain.temperature


def test_parts_cover_each_team_once_and_follow_wishes(tmp_path):
    model = islands.load(generators.roster(tmp_path, seed=0, people=400)[0]).model
    scorer, builder = tools(model)
    chain = annealed(scorer, random_solutions(builder, 1)[0], 500_000, [1000, 0])
    shared = in_rounds(model, chain, parts=4, threads=2, rounds=1, work=1)
    assert sorted(shared.division.order) == list(range(100))
    part_of_team = np.argsort(shared.division.order) // 25
    part_of = part_of_team[model.seat_team[np.argsort(shared.chain.solution)]]
    wishes = model.terms[0]
    wisher = np.repeat(np.arange(400), np.diff(wishes.starts))
    assert np.mean(part_of[wisher] == part_of[wishes.items]) > 0.6  # 0.45 for random parts
