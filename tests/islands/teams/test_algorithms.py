"""One contract that every algorithm keeps on every job, and what is special to each."""

import pickle
from itertools import combinations, combinations_with_replacement, product

import moocore
import numpy as np
import pytest

import islands
from islands.engine.settings import Settings
from islands.teams.adapter import TeamAdapter
from islands.teams.algorithms.exhaustive import count_choices
from problems.model import NOBODY
from tests import plain
from tests.random_models import LAYOUTS, random_model
from tests.searches import alike_teams, as_problem, evolved, example

JOBS = ("departments", "class", "experts", "squads", "skills-and-cohesion")
EVOLVING = ("nsga2", "moca", "ga", "aco")


def every_solution(model):
    """By plain enumeration: each kind of seat takes each set of people."""
    options = []
    for kind in np.unique(model.seat_kind):
        seats = np.flatnonzero(model.seat_kind == kind)
        team, pool = model.seat_team[seats[0]], model.in_pool[model.seat_pool[seats[0]], :-1]
        choose = combinations_with_replacement if model.multi_role[team] else combinations
        options.append(
            [
                (*people, *[NOBODY] * (len(seats) - size))
                for size in range(min(model.min_size[team], len(seats)), len(seats) + 1)
                for people in choose(np.flatnonzero(pool).tolist(), size)
            ]
        )
    solutions = (np.array(sum(parts, ())) for parts in product(*options))
    return [solution for solution in solutions if plain.is_valid(model, solution)]


def points_of(scores):
    return sorted(set(map(tuple, np.round(scores, 8) + 0.0)))


@pytest.fixture(scope="module", params=JOBS)
def job(request):
    return example(request.param)


@pytest.mark.parametrize("local_search", [True, False])
@pytest.mark.parametrize("algorithm", [*EVOLVING, "graph", "nsga2,moca,ga,aco"])
def test_every_algorithm_keeps_the_contract_on_every_job(job, algorithm, local_search):
    before = pickle.dumps(job.model)
    settings = {"algorithm": algorithm, "local_search": local_search, "front_size": 8}
    settings |= {"epochs": 2, "population": 40, "migration_interval": 4 if local_search else 25}
    front = evolved(job, **settings).front
    assert 1 <= front.size <= 8
    for solution, score in zip(*front, strict=True):
        assert plain.is_valid(job.model, solution)
        assert score == pytest.approx(plain.values(job.model, solution), abs=1e-9)
    assert (front.scores[:, -1] == 0).all()
    assert moocore.is_nondominated(front.scores[:, :-1]).all()
    again = evolved(job, **settings).front
    assert (again.solutions == front.solutions).all()
    assert pickle.dumps(job.model) == before


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("algorithm", [*EVOLVING, "graph"])
def test_every_algorithm_makes_only_valid_solutions_on_every_layout(algorithm, layout):
    model = random_model(layout, 1, objectives=3)
    settings = {"algorithm": algorithm, "local_search": False, "generations": 5, "population": 20}
    archipelago = evolved(as_problem(model), islands=2, **settings)
    populations = [island.memory["population.solutions"] for island in archipelago.islands]
    solutions = np.vstack([archipelago.front.solutions, *populations])
    assert all(plain.is_valid(model, solution) for solution in solutions)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_exhaustive_and_the_default_search_find_the_true_front(layout, seed):
    model = random_model(layout, seed, people=7, objectives=3)
    solutions = every_solution(model)
    values = np.array([plain.values(model, solution) for solution in solutions]).round(10)
    values = values[values[:, -1] == values[:, -1].min()]
    true_front = points_of(values[moocore.is_nondominated(values[:, :-1])])
    tried = evolved(as_problem(model), algorithm="exhaustive", islands=3)
    assert points_of(tried.front.scores) == true_front
    assert tried.summary_entries["stop_reason"] == "complete"
    assert tried.evaluations <= min(len(solutions), count_choices(model))
    assert points_of(evolved(as_problem(model), epochs=6).front.scores) == true_front


def test_exhaustive_tries_each_split_into_interchangeable_teams_once():
    tried = evolved(alike_teams(12, 4), algorithm="exhaustive")
    assert tried.evaluations == 5775
    assert "5,775 choices" in tried.adapter.notes[-1]


def test_exhaustive_refuses_what_it_cannot_finish_and_gives_the_count():
    with pytest.raises(islands.InputError, match=r"3\.5e\+27 choices"):
        evolved(alike_teams(40, 4), algorithm="exhaustive")


def test_with_no_algorithm_the_problem_decides():
    def chosen(problem):
        return TeamAdapter(problem, Settings(), cores=2).settings.algorithm

    assert chosen(alike_teams(8, 4)) == ("exhaustive",)
    assert chosen(alike_teams(40, 4)) == ("ga",)
    assert chosen(example("class")) == ("nsga2",)


@pytest.mark.parametrize("algorithm", EVOLVING)
def test_each_published_search_beats_random_sampling_at_equal_evaluations(algorithm):
    settings = {"algorithm": algorithm, "local_search": False, "compromise": True, "islands": 1}
    searched = evolved(example("squads"), population=40, generations=50, **settings)
    sampled = evolved(example("squads"), population=1000, generations=1, **settings)
    assert tuple(searched.front.scores[0, ::-1]) < tuple(sampled.front.scores[0, ::-1])


def test_the_history_says_which_island_and_algorithm_found_what():
    mixed = evolved(example("class"), algorithm="nsga2,moca,ga,aco", islands=6, epochs=2)
    first = mixed.history_table().query("epoch == 1")
    assert first["algorithm"].tolist() == [*EVOLVING, "nsga2", "moca"]
    assert first["found"].sum() == first["overall.front_size"].iloc[0]


@pytest.mark.parametrize("names", ["nsga", "ga,exhaustive"])
def test_an_unknown_algorithm_or_mix_is_refused(names):
    with pytest.raises(islands.InputError, match=r"Did you mean 'nsga2'|runs alone"):
        evolved(alike_teams(8, 4), algorithm=names)


def test_with_no_budget_a_search_stops_when_it_no_longer_gains():
    archipelago = evolved(alike_teams(60, 20))
    assert archipelago.summary_entries["stop_reason"] == "stalled"
    assert archipelago.epochs >= 2 * archipelago.last_gain > 0


def test_budgets_of_work_are_kept():
    problem = alike_teams(24, 4)
    counted = evolved(problem, algorithm="nsga2", local_search=False, population=10, generations=23)
    assert counted.evaluations == 4 * 10 * (1 + 23)
    assert evolved(problem, evaluations=50_000).summary_entries["stop_reason"] == "evaluations"


def test_twenty_objectives_have_a_hypervolume_that_repeats():
    model = random_model("split", 0, people=12, objectives=20)
    problem = as_problem(model.replace(terms=model.terms[:-1]))  # without its rule
    volumes = [evolved(problem, epochs=1, islands=1).quality().hypervolume for _ in range(2)]
    assert volumes[0] == volumes[1] > 0
