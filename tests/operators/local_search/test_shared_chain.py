"""Parts of a solution are annealed apart, on any number of threads, and their gains add up."""

import pytest

import islands
from islands.teams.local_search.shared_chains import run_threads
from operators.local_search.part_annealing import new_annealer
from operators.local_search.shared_chain import final_solution, new_shared_chain
from operators.pareto.archive import empty_archive
from operators.scoring.replicas import as_replica, new_replica, start_from
from problems import generators
from problems.model import adds_up
from tests import plain
from tests.random_models import random_model, random_solutions, tools
from tests.searches import annealed, pareto_ranking


def in_rounds(model, start, parts, threads, rounds, work, weights=1, temperature=5.0):
    """The shared chain after so many rounds from this start."""
    scorer, _ = tools(model)
    chain = annealed(scorer, start, 0, weights, temperature)  # This only loads the start.
    first = as_replica(scorer)
    second, *own = others = [new_replica(first) for _ in range(1 + threads)]
    start_from(first, others)
    shared = new_shared_chain(chain, [first, second], parts, rounds, work, seed=0)
    unused = (pareto_ranking(model), empty_archive(1, 1, 1, 0.0))
    run_threads([new_annealer(replica, chain, *unused) for replica in own], shared)
    return shared


@pytest.mark.parametrize("objectives", [2, 3, None])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("layout", ["ranges", "quotas", "sections", "mixed"])
def test_changes_to_the_parts_add_up_alike_on_any_number_of_threads(layout, seed, objectives):
    model = random_model(layout, seed, people=14, objectives=objectives)
    model = model.replace(terms=[term for term in model.terms if adds_up(term)])
    start = random_solutions(tools(model, seed)[1], 1)[0]
    parts = min(len(model.min_size) - 1, 2)  # One part must have two teams.
    alone, together = (in_rounds(model, start, parts, threads, 61, 200) for threads in (1, 3))
    end = final_solution(alone)
    assert (end != start).any()
    assert plain.is_valid(model, end)
    assert alone.values == pytest.approx(plain.values(model, end), abs=1e-8)
    assert (final_solution(together) == end).all()
    assert together.chain.temperature == alone.chain.temperature


def test_wishes_are_followed_from_one_part_into_another(tmp_path):
    """A part of one team can make no move until a deferred move brings it a second."""
    model = islands.load(generators.roster(tmp_path, seed=0, people=80)[0]).model
    start = random_solutions(tools(model)[1], 1)[0]
    alone, together = (in_rounds(model, start, 20, n, 40, 100, [1000, 0], 1e-6) for n in (1, 3))
    assert alone.values == pytest.approx(plain.values(model, final_solution(alone)))
    assert alone.values[0] < plain.values(model, start)[0] - 0.5
    assert (final_solution(together) == final_solution(alone)).all()
