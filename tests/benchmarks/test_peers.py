"""The peers solve the problems that we solve, and their answers are scored as ours are."""

import shlex
import sys
from argparse import ArgumentTypeError
from math import inf

import numpy as np
import pandas as pd
import pytest

import islands
from benchmarks.common.cases import load_case
from benchmarks.common.running import peer_processes
from benchmarks.peers import agreement, cpsat, nsga2, outside
from benchmarks.peers.cpsat import schedule
from problems import generators
from tests import plain
from tests.random_models import LAYOUTS, random_model

HERE = {"backend": "inline", "mlflow": False}
needs_ortools = pytest.mark.skipif(not cpsat.installed(), reason="needs ortools")


@pytest.fixture(scope="module")
def processes():
    with peer_processes() as pool:
        yield pool


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_operators_given_to_pymoo_keep_solutions_valid(layout):
    model, random = random_model(layout, 0, objectives=2), np.random.default_rng(0)
    problem = nsga2._Teams(model, 0)
    parents = nsga2._RandomTeams()._do(problem, 60).reshape(2, 30, -1)
    crossed = nsga2._ByDepartment(2, 2)._do(problem, parents, random_state=random).reshape(60, -1)
    children = nsga2._Swap()._do(problem, crossed, random_state=random)
    assert all(plain.is_valid(model, child) for child in children)
    assert (children != crossed).any(axis=1).mean() > 0.8


def roster():
    people = {
        "id": list("abcdefg"),
        "gender": ["x", "y", "x", None, "y", "x", "x"],
        "hours": ["1;2", "2;3", "3", "1", None, "4;1", "4"],
        "last": [1, 1, 1, 2, 2, None, 3],
        "years": [1.5, 7, 3, None, 2.25, 9, 4],
    }
    kinds = {"gender": "mix", "hours": "alike", "last": "distinct", "years": "narrow"}
    goals = [{"name": "fit", "kind": kind, "column": name} for name, kind in kinds.items()]
    table = {"file": pd.DataFrame(people)}
    return islands.build({"people": table, "teams": {"size": 3}, "objective": goals})


def test_a_peer_that_scores_differently_is_caught():
    solution = np.array([0, 1, 2, 3, 4, -1, 5, 6, -1], np.int32)
    with pytest.raises(RuntimeError, match="claims"):
        agreement.check_agreement("It", roster(), solution, np.array([-1.0]))


def test_pymoo_is_scored_on_all_that_it_had_evaluated_by_then():
    points = np.array([[2.0, 2], [0, 3], [3, 0], [1, 1]])
    answer = nsga2.Answer(points, np.array([1.0, 1, 2, 3]), 3, 4)
    fronts = [sorted(each.tolist()) for each in answer.fronts(10, [0, 1, 3])]
    assert fronts == [[], [[0, 3], [2, 2]], [[0, 3], [1, 1], [3, 0]]]
    assert sorted(next(answer.fronts(2)).tolist()) == [[0, 3], [3, 0]]


def class_with_rules():
    people = {
        "id": list("abcdefghi"),
        "likes": ["b;c", "a;d", "e;i", "f;a", "c;g", "d;h", "h;e", "i;b", "g;f"],
        "dislikes": ["i", None, "f", None, "b", None, None, "c", None],
        "free": ["1;2", "2;3", "1;3", "1;2;3", "2", "1;2", "3", "1;3", "2;3"],
        "mark": [1, 4, 2.5, 7, 3, 9, 4, 6, 2],
        "leads": list("ynnyynnyn"),
    }
    goals = [
        {"name": "fit", "kind": "cohesion", "likes": "likes", "dislikes": "dislikes", "weight": 9},
        {"name": "fit", "kind": "overlap", "column": "free", "at_least": 2},
        {"name": "fit", "kind": "balance", "column": "mark"},
        {"name": "fit", "kind": "mix", "column": "leads"},
        {"kind": "friendless", "likes": "likes", "at_most": 0},
    ]
    rules = [
        {"kind": "count", "column": "leads", "value": "y", "min": 1},
        {"kind": "apart", "people": ["a", "b"]},
    ]
    table = {"file": pd.DataFrame(people)}
    return islands.build({"people": table, "teams": {"size": 3}, "objective": goals, "rule": rules})


def allocation():
    bids = pd.DataFrame({"id": list("abcd"), "first": list("PPQP"), "second": list("QRSS")})
    projects = pd.DataFrame({"project": list("PQRS"), "by": list("xxyy"), "most": [2, 2, 3, 3]})
    columns = {"columns": ["first", "second"]}
    return islands.build(
        {
            "people": {"file": bids},
            "teams": {"file": projects, "min_size": 0, "max_size": 2},
            "objective": [{"kind": "choices", **columns}],
            "rule": [
                {"kind": "chosen", **columns},
                {"kind": "capacity", "by": "by", "max": "most"},
            ],
        }
    )


def with_quotas(folder):
    return islands.load(generators.cohesion(folder, seed=0, people=8, teams=2, departments=2)[0])


@needs_ortools
@pytest.mark.parametrize(
    ("make", "setting"),
    [
        (roster, cpsat.WHOLE_PORTFOLIO),
        (roster, cpsat.ORDERED),
        (class_with_rules, cpsat.WHOLE_PORTFOLIO),
        (class_with_rules, cpsat.ORDERED),
        (class_with_rules, cpsat.EVERY_TEAM),
        (allocation, cpsat.LINEAR),
        (with_quotas, cpsat.ORDERED),
    ],
)
def test_cp_sat_proves_the_optimum_that_exhaustive_finds(processes, tmp_path, make, setting):
    problem = make(tmp_path) if make is with_quotas else make()
    first = problem.objectives[0]
    result = islands.solve(problem, algorithm="exhaustive", objectives=first.name, **HERE)
    best = result.front[first.name][0] * (-1 if first.maximise else 1)
    assert result.feasible
    assert setting.fits(problem.model, 0)
    run = cpsat.search(processes, problem, 0, setting, 60, 0)
    assert (run.cost, run.bound) == pytest.approx((best, best))
    assert run.seconds_to(best) <= run.proven_at < inf


@needs_ortools
def test_a_model_that_leaves_out_teams_claims_no_proof(processes):
    run = cpsat.search(processes, class_with_rules(), 0, cpsat.CONNECTED, 60, 0)
    assert run.cost < inf
    assert (run.bound, run.proven_at) == (-inf, inf)


@needs_ortools
@pytest.mark.parametrize(("rounds", "rematches"), [(4, 0), (5, inf)])
def test_cp_sat_finds_a_schedule_only_where_there_is_one(processes, rounds, rematches):
    search, *_ = schedule.searches(processes, schedule.Shape(3, 3, rounds), 60).values()
    assert search(0).cost == rematches


def python_solver(code, *placeholders):
    words = [sys.executable, "-c", f"import sys; {code}", *placeholders]
    return outside.parsed(f"It={shlex.join(words)}")


@pytest.fixture
def grouping(tmp_path):
    return load_case(generators.grouping(tmp_path, seed=0, people=6, teams=2)[0])


def test_an_outside_solver_reads_an_instance_and_is_scored_by_us(grouping):
    code = "assert open(sys.argv[1]).read(4) == '6 2 '; open(sys.argv[2], 'w').write('0 1 ' * 3)"
    solver = python_solver(code, "{instance}", "{assignment}")
    pairs = np.loadtxt(outside.instance_of(grouping.problem).splitlines()[1:])
    within = pairs[(pairs[:, 0] - pairs[:, 1]) % 2 == 0, 2].sum()
    assert solver.fits(grouping)
    assert solver.search(grouping, 60, 0) == pytest.approx(-within / 6)


def test_an_outside_solver_may_answer_with_a_table_of_teams(grouping, tmp_path):
    result = islands.solve(grouping.problem, algorithm="exhaustive", **HERE)
    result.teams.to_csv(best := tmp_path / "best.csv", index=False)
    solver = python_solver("import shutil; shutil.copy(*sys.argv[1:])", str(best), "{teams}")
    assert solver.search(grouping, 60, 0) == pytest.approx(-result.front["cohesion"][0])


@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        ("sys.exit('no licence')", "ended with 1:\nno licence"),
        ("pass", "wrote no {assignment}"),
        ("open(sys.argv[1], 'w').write('1 2 ' * 3)", "6 team numbers from 0 to 1"),
        ("open(sys.argv[1], 'w').write('0 ' * 5 + '1')", "infeasible"),
    ],
)
def test_a_bad_answer_of_an_outside_solver_is_never_a_figure(grouping, code, complaint):
    with pytest.raises(RuntimeError, match=complaint):
        python_solver(code, "{assignment}").search(grouping, 60, 0)


def test_an_outside_solver_that_overruns_is_ended(grouping, monkeypatch):
    monkeypatch.setattr(outside, "GRACE_SECONDS", 0)
    with pytest.raises(RuntimeError, match="still running"):
        python_solver("import time; time.sleep(600)", "{teams}").search(grouping, 0.1, 0)


@pytest.mark.parametrize("text", ["It", "It=no-such-program {teams}", f"It={sys.executable}"])
def test_an_unusable_command_is_refused_at_once(text):
    with pytest.raises(ArgumentTypeError):
        outside.parsed(text)
