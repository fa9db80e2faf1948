"""Those left over, busy times, ticks, and whom people would rather avoid."""

import json

import numpy as np
import pandas as pd
import pytest

from problems.loading import rebuild
from tests.problems.cases import natural, problem, refused, roster, score, solutions


def as_released(built):
    """The problem that the same input makes when an earlier release has stored it."""
    manifest = json.loads(built.inputs.files["manifest.json"])
    del manifest["reading"]
    return rebuild(built.inputs.files | {"manifest.json": json.dumps(manifest).encode()})


def shape(built):
    return len(built.team_names), built.model.min_size.min(), np.diff(built.model.first_seat).max()


@pytest.mark.parametrize(
    ("people", "teams", "expected"),
    [
        (13, {"size": 2}, (6, 2, 3)),
        (3, {"size": 2}, (1, 3, 3)),
        (3, {"size": 1}, (3, 1, 1)),
        (13, {"size": 2, "spare": "alone"}, (7, 1, 2)),
        (3, {"size": 2, "names": ["a", "b"]}, (2, 1, 2)),
        (14, {"size": 4}, (4, 3, 4)),
        (14, {"size": 4, "spare": "join"}, (3, 4, 5)),
        (3, {"size": 4, "spare": "join"}, (1, 3, 3)),
        (10, {"size": 2, "within": "section"}, (4, 2, 3)),
    ],
)
def test_those_left_over_are_never_alone_unless_that_is_asked_for(people, teams, expected):
    assert shape(problem(roster(people), teams=teams)) == expected


def test_stored_input_is_read_by_the_rules_that_it_was_stored_with():
    built = problem(roster(13), teams={"size": 2})
    assert shape(rebuild(built.inputs.files)) == (6, 2, 3)
    assert shape(as_released(built)) == (7, 1, 2)
    assert shape(rebuild(as_released(built).inputs.files)) == (7, 1, 2)
    manifest = json.loads(built.inputs.files["manifest.json"]) | {"reading": 99}
    with refused("reading rules 99"):
        rebuild(built.inputs.files | {"manifest.json": json.dumps(manifest).encode()})


@pytest.mark.parametrize(
    "columns",
    [
        {"t": ["Mon; Tue", "Wed", "none", ""]},
        {"Mon": ["x", "", "", ""], "Tue": ["ja", "nein", "", ""], "Wed": ["", "busy", "", ""]},
        {"Mon": ["9; 10", "", "-", ""], "Tue": ["9", "10", "", ""]},
    ],
)
def test_busy_times_leave_the_others_free(columns):
    goal = {"kind": "overlap", "columns": list(columns), "busy": True}
    built = problem(
        pd.DataFrame({"id": list("abcd")} | columns), teams={"size": 2}, objective=[goal]
    )
    assert score(built, {"1": "a b", "2": "c d"})["overlap"] == 1
    assert score(built, {"1": "a c", "2": "b d"})["overlap"] == 0


@pytest.mark.parametrize("kind", ["mix", "balance"])
@pytest.mark.parametrize("ticks", [["x", "X"], ["✓", "yes"], ["Leader", "leader"], ["1", "1"]])
def test_ticks_are_spread_against_blanks(kind, ticks):
    people = pd.DataFrame({"id": list("abcd"), "leads": [*ticks, "", ""]})
    built = problem(people, teams={"size": 2}, objective=[{"kind": kind, "column": "leads"}])
    assert score(built, {"1": "a b", "2": "c d"})[kind] > 0
    assert score(built, {"1": "a c", "2": "b d"})[kind] == 0


@pytest.mark.parametrize("seed", range(4))
def test_avoiding_comes_before_likes_and_before_other_objectives(seed):
    rng, people = np.random.default_rng(seed), roster(6)
    avoided = rng.permutation(6)
    people["no"] = [f"p{other}" if at < 3 else "" for at, other in enumerate(avoided)]
    people["yes"] = [f"p{np.argmax(avoided == at)}" for at in range(6)]
    goal = {"kind": "cohesion", "likes": "yes", "dislikes": "no", "avoid_first": True}
    built = problem(people, teams={"size": 2}, objective=[goal])
    pairs = [{at, other} for at, other in enumerate(avoided[:3]) if at != other]
    for solution in solutions(built.model):
        met = any(set(team) in pairs for team in solution.reshape(3, 2))
        values = natural(built, solution)
        assert (values["violation"] > 0) == met == (values["cohesion"] < 0)


def test_avoiding_is_no_rule_where_it_cannot_be_done():
    people = roster(4).assign(no=["p1; p2; p3", "", "", ""])
    goal = {"kind": "cohesion", "dislikes": "no", "avoid_first": True}
    built = problem(people, teams={"size": 2}, objective=[goal])
    assert score(built, {"1": "p0 p1", "2": "p2 p3"})["violation"] == 0
    assert "may not be possible" in built.notes[0]
