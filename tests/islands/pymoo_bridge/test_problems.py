"""Searching pymoo problems, inline."""

import random
import threading
import urllib.request

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.problems import get_problem
from pymoo.problems.single.traveling_salesman import create_random_tsp_problem

import islands
from islands.engine.settings import Settings
from islands.runs.problem_kinds import adapter_for


def solve(problem, **settings):
    small = {"backend": "inline", "mlflow": False, "islands": 2, "epochs": 4}
    return islands.solve(problem, **small | {"migration_interval": 2} | settings)


def variables(result):
    return result.solutions.drop(columns="solution").to_numpy()


class Formula(Problem):
    def __init__(self, formula, **shape):
        super().__init__(**{"n_var": 4, "xl": 0, "xu": 1} | shape)
        self.formula = formula

    def _evaluate(self, x, out):
        out.update(self.formula(x))


class Mixed(ElementwiseProblem):
    def __init__(self):
        named = {"size": Real(bounds=(0, 2)), "count": Integer(bounds=(1, 9)), "lid": Binary()}
        super().__init__(vars=named | {"metal": Choice(options=["tin", 7, "gold"])})

    def _evaluate(self, x, out):
        out["F"] = x["size"] + abs(x["count"] - 4) + (not x["lid"]) + (x["metal"] != "gold")


def test_the_front_holds_true_values_and_nothing_dominated():
    problem = get_problem("zdt1", n_var=4)
    result = solve(problem, islands=4, epochs=10)
    points = result.front[["f1", "f2"]].to_numpy()
    assert np.allclose(problem.evaluate(variables(result)), points)
    assert (np.diff(points[:, 0]) > 0).all()
    assert (np.diff(points[:, 1]) < 0).all()
    assert result.summary["hypervolume"] > 0.65  # the true front has 0.72


@pytest.mark.parametrize("algorithm", [None, "ga"])
def test_integers_stay_whole_and_reach_the_optimum(algorithm):
    problem = Formula(lambda x: {"F": ((x - [3, -2, 0, 7]) ** 2).sum(1)}, xl=-9, xu=9, vtype=int)
    teams = solve(problem, epochs=15, algorithm=algorithm).teams
    assert teams.iloc[0].tolist() == [3, -2, 0, 7]
    assert set(teams.dtypes) == {np.dtype("int64")}


def test_a_tiny_binary_problem_ends_when_nothing_is_left_to_try():
    result = solve(Formula(lambda x: {"F": (~x).sum(1)}, n_var=2, vtype=bool), epochs=50, islands=1)
    assert result.teams.iloc[0].tolist() == [True, True]
    assert result.summary["stop_reason"] == "complete"


@pytest.mark.parametrize(
    "problem",
    [
        Formula(lambda x: {"F": x @ np.arange(7)}, n_var=7, vtype="permutation"),
        create_random_tsp_problem(7, 100, seed=1),
    ],
)
@pytest.mark.parametrize("algorithm", [None, "ga"])
def test_permutations_stay_permutations(problem, algorithm):
    assert sorted(variables(solve(problem, algorithm=algorithm))[0]) == list(range(7))


def test_integers_with_the_bounds_of_a_permutation_bring_a_warning():
    with pytest.warns(UserWarning, match='vtype="permutation"'):
        result = solve(Formula(lambda x: {"F": x.sum(1)}, xu=3, vtype=int), epochs=1)
    assert "may repeat" in result.notes[0]
    assert not solve(Formula(lambda x: {"F": x.sum(1)}, xu=3, vtype="integer"), epochs=1).notes


def test_mixed_variables_keep_their_names_and_types():
    best = solve(Mixed(), epochs=6).teams.iloc[0]
    assert (best["count"], best["lid"], best["metal"]) == (4, True, "gold")


def test_inequalities_and_equalities_are_kept():
    def formula(x):
        return {"F": x @ [1, 2, 3, 4], "G": 2 - x[:, 3], "H": x.sum(1) - 9}

    problem = Formula(formula, xu=6, vtype=int, n_ieq_constr=1, n_eq_constr=1)
    result = solve(problem)
    assert result.feasible
    assert result.teams["x4"].iloc[0] >= 2
    assert variables(result).sum() == 9


def test_the_least_violation_is_given_when_nothing_is_feasible():
    result = solve(Formula(lambda x: {"F": -x[:, 0], "G": 1 + x[:, 0]}, n_ieq_constr=1))
    assert not result.feasible
    assert result.front["violation"].tolist() == [1 + result.teams["x1"].iloc[0]]


@pytest.mark.parametrize(("key", "bad"), [("F", np.nan), ("F", -np.inf), ("G", np.nan)])
@pytest.mark.parametrize("algorithm", [None, "nsga2"])
def test_solutions_without_numbers_are_counted_and_never_on_the_front(key, bad, algorithm):
    spoilt = []

    def formula(x):
        out = {"F": np.column_stack([x[:, 0], 1 - x[:, 0] + x[:, 1]]), "G": -np.ones((len(x), 1))}
        out[key][x[:, 0] < 0.4, 0] = bad
        spoilt.append((x[:, 0] < 0.4).sum())
        return out

    result = solve(Formula(formula, n_obj=2, n_ieq_constr=1), algorithm=algorithm)
    assert result.solutions["x1"].min() >= 0.4
    assert result.summary["not_finite"] == sum(spoilt[1:]) > 0  # the first sample makes the box
    named, counted = result.summary["remarks"]
    assert named.startswith(f"{key.lower()}1 was NaN")
    assert f"{sum(spoilt[1:])} of {result.summary['evaluations']}" in counted


def test_a_problem_that_is_all_nan_ends_with_an_empty_front(tmp_path):
    problem = Formula(lambda x: {"F": np.full((len(x), 2), np.nan)}, n_obj=2)
    result = solve(problem, epochs=None, out=tmp_path)
    assert result.front.empty
    assert not result.feasible
    assert result.summary["not_finite"] == result.summary["evaluations"]
    assert (tmp_path / "report.html").exists()


def test_an_exception_ends_the_run_with_its_cause_and_keeps_the_results(tmp_path):
    def formula(x):
        if x.sum(1).min() < 0.15:
            raise ZeroDivisionError("the mesh collapsed")
        return {"F": x.sum(1)}

    with pytest.raises(islands.WorkFailed, match="the mesh collapsed") as caught:
        solve(Formula(formula), epochs=50, out=tmp_path)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert len(pd.read_csv(tmp_path / "front.csv")) == 1
    assert islands.open_run(tmp_path).summary["stop_reason"] == "failed"


def test_an_objective_that_draws_from_numpy_repeats_too():
    problem = Formula(lambda x: {"F": np.random.random(len(x)) + random.random()})
    before = np.random.get_state()[1].copy()
    assert solve(problem).front.equals(solve(problem).front)
    assert (np.random.get_state()[1] == before).all()


def test_searching_some_objectives_still_reports_them_all():
    problem = get_problem("zdt1", n_var=4)
    result = solve(problem, objectives="f2")
    assert result.summary["settings"]["algorithm"] == ["adaptive"]
    assert np.allclose(result.front[["f1", "f2"]], problem.evaluate(variables(result)))


def test_weights_steer_the_compromise():
    left, right = (
        solve(get_problem("bnh"), compromise=True, weights={name: 100}) for name in ("f1", "f2")
    )
    assert len(left.front) == len(right.front) == 1
    assert left.front["f1"][0] < right.front["f1"][0]


@pytest.mark.parametrize("name", ["zdt1", "kursawe", "wfg1", "sphere"])
def test_the_box_is_cheap_fixed_and_needs_no_download(name, monkeypatch):
    fetched, evaluated = [], []
    monkeypatch.setattr(urllib.request, "urlretrieve", lambda *url: fetched.append(url))
    problem = get_problem(name, **{"n_var": 6, "n_obj": 2} if name == "wfg1" else {})
    problem.callback = lambda x, out: evaluated.append(len(x))
    first, second = (adapter_for(problem, Settings(seed=seed), 1).box for seed in (0, 1))
    assert np.array_equal(first, second)
    assert (first.ideal < first.worst).all()
    assert not fetched
    assert sum(evaluated) == (0 if name == "zdt1" else 2 * 16)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"algorithm": "moca"}, "no algorithm 'moca' for a pymoo problem"),
        ({"algorithm": "ga"}, "ga takes one objective"),
        ({"log_teams": True}, "log_teams"),
        ({"weights": {"cost": 1}}, "no objective 'cost'"),
        ({"algorithm": NSGA2(), "population": 10}, "population is for nsga2 and ga"),
        ({"algorithm": NSGA2}, "not its class"),
    ],
)
def test_settings_that_cannot_work_are_refused_by_name(settings, words):
    with pytest.raises(islands.InputError, match=words):
        solve(get_problem("zdt1"), **settings)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (Formula(None, xu=None), "x1 needs a finite lower and upper bound"),
        (Formula(None, xl=np.array([0, 2, 0, 0])), "x2 has a lower bound above"),
        (Formula(None, vtype=object), "cannot be searched"),
        (Formula(threading.Lock()), "cannot be sent to the islands.*lock"),
    ],
)
def test_problems_that_cannot_be_searched_are_refused(problem, words):
    with pytest.raises(islands.InputError, match=words):
        solve(problem)
