"""The constraints' values and the extra outputs in a result."""

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core.problem import ElementwiseProblem
from pymoo.problems import get_problem

import islands
from islands.pymoo_bridge.storage.pickling import PackedCode
from tests.islands.commands import CLASS

DIRECTIONS = np.column_stack([np.linspace(0, 1, 8), np.linspace(1, 0, 8)])


def solve(problem, **settings):
    small = {"backend": "inline", "mlflow": False, "islands": 2, "generations": 4}
    return islands.solve(problem, **small | settings)


class Plate(ElementwiseProblem):
    def __init__(self, extras, **constraints):
        super().__init__(n_var=2, n_obj=2, xl=0, xu=1, **constraints)
        self.extras = extras

    def _evaluate(self, x, out):
        out["F"] = [x[0], 1 - x[0] + x[1]]
        if self.n_constr:
            out["G"], out["H"] = [x[0] - 0.9, -x[1]], 1e-5 * x[0]
        out.update(self.extras(x))


def several(x):
    return {"area": x[0] * x[1], "corners": [x, -x], "label": "é" * int(20 * x[0]) + "!"}


@pytest.mark.parametrize("algorithm", [None, "nsga2", MOEAD(DIRECTIONS, n_neighbors=3)])
def test_each_solution_has_its_own_outputs(algorithm):
    result = solve(Plate(several), algorithm=algorithm)
    x = result.solutions[["x1", "x2"]].to_numpy()
    assert list(result.front) == ["solution", "f1", "f2", "violation"]
    assert result.outputs["solution"].equals(result.front["solution"])
    assert result.outputs["area"].tolist() == (x[:, 0] * x[:, 1]).tolist()
    assert np.array_equal(result.outputs["corners"].tolist(), np.stack([x, -x], axis=1))
    assert result.pick(2).outputs["label"] == several(x[1])["label"]


def test_constraints_and_outputs_are_stored_and_open_without_the_code(tmp_path, monkeypatch):
    problem = Plate(several, n_ieq_constr=2, n_eq_constr=1)
    solve(problem, out=tmp_path, generations=2)
    result = islands.resume(tmp_path, generations=2)
    assert result.outputs.equals(solve(problem).outputs)
    _, *values = problem.evaluate(result.solutions[["x1", "x2"]].to_numpy())
    assert np.array_equal(result.constraints[["g1", "g2", "h1"]], np.hstack(values))
    assert list(result.pick(1).constraints.values()) == np.hstack(values)[0].tolist()
    assert pd.read_parquet(tmp_path / "constraints.parquet").equals(result.constraints)
    assert pd.read_parquet(tmp_path / "outputs.parquet")["area"].equals(result.outputs["area"])
    monkeypatch.delattr(PackedCode, "unpack")
    assert islands.open_run(tmp_path).outputs.equals(result.outputs)
    solve("zdt1", out=tmp_path, overwrite=True)
    assert {file.stem for file in tmp_path.glob("*.parquet")} == {"solutions", "history"}


def test_a_compromise_keeps_the_outputs_of_its_one_solution():
    result = solve(Plate(several), compromise=True)
    assert result.outputs["area"].tolist() == [result.teams.iloc[0].prod()]


def test_any_object_may_be_an_output(tmp_path):
    def odd(x):
        state = {"steps": np.int64(3)} if x[0] < 0.5 else None
        return {"solution": np.nan, "state": state, "root": {(1, 2): 1j}, "empty": {}}

    result = solve(Plate(odd), out=tmp_path)
    assert result.outputs["out.solution"].isna().all()
    assert result.pick(1).outputs["state"] == {"steps": 3}
    assert result.pick(1).outputs["root"] == "{(1, 2): 1j}"
    assert pd.read_parquet(tmp_path / "outputs.parquet")["empty"][0] == "{}"


@pytest.mark.parametrize("algorithm", [None, "nsga2"])
def test_an_output_that_is_too_large_is_left_out_with_a_remark(algorithm):
    result = solve(Plate(lambda x: {"mesh": np.zeros(5000), "first": x[0]}), algorithm=algorithm)
    assert list(result.outputs) == ["solution", "first"]
    assert result.notes == (
        "The output mesh is left out where it has over 1,000 values or 30,000 characters.",
    )


def test_an_output_that_only_some_solutions_have_is_never_given_to_another():
    problem = Plate(lambda x: {"first": x[0]} if x[0] < 0.5 else {})
    problem._calc_pareto_front = lambda: np.eye(2)
    result = solve(problem)
    given = result.outputs.reindex(columns=["first"])["first"].dropna()
    assert given.tolist() == result.solutions["x1"][given.index].tolist()
    assert "not every solution has a value" in result.notes[0]


@pytest.mark.parametrize("problem", [CLASS, "zdt1", ConstraintsAsPenalty(get_problem("g1"))])
def test_without_any_the_tables_hold_only_the_solutions_numbers(problem):
    result = solve(problem, generations=1)
    assert list(result.constraints) == list(result.outputs) == ["solution"]
    assert result.pick().constraints == result.pick().outputs == {}
