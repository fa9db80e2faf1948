"""`exact` against trying everything."""

import time
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import islands
from islands.engine.compromise import Compromise
from islands.engine.hypervolume import HypervolumeBox
from islands.engine.island import Population
from islands.engine.settings import Settings
from islands.teams.exact import linear_model, proof
from islands.teams.exact.dominance import worth_keeping
from islands.teams.workspace import WorkerConfig
from operators.scoring.evaluation import evaluate, new_scorer
from problems.model import NOBODY, terms
from tests import plain
from tests.random_models import LAYOUTS, random_model

HERE = {"backend": "inline", "mlflow": False}


def linear_config(layout, seed):
    """Every linear kind of objective and every kind of rule, on seven people."""
    rng, model = np.random.default_rng(seed), random_model(layout, seed, people=7)
    teams, pair = len(model.min_size), np.zeros((7, 7))
    first, second, third = rng.permutation(7)[:3]
    pair[first, second] = pair[second, first] = 1
    fixed = sparse.csr_array(([1.0], ([third], [0])), (7, teams))
    bond = terms.links(sparse.csr_array(pair))
    objectives = [
        terms.total(rng.random(7)).replace(team=1, weight=-1),
        terms.seat_levels(rng.random((3, 7)), model.seat_pool).replace(weight=-2, constant=1),
        terms.places(rng.random(7), sparse.csr_array(rng.random((7, teams)).round())),
    ]
    rules = [
        terms.limits(rng.integers(4, size=7).astype(float), 1, 8),
        terms.places(np.zeros(7), fixed).replace(weight=-1, constant=-1),
        bond.replace(weight=-1, constant=-1) if seed % 2 else bond,
    ]
    aimed = [term.replace(target=min(n, 3)) for n, term in enumerate(objectives + rules)]
    model = model.replace(terms=aimed, objectives=3)
    box = HypervolumeBox(np.array([-4.0, -16, 0]), np.array([0.0, 0, 14]))
    return WorkerConfig(model, Settings(), box, Compromise(np.array([0.5, 0.3, 0.2]), *box), None)


def every_solution(model):
    """Team by team, with the holders of seats that are alike in ascending order."""
    partial = [()]
    for seat, team in enumerate(model.seat_team):
        pool = [NOBODY, *np.flatnonzero(model.in_pool[model.seat_pool[seat], :-1]).tolist()]
        alike = seat and model.seat_kind[seat] == model.seat_kind[seat - 1]
        partial = [
            (*start, person)
            for start, person in product(partial, pool)
            if (person == NOBODY or model.multi_role[team] or person not in start)
            and not (alike and person < start[-1])
        ]
    return np.array([each for each in partial if plain.is_valid(model, each)], np.int32)


def nothing(config):
    return Population(np.zeros((0, len(config.model.seat_team)), np.int32), np.zeros((0, 2)))


def squads(people=12, seed=0, size=2, least=60, rules=(), objectives=("depth", "breadth")):
    rng = np.random.default_rng(seed)
    scores = rng.integers(60, size=(people, 4)) * (rng.random((people, 4)) < 0.7)
    table = pd.DataFrame(scores, columns=list("abcd")).assign(id=[f"p{n}" for n in range(people)])
    teams = [
        {"name": "X", "size": size, "skills": ["a", "b", "c"], "min_total": {"d": least}},
        {"name": "Y", "size": size + 1, "skills": ["b", "c", "d"], "max_total": {"a": 40 * size}},
    ]
    goals = [goal if isinstance(goal, dict) else {"kind": goal} for goal in objectives]
    return islands.build(
        {"people": {"file": table}, "team": teams, "objective": goals, "rule": list(rules)}
    )


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_proof_agrees_with_trying_everything(layout, seed):
    config = linear_config(layout, seed)
    solutions = every_solution(config.model)
    everything = Population(solutions, config.scores(evaluate(new_scorer(config.model), solutions)))
    feasible = everything.take(everything.scores[:, 1] == 0)
    poor = feasible.take(np.argsort(feasible.scores[:, 0])[-1:])
    found, facts = proof.prove(config, poor if seed else nothing(config), None, lambda: False)
    if not feasible.size:
        assert (found.size, facts["proven"], facts["infeasible"]) == (0, False, True)
        return
    least = pytest.approx(feasible.scores[:, 0].min(), rel=1e-6)
    assert plain.is_valid(config.model, found.solutions[0])
    assert found.scores[0].tolist() == [least, 0]
    assert facts == {"proven": True, "bound": least, "gap": 0, "stop_reason": "complete"}


def test_a_run_proves_what_exhaustive_finds():
    rules = [
        {"kind": "together", "people": ["p1", "p2", "p3"]},
        {"kind": "apart", "people": ["p4", "p5", "p6"]},
    ]
    problem, weights = squads(rules=rules, least=30), {"depth.X": 3}
    proven = islands.solve(problem, algorithm="exact", weights=weights, **HERE)
    tried = islands.solve(problem, algorithm="exhaustive", compromise=True, weights=weights, **HERE)
    assert proven.feasible
    assert proven.summary["proven"]
    assert proven.summary["compromise"] == pytest.approx(tried.summary["compromise"])


def config_of(problem):
    from islands.teams.adapter import TeamAdapter

    return TeamAdapter(problem, Settings(algorithm="exact", compromise=True), 1).config


def test_ruling_out_beaten_candidates_keeps_the_optimum():
    config = config_of(squads(people=400))
    program = linear_model.program_of(config.model, config.compromise)
    kept = worth_keeping(config.model, program, lambda: False)
    whole = proof.ask_solver(program, np.zeros(len(kept), bool), lambda: False)
    assert kept.mean() < 0.5
    facts = proof.prove(config, nothing(config), None, lambda: False)[1]
    assert facts["bound"] == pytest.approx(whole.bound, rel=1e-6)


def test_a_total_that_is_missed_by_a_hair_is_missed():
    table = pd.DataFrame({"id": list("abc"), "skill": [9, 5, 1], "fee": [1 + 1e-8, 1, 0]})
    team = {"name": "X", "size": 1, "skills": ["skill"], "max_total": {"fee": 1}}
    config = config_of(
        islands.build({"people": {"file": table}, "team": [team], "objective": [{"kind": "depth"}]})
    )
    found, facts = proof.prove(config, nothing(config), None, lambda: False)
    assert (found.solutions.tolist(), facts["proven"]) == ([[1]], True)


@pytest.mark.parametrize("unit", [1e-11, 1e16])
def test_a_rule_holds_in_the_proof_whatever_its_unit(unit):
    table = pd.DataFrame(
        {"id": list("abc"), "skill": [9, 5, 1], "fee": np.array([90, 40, 30]) * unit}
    )
    team = {"name": "X", "size": 1, "skills": ["skill"], "max_total": {"fee": 50 * unit}}
    config = config_of(
        islands.build({"people": {"file": table}, "team": [team], "objective": [{"kind": "depth"}]})
    )
    found, facts = proof.prove(config, nothing(config), None, lambda: False)
    assert (found.solutions.tolist(), facts["proven"]) == ([[1]], True)


def test_a_program_that_highs_refuses_is_never_called_proven():
    config = config_of(squads())
    program = linear_model.program_of(config.model, config.compromise)
    huge = program._replace(gaps=program.gaps * 1e20)
    with pytest.raises(islands.WorkFailed, match="it refused the objectives and rules"):
        proof.ask_solver(huge, np.zeros(len(program.choices.person), bool), lambda: False)


def test_rules_that_nothing_keeps_are_proven_so_and_the_best_attempt_stays():
    table = pd.DataFrame({"id": list("abcd"), "x": [9, 9, 0, 0], "y": [0, 0, 9, 9]})
    team = {"name": "X", "size": 2, "skills": ["x"], "min_total": {"x": 12, "y": 12}}
    problem = islands.build(
        {"people": {"file": table}, "team": [team], "objective": [{"kind": "depth"}]}
    )
    result = islands.solve(problem, algorithm="exact", **HERE)
    assert (result.feasible, result.summary["infeasible"], len(result.teams)) == (False, True, 2)


@pytest.mark.parametrize("reason", ["time", "interrupted"])
def test_a_proof_that_is_cut_short_gives_its_bound_and_gap(reason):
    config = config_of(squads(people=30))
    start = proof.prove(config, nothing(config), None, lambda: False)[0]
    soon = time.monotonic() + 0.01
    seconds, interrupted = (
        (0.01, bool) if reason == "time" else (None, lambda: time.monotonic() > soon)
    )
    facts = proof.prove(config, start, seconds, interrupted)[1]
    assert (facts["stop_reason"], facts["proven"]) == (reason, False)
    assert facts["bound"] == pytest.approx(start.scores[0, 0] * (1 - facts["gap"]))


def test_many_objectives_that_are_not_all_sums_are_refused_unless_left_out():
    others = [{"kind": "narrow", "column": "a"}, {"kind": "cost", "column": "b", "over": "worst"}]
    problem = squads(objectives=["depth", *others])
    with pytest.raises(islands.InputError, match="cannot prove 4 objectives at once"):
        islands.solve(problem, algorithm="exact", **HERE)
    assert islands.solve(problem, algorithm="exact", objectives="depth", **HERE).summary["proven"]


def test_a_problem_too_large_to_model_is_refused(monkeypatch):
    monkeypatch.setattr(proof, "MOST_CHOICES", 23)
    with pytest.raises(islands.InputError, match="24 ways"):
        islands.solve(squads(), algorithm="exact", **HERE)
