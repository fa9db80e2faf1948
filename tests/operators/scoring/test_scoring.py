"""Full evaluation and move scoring agree with a plain evaluation, for every term and layout."""

import numpy as np
import pytest

from operators.local_search.pareto_search import Cursor, explore
from operators.pareto.archive import empty_archive, front_rows, refill, scores_of
from operators.scoring.evaluation import evaluate
from operators.scoring.measures import tally
from operators.variation.sampling import fill_in
from problems.objectives.registry import TERM_KINDS
from tests import plain
from tests.random_models import LAYOUTS, random_model, random_solutions, tools
from tests.searches import annealed, explored, pareto_ranking


def test_the_random_models_hold_every_registered_kind_of_term():
    assert {term.kind for term in random_model("split", 0).terms} == set(TERM_KINDS)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_sampled_solutions_are_valid_and_evaluate_as_defined(layout, seed):
    model = random_model(layout, seed)
    scorer, builder = tools(model, seed)
    solutions = random_solutions(builder, 6)
    for solution, values in zip(solutions, evaluate(scorer, solutions), strict=True):
        assert plain.is_valid(model, solution)
        assert values == pytest.approx(plain.values(model, solution), abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_wishes_for_the_seats_are_repaired_to_a_valid_solution(layout, seed):
    model = random_model(layout, seed, objectives=1)
    _, builder = tools(model, seed)
    rng, seats = np.random.default_rng(seed), len(model.seat_team)
    everyone = np.tile(np.arange(-1, max(model.people, seats)) % (model.people + 1) - 1, (500, 1))
    solutions = rng.permuted(everyone, axis=1)[:, :seats].astype(np.int32)
    assert fill_in(builder, solutions, 0.5)
    assert all(plain.is_valid(model, solution) for solution in solutions)


@pytest.mark.parametrize("gains", [True, False])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_neighbour_is_scored_as_a_full_evaluation_would(layout, seed, gains, monkeypatch):
    if not gains:
        monkeypatch.setattr(tally, "MOST_GAINS", 0)
    model = random_model(layout, seed)
    model = model.replace(terms=model.terms[:-1])  # with no rule, few neighbours are dominated
    scorer, builder = tools(model, seed)
    start = random_solutions(builder, 1)
    archive = explored(scorer, builder.rng, start)
    found = archive.solutions[: archive.count]
    assert len(found) > 10
    assert all(plain.is_valid(model, solution) for solution in found)
    np.testing.assert_allclose(scores_of(archive), evaluate(scorer, found), atol=1e-9)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_neighbour_is_dropped_when_the_archive_fills(layout):
    model = random_model(layout, 0)
    model = model.replace(terms=model.terms[:-1])
    scorer, builder = tools(model, 0)
    start = random_solutions(builder, 1)
    scores = evaluate(scorer, start)

    def neighbours(room):
        archive = empty_archive(model.objectives, start.shape[1], room, 1e-11)
        cursor, met = Cursor(values=scorer.values.copy()), []
        while not met or cursor.unfinished:
            refill(archive, start, scores)
            explore(scorer, pareto_ranking(model), archive, builder.rng, cursor, 0 if met else 1)
            met.append(scores_of(archive))
        met = np.concatenate(met)
        return np.unique(met[front_rows(met, 0, 1e-11)].round(8), axis=0)

    assert len(neighbours(400)) > 2
    np.testing.assert_array_equal(neighbours(2), neighbours(400))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_values_stay_true_through_thousands_of_moves(layout, seed):
    model = random_model(layout, seed, people=14)
    scorer, builder = tools(model, seed)
    chain = annealed(scorer, random_solutions(builder, 1)[0], 100_000, temperature=10.0)
    assert chain.evidence > 500
    assert plain.is_valid(model, chain.solution)
    kept = scorer.values.copy()
    np.testing.assert_allclose(kept, evaluate(scorer, chain.solution[None])[0], atol=1e-9)
