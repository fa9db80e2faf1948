"""What a run with no budget proves by itself."""

import numpy as np
import pandas as pd
import pytest

import islands
from islands.teams.exact import linear_model, scope
from problems.model import Term, terms
from tests.random_models import random_model

HERE = {"backend": "inline", "mlflow": False}


def bids(people=60, teams=20):
    rng = np.random.default_rng(0)
    names = [f"P{number}" for number in range(teams)]
    liked = np.arange(1, teams + 1) / np.arange(1, teams + 1).sum()
    chosen = [rng.choice(names, 3, replace=False, p=liked) for _ in range(people)]
    table = pd.DataFrame(chosen, columns=list("abc")).assign(id=range(people))
    return islands.build(
        {
            "people": {"file": table},
            "teams": {"count": teams, "names": names},
            "objective": [{"kind": "choices", "columns": list("abc")}],
            "rule": [{"kind": "together", "people": ["0", "1"]}],
        }
    )


def test_a_linear_objective_is_proven_after_one_epoch_in_its_own_units(tmp_path):
    result = islands.solve(bids(), out=tmp_path, **HERE)
    facts = {"proven": True, "bound": result.front["choices"][0], "gap": 0, "epochs": 1}
    assert facts.items() <= result.summary.items()
    assert result.summary["stop_reason"] == "complete"
    assert "No better teams exist" in (tmp_path / "report.html").read_text(encoding="utf-8")
    for options in ({}, {"compromise": True}):
        exact = islands.solve(bids(), algorithm="exact", **options, **HERE)
        assert exact.front["choices"][0] == facts["bound"]
        wanted = exact.summary["compromise"] if options else facts["bound"]
        assert exact.summary["bound"] == pytest.approx(wanted)


def test_a_budget_is_kept_with_or_without_a_proof(tmp_path):
    assert "bound" not in islands.solve(bids(), epochs=2, **HERE).summary
    islands.solve(bids(), out=tmp_path, **HERE)
    summary = islands.resume(tmp_path, epochs=2).summary
    assert (summary["epochs"], summary["proven"]) == (3, True)


def test_a_run_stops_as_soon_as_nothing_is_left_to_gain():
    table = pd.DataFrame({"id": range(400), "side": ["a", "b"] * 200})
    goal = [{"kind": "mix", "column": "side"}]
    problem = islands.build({"people": {"file": table}, "teams": {"size": 4}, "objective": goal})
    result = islands.solve(problem, **HERE)
    assert (result.summary["proven"], result.summary["bound"]) == (True, 0)
    assert result.history[result.history["overall.best.mix"] == 0]["epoch"].nunique() == 1


def test_a_field_that_the_proofs_do_not_know_is_refused(monkeypatch):
    term = terms.total(np.ones(10)).replace(constant=1.0)
    model = random_model("split", 0).replace(terms=[term], objectives=1)
    assert linear_model.can_model(model)
    assert scope.unknown_feature(model) is None
    monkeypatch.setattr(scope, "TERM_FIELDS", scope.TERM_FIELDS - {"constant"})
    assert not linear_model.can_model(model)
    assert scope.unknown_feature(model) == "proofs do not cover its constant"
    assert scope.unknown_feature(model.replace(terms=[Term(kind=99)]))
