"""Teams from a table of projects, and teams that may stay empty."""

import numpy as np
import pandas as pd
import pytest

from problems.assignments.reading import read_assignment
from problems.loading import rebuild
from problems.model.terms.running import least_running
from tests.problems.cases import problem, refused, roster, score, table


def projects(**columns):
    return pd.DataFrame({"project": ["Maps", "Chess", "Birds"], **columns})


def sizes(built):
    """By team: whether it may be empty, and its least and greatest size otherwise."""
    model = built.model
    each = zip(model.min_size == 0, least_running(model), np.diff(model.first_seat), strict=True)
    return dict(zip(built.team_names, each, strict=True))


def test_columns_override_the_keys_and_blanks_fall_back_on_them():
    file = projects(
        min_size=[None, 0, 3], max_size=[6, None, None], copies=[None, 1, 2], optional=["y", "", ""]
    )
    built = problem(teams={"file": file, "min_size": 2, "max_size": 4})
    assert sizes(built) == {
        "Maps": (True, 2, 6),
        "Chess": (True, 1, 4),
        "Birds (1)": (False, 3, 4),
        "Birds (2)": (True, 3, 4),
    }
    assert sizes(rebuild(built.inputs.files)) == sizes(built)


def test_projects_without_sizes_are_even_and_may_outnumber_the_people():
    assert set(sizes(problem(teams={"file": projects()})).values()) == {(False, 4, 4)}
    assert set(sizes(problem(roster(2), teams={"file": projects()})).values()) == {(True, 1, 1)}


def test_a_project_with_no_copies_or_no_seats_has_no_team_but_may_be_chosen():
    people = roster(4).assign(first=["Maps", "Chess", "Birds", "Birds"])
    file = projects(copies=[0, 1, 1], max_size=[4, 0, 4])
    built = problem(
        people, teams={"file": file}, objective=[{"kind": "choices", "columns": "first"}]
    )
    assert built.team_names == ("Birds",)
    assert score(built, {"Birds": "p0 p1 p2 p3"})["choices"] == 2


@pytest.mark.parametrize(
    ("file", "keys", "phrases"),
    [
        (projects(project=["A", "B", "a"]), {}, ["row 3", "'a' is also in row 1", "`copies`"]),
        (projects(project=["A", "", "C"], x=1), {}, ["row 2", "has no name"]),
        (projects(max_size=[4, 2.5, 4]), {}, ["row 2, column 'max_size'", "2.5 is not a whole"]),
        (projects(min_size=[5, 1, 1]), {"max_size": 4}, ["Maps has a `min_size` of 5"]),
        (projects(optional=["maybe", "", ""]), {}, ["'maybe' is neither yes nor no"]),
        (projects(copies=0), {}, ["it makes 0 teams"]),
        (projects(), {"min_size": 5}, ["need at least 15 people", "`optional`"]),
        (projects(), {"min_size": 0, "max_size": 3}, ["hold 0 to 9 people", "12 cannot all"]),
        (projects(), {"size": 5, "optional": True}, ["never add up to 12", "below is 10"]),
        (projects(), {"count": 3}, ["`file` and `count` cannot be used together"]),
        (pd.DataFrame({"max_size": [6, 7]}), {}, ["first column must hold the teams' names"]),
    ],
)
def test_a_bad_table_of_projects_is_refused(file, keys, phrases):
    with refused(*phrases):
        problem(teams={"file": file, **keys})


@pytest.mark.parametrize(
    "tables",
    [
        {"teams": {"count": 20, "min_size": 3, "max_size": 6, "optional": True}},
        {"teams": {"names": ["1", "2", "3"], "min_size": 3, "max_size": 6, "optional": True}},
        {"team": [{"name": n, "min_size": 3, "max_size": 6, "optional": True} for n in "123"]},
    ],
)
def test_an_optional_team_is_empty_or_within_its_sizes(tables):
    built = problem(**tables)
    whole = {"1": "p0 p1 p2 p3 p4 p5", "3": "p6 p7 p8 p9 p10 p11"}
    assert not read_assignment(built, table(whole)).faults
    assert score(built, whole)["violation"] == 0
    assert score(built, whole | {"1": "p0 p1 p2 p3", "2": "p4 p5"})["violation"] == 1


def test_an_optional_team_of_roles_has_all_of_them_or_none():
    both = {"roles": ["code", "art"], "optional": True}
    people = roster(3).assign(code=1, art=1)
    built = problem(people, team=[{"name": "X", **both}, {"name": "Y", **both}])
    assert not read_assignment(built, table({"Y": "p0 p1"})).faults
    assert read_assignment(built, table({"Y": "p0"})).faults
    teams = {"team": [{"name": name, **both} for name in "XY"], "teams": {"place_everyone": True}}
    with refused("their sizes never add up to 3 people"):
        problem(people, **teams)
    with refused("not everyone can be placed: no role is open to p3"):
        problem(roster(4).assign(code=[1, 1, 1, 0], art=[1, 1, 1, 0]), **teams)


def test_the_least_size_of_an_optional_team_does_not_bind_a_multi_role_team():
    shared = {"name": "X", "roles": ["code", "art"], "multi_role": True}
    teams = [shared, {"name": "Y", "size": 2, "optional": True}]
    built = problem(roster(3).assign(code=1, art=1), team=teams)
    assert score(built, {"X": "p0:code p0:art"})["violation"] == 0
    assert score(built, {"X": "p0:code p0:art", "Y": "p1"})["violation"] == 1


def test_an_empty_team_adds_nothing_to_any_objective_or_rule():
    people = roster().assign(likes=[f"p{(number + 1) % 12}" for number in range(12)])
    goals = [
        *({"kind": kind, "column": "gender"} for kind in ("mix", "distinct", "no_lone", "alike")),
        *({"kind": kind, "column": "age"} for kind in ("narrow", "balance", "cost")),
        *({"kind": kind, "likes": "likes"} for kind in ("cohesion", "friendless")),
        {"kind": "overlap", "column": "hours", "at_least": 2},
        {"kind": "disagreement", "columns": ["code", "art"]},
    ]
    goals += [goal | {"name": f"worst {goal['kind']}", "over": "worst"} for goal in goals]
    tables = {
        "objective": goals,
        "rule": [{"kind": "count", "column": "gender", "value": "f", "min": 1}],
    }
    teams = {"1": "p0 p1 p2 p3 p4 p5", "2": "p6 p7 p8 p9 p10 p11"}
    spare = problem(people, teams={"count": 9, "min_size": 0, "max_size": 6}, **tables)
    values = score(spare, teams)
    assert values == pytest.approx(score(problem(people, teams={"count": 2}, **tables), teams))
    for name, _, ideal, worst, _ in spare.objectives:
        assert min(ideal, worst) <= values[name] <= max(ideal, worst)


def test_a_count_is_refused_only_if_the_teams_that_must_run_cannot_keep_it():
    teams = {"count": 9, "min_size": 0}
    rule = [{"kind": "count", "column": "gender", "value": "f", "min": 2}]
    problem(teams=teams | {"max_size": 6}, rule=rule)
    with refused("the teams that run would need 6 in all, but have at most 4"):
        problem(teams=teams | {"max_size": 4}, rule=rule)
