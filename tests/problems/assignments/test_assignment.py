"""Reading teams that were made or edited elsewhere."""

import numpy as np
import pandas as pd
import pytest

from problems.assignments.reading import read_assignment
from tests import plain
from tests.problems.cases import natural, problem, refused, score, table

COST = [{"kind": "cost", "column": "age"}]
PEOPLE = pd.DataFrame(
    {"id": list("abcde"), "x": [9, 8, 0, 0, 0], "y": [9, 1, 2, 0, 0], "age": [1, 2, 4, 8, 16]}
)


def read(built, teams):
    seated = read_assignment(built, table(teams) if isinstance(teams, dict) else teams)
    assert plain.is_valid(seated.problem.model, seated.solution)
    return seated


def holders(seated):
    ids = np.array(seated.problem.ids)[seated.problem.eligible[seated.solution]]
    return [f"{one}:{role}" for one, role in zip(ids, seated.problem.seat_roles, strict=True)]


def staffing(multi_role=False, **tables):
    team = {"name": "T", "roles": ["x", "y"], "multi_role": multi_role}
    return problem(PEOPLE, **{"team": [team], "objective": [{"kind": "expertise"}]} | tables)


def test_teams_that_fit_are_seated_in_the_same_model_under_their_own_names():
    built = problem(PEOPLE, teams={"count": 2}, objective=COST)
    seated = read(built, {"Owls": "a b", "Bees": "c d e"})
    assert (seated.problem.model, seated.faults) == (built.model, ())
    assert seated.problem.team_names == ("Owls", "Bees")
    assert seated.solution.tolist() == [0, 1, -1, 2, 3, 4]


def test_quota_teams_under_other_names_are_told_apart_by_their_make_up():
    quotas = pd.DataFrame({"section": ["A", "B"], "G1": [4, 1], "G2": [2, 5]})
    built = problem(teams={"quotas": quotas, "by": "section"})
    seated = read(built, {"1": "p6 p7 p8 p9 p10 p0 p1", "2": "p11 p2 p3 p4 p5"})
    assert (seated.problem.team_names, seated.faults) == (("2", "1"), ())
    assert read(built, {"G1": "p2 p3 p4 p5", "G2": "p6 p7 p8 p9 p10 p11 p0 p1"}).faults == (
        "G1 has 0 of section B in place of 1.",
        "G2 has 6 of section B in place of 5.",
    )


@pytest.mark.parametrize(
    ("teams", "fault", "cost"),
    [
        ({"1": "a b c d", "2": "e"}, "2 has 1 person in place of 2 to 3.", 31),
        ({"1": "a b", "2": "c d"}, "1 person has no team: e.", 15),
        ({"1": "a b c d e"}, "The table has 1 team in place of 2.", 31),
        ({"1": "a b", "2": "c d", "3": "e"}, "3 is a team too many.", 31),
    ],
)
def test_teams_that_break_the_sizes_are_scored_and_the_faults_told(teams, fault, cost):
    built = problem(PEOPLE, teams={"count": 2}, objective=COST)
    seated = read(built, teams)
    assert fault in seated.faults
    assert seated.problem.objectives == built.objectives
    assert sorted(seated.problem.team_names) == list(teams)
    assert natural(seated.problem, seated.solution)["cost"] == cost


def test_a_team_that_mixes_sections_is_a_fault():
    built = problem(teams={"count": 1, "within": "section"})
    faults = read(built, {"u": "p0 p1 p2 p3 p4 p6", "v": "p5 p7 p8 p9 p10 p11"}).faults
    assert faults == ("u is for section A, but holds p6.", "v is for section B, but holds p5.")


def test_roles_go_to_the_best_matching_unless_they_are_given():
    assert holders(read(staffing(), table({"T": "a b"}).drop(columns="role"))) == ["b:x", "a:y"]
    assert holders(read(staffing(), {"T": "a:X b"})) == ["a:x", "b:y"]
    assert holders(read(staffing(), {"T": "c a"})) == ["a:x", "c:y"]
    assert holders(read(staffing(multi_role=True), {"T": "a"})) == ["a:x", "a:y"]
    assert holders(read(staffing(multi_role=True), {"T": "a c"})) == ["a:x", "c:y"]


@pytest.mark.parametrize(
    ("members", "fault", "expertise"),
    [
        ("a:x d:y", "In T, d lacks y.", 9),
        ("a:x a:y", "In T, a has more than one role: x and y.", 18),
        ("a:x", "T has nobody for y.", 9),
        ("a b e", "T has no seat for e.", 17),
        ("a:x b:y c:cook", "T has no seat for c as cook.", 10),
    ],
)
def test_broken_roles_are_scored_and_told(members, fault, expertise):
    assert read(staffing(), {"T": members}).faults == (fault,)
    assert score(staffing(), {"T": members})["expertise"] == expertise


def test_someone_in_no_pool_does_not_change_what_unreachable_costs():
    ties = pd.DataFrame({"from": ["a", "b"], "to": ["b", "d"], "weight": [1, 50]})
    built = staffing(network={"ties": ties}, objective=[{"kind": "communication"}])
    assert score(built, {"T": "a c"})["communication"] == 2
    assert score(built, {"T": "d c"})["communication"] == 2


def test_an_empty_named_team_keeps_its_objective():
    teams = [{"name": name, "size": 1, "skills": ["x"]} for name in "TU"]
    built = problem(PEOPLE, team=teams, objective=[{"kind": "depth"}])
    assert score(built, {"U": "a"}) == {"depth.T": 0, "depth.U": 9, "violation": 0}


def test_the_apostrophe_that_shields_a_formula_is_not_part_of_a_name(tmp_path):
    built = problem(pd.DataFrame({"id": ["=a", "-b"], "age": [1, 2]}), objective=COST)
    (tmp_path / "teams.csv").write_text("team,person,role\n'@t,'=a,\n'@t,'-b,\n")
    assert read(built, tmp_path / "teams.csv").problem.team_names == ("@t",)


def test_strangers_doubles_and_unknown_named_teams_are_errors():
    with refused("row 2", "'zz' matches nobody"):
        read(problem(), {"1": "p0 zz"})
    with refused("row 2", "'p0' is also in '1'"):
        read(problem(), {"1": "p0", "2": "p0"})
    with refused("no team 'U'"):
        read(staffing(), {"U": "a b"})
