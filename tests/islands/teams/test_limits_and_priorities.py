"""`at_most`, `at_least` and `priority`, against every solution of the problem without them."""

import numpy as np
import pandas as pd
import pytest

import islands
from problems.model import adds_up_by_team
from tests.problems.cases import MIX, natural, problem, refused, roster, solutions, table

QUICK = {"backend": "inline", "mlflow": False, "islands": 1}
GOALS = [
    {"kind": "balance", "column": "age"},
    {"kind": "narrow", "column": "code"},
    {"kind": "disagreement", "columns": ["code", "art"], "over": "worst"},
]
NAMES = ["balance", "narrow", "disagreement"]


def nine(*more):
    goals = [goal | keys for goal, keys in zip(GOALS, more or [{}] * 3, strict=True)]
    return problem(roster(9), teams={"size": 3}, objective=goals)


@pytest.fixture(scope="module")
def everything():
    built = nine()
    once = (each for each in solutions(built.model) if 0 in each[:3] and each[3] < each[6])
    return pd.DataFrame([natural(built, each) for each in once]).round(9)


@pytest.mark.parametrize("algorithm", ["exhaustive", "exact", "nsga2"])
@pytest.mark.parametrize("key", ["at_most", "at_least"])
@pytest.mark.parametrize("limited", [1, 2])
def test_the_best_teams_within_a_limit_are_found(everything, limited, key, algorithm):
    column = everything[NAMES[limited]]
    bound = column.quantile(0.1 if key == "at_most" else 0.9) + (
        1e-6 if key == "at_most" else -1e-6
    )
    within = everything[column <= bound if key == "at_most" else column >= bound]
    built = nine(*({key: bound} if number == limited else {} for number in range(3)))
    result = islands.solve(built, algorithm=algorithm, objectives=["balance"], epochs=2, **QUICK)
    assert result.feasible
    assert result.front["balance"][0] == pytest.approx(within["balance"].min())


@pytest.mark.parametrize("algorithm", ["exhaustive", "exact", "nsga2", "ga", "aco", "moca"])
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_priorities_are_strict_whatever_the_scales(everything, scale, algorithm):
    built = nine({"weight": scale}, {"priority": 1, "weight": 1 / scale}, {"priority": 2})
    best = everything.sort_values(NAMES[1:] + NAMES[:1], ascending=[True, False, True]).iloc[0]
    result = islands.solve(built, algorithm=algorithm, epochs=3, front_size=2, **QUICK)
    found = result.pick()
    assert found.solution == result.recommended
    assert list(found.objectives.values()) == pytest.approx(best[NAMES] * [scale, 1 / scale, 1])
    assert "best narrow" in result.reason
    assert result.summary.get("proven", False) == (algorithm == "exact")


def test_picking_within_bounds_follows_the_priorities(everything):
    result = islands.solve(
        nine({}, {"priority": 1}, {"priority": 2}), algorithm="exhaustive", **QUICK
    )
    bound = result.pick().objectives["balance"] - 0.1
    least = everything[everything["balance"] <= bound]["narrow"].min()
    assert result.pick(at_most={"balance": bound}).objectives["narrow"] == least


def test_an_objective_held_at_zero_is_a_plain_rule_and_is_not_searched():
    built = problem(objective=[MIX | {"at_most": 0}, GOALS[0]])
    assert adds_up_by_team(built.model)
    result = islands.solve(built, epochs=1, **QUICK)
    assert list(result.summary["weights"]) == ["balance"]
    assert result.front["mix"].tolist() == [0]


@pytest.mark.parametrize("whole_sum", [False, True])
def test_a_limit_is_on_its_own_entry_unless_the_whole_sum_is_asked_for(whole_sum):
    first = {"name": "fit", "kind": "cost", "column": "one", "at_most": 5, "whole_sum": whole_sum}
    people = pd.DataFrame({"id": ["a", "b", "c"], "one": [1, 2, 9], "two": [0, 7, 0]})
    goals = [first, {"name": "fit", "kind": "cost", "column": "two"}]
    built = problem(people, team=[{"name": "A", "size": 1}], objective=goals)
    broken = [islands.score(built, table({"A": person})).broken for person in "abc"]
    label = "fit" if whole_sum else "cost in one (a part of fit)"
    sentence = (f"Broken rule: {label} at most 5.",)
    assert broken == [(), sentence * whole_sum, sentence]


def test_at_least_on_overlap_still_counts_time_slots():
    built = problem(objective=[{"kind": "overlap", "column": "hours", "at_least": 2}])
    assert np.array_equal([term.target for term in built.model.terms], [0])


def test_limits_and_priorities_that_contradict_are_refused():
    with refused("[[objective]] 1", "`at_least` is above `at_most`"):
        problem(objective=[MIX | {"at_least": 2, "at_most": 1}])
    with refused("[[objective]] 1", "'mix at most -1' cannot hold", "below 0"):
        problem(objective=[MIX | {"at_most": -1}])
    with refused("'disagreement at least 9' cannot hold", "above"):
        problem(objective=[GOALS[2] | {"at_least": 9}])
    with refused("[[objective]] 2", "`priority` is 1 in [[objective]] 1"):
        problem(objective=[MIX | {"priority": 1}, MIX | {"priority": 2}])
    with refused("`priority` must be at least 1"):
        problem(objective=[MIX | {"priority": 0}])
