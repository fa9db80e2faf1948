"""A bound is never past the optimum, and what is proven is the optimum, on random models."""

import numpy as np
import pytest
from scipy import sparse

from islands.teams.exact.bracket import Bracket
from islands.teams.exact.columns import closing, generation, pricing, pricing_job
from islands.teams.exact.effort import Effort, ProofStopped
from islands.teams.exact.fronts.points import FrontProof
from islands.teams.exact.highs.solver import Solver
from islands.teams.exact.minimising import Minimiser
from islands.teams.exact.submodels import least_value
from operators.scoring.evaluation import evaluate
from problems.model import REMATCHES, limit_on, terms
from problems.model.terms.running import running
from tests import plain
from tests.random_models import LAYOUTS, random_model, random_solutions, tools
from tests.searches import as_problem, evolved

SEEDS = range(4)


@pytest.fixture(scope="module")
def solver():
    solver = Solver()
    yield solver
    solver.close()


def random_rules(model, measures, rng):
    """Some rules of each form. Those on totals are set near what a random solution has."""
    people, teams = model.people, len(model.min_size)
    one, two, three = rng.permutation(people)[:3]
    bond = terms.links(sparse.csr_array(([1.0, 1.0], ([one, two], [two, one])), (people, people)))
    there = terms.places(
        np.zeros(people), sparse.csr_array(([1.0], ([three], [0])), (people, teams))
    )
    counted = rng.integers(3, size=people).astype(float)
    measured = measures[rng.integers(len(measures))].replace(target=0)
    scorer, builder = tools(model.replace(terms=[measured], objectives=1))
    typical = evaluate(scorer, random_solutions(builder, 1))[0, 0]
    everyone = np.zeros(teams, int)
    rules = [
        bond,
        bond.replace(weight=-1, constant=-1),
        there,
        there.replace(weight=-1, constant=-1),
        terms.limits(counted, 1, 5),
        terms.limits(counted, -np.inf, 2).replace(team=1),
        running(3).replace(limit=limit_on(rng.integers(-1, 1, teams), -np.inf, [0.0])),
        terms.total(np.ones(people)).replace(limit=limit_on(np.arange(teams) % 2, 1, [5.0, 6.0])),
        measured.replace(limit=limit_on(everyone, -np.inf, [typical])),
        measured.replace(worst=False, limit=limit_on(everyone, [typical], np.inf)),
    ]
    return [rules[n] for n in rng.choice(len(rules), rng.integers(4), replace=False)]


def drawn_model(layout, seed, objectives=1, scales=(1.0,), people=8):
    """Each objective adds up one to three terms of any kind. One term may count the worst team."""
    rng = np.random.default_rng([seed, LAYOUTS.index(layout)])
    model = random_model(layout, seed, people)
    known = [term for term in model.terms[:-1] if term.kind != REMATCHES]
    summed, worst = ([term for term in known if term.worst == side] for side in (False, True))
    drawn = []
    for target in range(objectives):
        parts = [summed[n] for n in rng.choice(len(summed), rng.integers(1, 4), replace=False)]
        if rng.random() < 0.25:
            parts[0] = worst[rng.integers(len(worst))]
        drawn += [t.replace(target=target, weight=t.weight * rng.choice(scales)) for t in parts]
    rules = [rule.replace(target=objectives) for rule in random_rules(model, known, rng)]
    return model.replace(terms=drawn + rules, objectives=objectives)


def true_front(model):
    scores = evolved(as_problem(model), algorithm="exhaustive", islands=1).front.scores
    return scores[scores[:, -1] == 0, :-1]


def check_bracket(model, minimiser, must_close=True):
    optimum = true_front(model).min(initial=np.inf)
    bracket = Bracket(model, random_solutions(tools(model)[1], 1))
    assert least_value(model) <= optimum + bracket.precision.tolerance
    try:
        minimiser.close(bracket)
    except ProofStopped:
        if must_close:
            raise
    error = 2 * bracket.precision.tolerance
    assert bracket.bound <= optimum + error
    assert bracket.closed or not must_close
    if bracket.closed:
        assert bracket.best == pytest.approx(optimum, rel=0, abs=error)
    assert bracket.solution is None or plain.is_valid(model, bracket.solution)
    return bracket


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_optimum_is_found_and_proven_from_a_random_start(layout, seed, solver):
    check_bracket(drawn_model(layout, seed), Minimiser(solver, Effort()))


@pytest.mark.parametrize("seed", SEEDS[::4])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_weights_of_very_different_scale_give_no_false_proof(layout, seed, solver):
    model = drawn_model(layout, 1000 + seed, scales=(1e-9, 1e-3, 1.0, 1e6))
    check_bracket(model, Minimiser(solver, Effort()), must_close=False)


@pytest.mark.parametrize("seed", SEEDS[::4])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_bound_holds_wherever_work_or_room_runs_out(layout, seed, solver, monkeypatch):
    monkeypatch.setattr(generation, "QUICK_WORK", 300)
    monkeypatch.setattr(closing, "LIST_SIZES", (2, 6))
    monkeypatch.setattr(closing, "FIRST_COLUMNS_A_ROW", 1)
    for module in (pricing, pricing_job):
        monkeypatch.setattr(module, "TASK_WORK", 1e4)
    monkeypatch.setattr(pricing, "MOST_PARTS", 3)
    effort = Effort(work=10 ** (6.5 + seed % 5 / 2))
    check_bracket(drawn_model(layout, 2000 + seed), Minimiser(solver, effort), must_close=False)


@pytest.mark.parametrize("seed", SEEDS[::8])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_proven_points_are_on_the_true_front(layout, seed, solver):
    model = drawn_model(layout, 3000 + seed, objectives=2, people=7)
    front, proof = true_front(model), FrontProof(model, random_solutions(tools(model)[1], 1), {})
    try:
        proof.run(Minimiser(solver, Effort()))
    except ProofStopped as stop:
        if "on the worst team" in str(stop):
            return
        assert "whole values" in str(stop)  # noqa: PT017
    assert proof.infeasible == (not len(front))
    same = np.isclose(front[:, None], np.reshape(proof.points, (-1, 2)), atol=1e-7).all(axis=2)
    assert same.any(axis=0).all()
    if proof.whole:
        assert same.any(axis=1).all()
    for share in np.linspace(0, 1, 11) if len(front) else ():
        both_worst = sum(term.worst for term in model.terms if term.target < 2) > 1
        weights = [round(share), 1 - round(share)] if both_worst else [share, 1 - share]
        assert (proof.points @ np.array(weights)).min() == pytest.approx((front @ weights).min())
