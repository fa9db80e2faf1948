"""Team problems as pymoo problems."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import islands
from islands.runs.problem_kinds import accept_problem

EXAMPLES = Path(__file__).parents[3] / "examples"


def example(name):
    return islands.to_pymoo(EXAMPLES / name / "problem.toml")


def sample(problem, count):
    return problem.operators()["sampling"](problem, count, random_state=np.random.default_rng(0))


@pytest.mark.parametrize("name", ["class", "departments", "experts", "squads"])
def test_pymoo_finds_teams_that_score_as_it_says_and_repeats_them(name):
    problem = example(name)
    first, second = (
        minimize(each, NSGA2(16, **each.operators()), ("n_gen", 6), seed=1).pop
        for each in (problem, pickle.loads(pickle.dumps(problem)))
    )
    assert np.array_equal(first.get("X"), second.get("X"))
    score = islands.score(problem.team_problem, problem.teams(first[0].X))
    natural = [
        -score.objectives[o.name] if o.maximise else score.objectives[o.name]
        for o in problem.objectives
    ]
    assert np.allclose(first[0].F, natural)
    assert first[0].CV[0] == pytest.approx(score.violation)


def test_crossover_and_mutation_make_new_valid_seatings():
    problem, random = example("class"), np.random.default_rng(1)
    parents, operators = sample(problem, 40), problem.operators()
    crossed = operators["crossover"](problem, parents.reshape(20, 2), random_state=random)
    mutated = operators["mutation"](problem, parents, inplace=False, random_state=random)
    for children in (crossed, mutated):
        assert (np.sort(children.get("X")) == np.arange(30)).all()
        assert len(operators["eliminate_duplicates"].do(children, parents)) >= 28


def test_the_order_within_a_team_makes_no_new_solution():
    problem = example("class")
    x = sample(problem, 1)[0].X
    within, between = x.copy(), x.copy()
    within[[0, 1]], between[[0, -1]] = x[[1, 0]], x[[-1, 0]]
    pop = Population.new(X=np.array([x, within, between]))
    kept = problem.operators()["eliminate_duplicates"].do(pop)
    assert np.array_equal(kept.get("X"), [x, between])


@pytest.mark.parametrize("number", [0, -1, 0.5, 10**12, np.nan])
def test_numbers_that_are_no_seating_are_refused(number):
    problem = example("class")
    with pytest.raises(islands.InputError, match="not a valid seating"):
        problem.evaluate(np.full(problem.n_var, number))


def test_repair_lets_operators_for_real_numbers_search():
    problem = example("departments")
    found = minimize(problem, NSGA2(10, repair=problem.repair()), ("n_gen", 3), seed=1)
    assert len(problem.teams(found.X[0])) == 20


def test_islands_solve_it_under_the_team_problems_names_and_signs(tmp_path):
    problem = example("departments")
    settings = {"backend": "inline", "mlflow": False, "islands": 2}
    islands.solve(problem, epochs=2, out=tmp_path, **settings)
    result = islands.resume(tmp_path, epochs=1)
    assert result.front.equals(islands.solve(problem, epochs=3, **settings).front)
    score = islands.score(problem.team_problem, problem.teams(result.teams))
    assert result.pick().objectives == pytest.approx(score.objectives)


def test_with_nothing_but_rules_the_violation_is_the_objective():
    description = {
        "people": {"file": pd.DataFrame({"id": list("abcd")})},
        "teams": {"size": 2},
        "rule": [{"kind": "together", "people": ["a", "d"]}],
    }
    problem = islands.to_pymoo(islands.build(description))
    objective, violation = problem.evaluate(np.array([[0, 3, 1, 2], [0, 1, 2, 3]]))
    assert np.array_equal(objective, violation)
    assert objective[0] == 0 < objective[1]


class Wrapper(Problem):
    """Adds an objective: the number of whoever has the first seat."""

    def __init__(self, inner, *copied):
        shape = {name: getattr(inner, name) for name in ("n_var", "n_ieq_constr", "xl", "xu")}
        super().__init__(n_obj=inner.n_obj + 1, vtype=int, **shape)
        self.inner = inner
        for name in copied:
            setattr(self, name, getattr(inner, name))

    def _evaluate(self, x, out):
        out.update(self.inner.evaluate(x, return_as_dictionary=True))
        out["F"] = np.column_stack([out["F"], x[:, 0]])


def test_the_operators_and_the_repair_serve_any_class_around_it():
    inner = example("class")
    for operators in (inner.operators(), {"repair": inner.repair()}):
        found = minimize(Wrapper(inner), NSGA2(8, **operators), ("n_gen", 3), seed=1)
        assert len(inner.teams(found.X[0])) == 30


@pytest.mark.parametrize("given", ["nothing", "an algorithm", "its operators too"])
def test_islands_solve_a_wrapper_under_the_names_that_it_copies(given, tmp_path):
    inner = example("departments")
    problem = Wrapper(inner, "objectives", *["team_problem"] * (given != "its operators too"))
    operators = inner.operators() if given == "its operators too" else {}
    algorithm = None if given == "nothing" else NSGA2(8, **operators)
    settings = {"backend": "inline", "mlflow": False, "islands": 2, "algorithm": algorithm}
    islands.solve(problem, epochs=2, out=tmp_path, **settings)
    result = islands.resume(tmp_path, epochs=1)
    assert result.front.equals(islands.solve(problem, epochs=3, **settings).front)
    score = islands.score(inner.team_problem, inner.teams(result.teams))
    added = {f"f{problem.n_obj}": result.teams["x1"].item()}
    assert result.pick().objectives == pytest.approx(score.objectives | added)


def test_a_wrapper_that_hides_its_team_problem_is_told_what_it_needs():
    with pytest.raises(islands.WorkFailed, match="needs the attribute team_problem"):
        islands.solve(Wrapper(example("class")), epochs=1, backend="inline", mlflow=False)


def test_an_islands_state_does_not_hold_the_model():
    problem = example("class")
    code = (
        accept_problem(problem, {"NSGA2": NSGA2(8, **problem.operators())}).packed_code().unpack()
    )
    assert b"problems.model" not in code.dump_state(code.algorithms["NSGA2"]).tobytes()
