"""Teams, seats and pools, and the refusal of those that cannot be filled."""

import numpy as np
import pandas as pd
import pytest

from problems import context
from problems.errors import InputError
from problems.loading import build
from tests.problems.cases import problem, refused, roster, score, solutions, table


def sizes(built):
    most = np.diff(built.model.first_seat).tolist()
    return list(zip(built.model.min_size.tolist(), most, strict=True))


def staffed(skills, *teams, **tables):
    rows = [(person, skill, 1) for person, own in skills.items() for skill in own]
    return build(
        {
            "skills": {"file": pd.DataFrame(rows, columns=["person", "skill", "level"])},
            "team": [{"name": f"T{at}"} | team for at, team in enumerate(teams)],
            "objective": [{"kind": "expertise"}],
        }
        | tables
    )


@pytest.mark.parametrize(
    ("teams", "expected"),
    [
        ({"size": 5}, [(4, 4)] * 3),
        ({"count": 5}, [(2, 3)] * 5),
        ({"size": 99}, [(12, 12)]),
        ({"size": 1}, [(1, 1)] * 12),
        ({"count": 2, "min_size": 4}, [(4, 8)] * 2),
        ({"count": 2, "max_size": 7}, [(5, 7)] * 2),
        ({"size": 4, "within": "section"}, [(3, 3)] * 4),
    ],
)
def test_everyone_is_split_by_size_or_count(teams, expected):
    built = problem(teams=teams)
    assert sizes(built) == expected
    assert built.model.place_everyone


@pytest.mark.parametrize(
    ("tables", "phrase"),
    [
        ({"teams": {"count": 13}}, "more teams than people"),
        ({"teams": {"count": 2, "max_size": 5}}, "12 people cannot make 2 teams of at most 5"),
        ({"teams": {"count": 7, "within": "section"}}, "6 people of section A"),
        ({"teams": {"size": 4, "names": ["a", "b"]}}, "2 names for 3 teams"),
        ({"teams": {"names": ["a", "A"]}}, "two teams are named"),
        ({"team": [{"name": "a", "size": 13}]}, "at least 13 people"),
        ({"team": [{"name": "a", "size": 5}], "teams": {"place_everyone": True}}, "all be placed"),
        ({"team": [{"name": "a", "roles": {"age": 99}}]}, "p11 comes closest, with 38"),
        ({"team": [{"name": "a", "size": 2, "multi_role": True}]}, "`multi_role` needs `roles`"),
    ],
)
def test_teams_that_cannot_be_made_are_refused(tables, phrase):
    with refused(phrase):
        problem(**tables)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("section,X,Y\nb,2,4\nA,6,\n", ("X", "Y")),
        (",X,Y,Total\nA,6,0,6\nB,2,4,6\nTotal,8,4,12\n", ("X", "Y")),
        ("X,Y\n6,0\n2,4\n", ("X", "Y")),
        ("section,1,2\nA,6,0\nB,2,4\n", ("1", "2")),
        ("B,2,4\nA,6,0\n", ("Team 1", "Team 2")),
        ("6,0\n2,4\n", ("Team 1", "Team 2")),
    ],
)
def test_quotas_are_read_with_or_without_labels(tmp_path, text, names):
    (tmp_path / "q.csv").write_text(text)
    built = problem(teams={"quotas": tmp_path / "q.csv", "by": "section"})
    assert built.team_names == names
    assert built.model.seat_pool.tolist() == [0] * 6 + [1] * 6
    assert sizes(built) == [(8, 8), (4, 4)]


def test_quotas_that_do_not_add_up_name_the_department():
    with refused("B has 6 people for 5 seats"):
        problem(teams={"quotas": np.array([[3, 3], [2, 3]]), "by": "section"})
    with refused("1.5 is not a number of people"):
        problem(teams={"quotas": np.array([[3, 3], [1.5, 3]]), "by": "section"})


def test_only_those_who_qualify_are_in_the_model_and_a_role_may_come_twice():
    built = staffed({"a": "x", "b": "z", "c": "xy", "d": "x"}, {"roles": ["x", "y", "x"]})
    assert built.eligible.tolist() == [0, 2, 3]
    assert built.seat_roles == ("x", "x", "y")


def test_roles_that_share_too_few_people_are_named_unless_one_person_may_take_both():
    skills = {"a": "xy", "b": "z", "c": "z"}
    with refused("x (T0) and y (T0)", "only 1 person, a"):
        staffed(skills, {"roles": list("xyz")})
    assert staffed(skills, {"roles": list("xyz"), "multi_role": True}).model.people == 3
    with refused("cannot all be filled"):
        staffed(skills, {"roles": list("xz"), "multi_role": True}, {"roles": ["y"]})


@pytest.mark.parametrize("seed", range(40))
def test_teams_are_accepted_just_when_a_full_seating_exists(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    skills = {person: rng.choice(list("wxyz"), 2).tolist() for person in "abcd"}
    held = sorted({skill for own in skills.values() for skill in own})
    teams = [
        {"roles": rng.choice(held, rng.integers(1, 4)).tolist(), "multi_role": rng.random() < 0.6}
        for _ in range(2)
    ] + [{"size": 1}] * (seed % 2)
    try:
        accepted = bool(staffed(skills, *teams))
    except InputError:
        accepted = False
    monkeypatch.setattr(context, "check_staffing", lambda *_: None)
    monkeypatch.setattr("problems.assembly.with_range", lambda goal, _: goal)
    assert accepted == any(True for _ in solutions(staffed(skills, *teams).model))


EARLIER = table({"Owls": "p0 p1 p2 gone", "Bees": "p3 p4 p5 p6", "Team 1": "p7 p8"})


def test_a_replan_keeps_names_notes_changes_and_counts_moves():
    built = problem(replan={"file": EARLIER, "lock": ["owls"]})
    assert built.team_names == ("Owls", "Bees", "Team 1")
    assert built.earlier.tolist() == [0, 0, 0, 1, 1, 1, 1, 2, 2, -1, -1, -1]
    assert "1 person left: gone" in " ".join(built.notes)
    kept = score(built, {"Owls": "p0 p1 p2 p9", "Bees": "p3 p4 p5 p10", "Team 1": "p6 p7 p8 p11"})
    assert (kept["moves"], kept["violation"]) == (1, 0)
    broken = score(built, {"Owls": "p0 p1 p9 p10", "Bees": "p3 p4 p5 p6", "Team 1": "p2 p7 p8 p11"})
    assert (broken["moves"], broken["violation"]) == (1, 1)
    assert problem().earlier is None


def test_a_replan_with_fewer_teams_keeps_the_locked_and_the_largest_and_with_more_adds_names():
    fewer = problem(teams={"count": 2}, replan={"file": EARLIER, "lock": "Team 1"})
    assert fewer.team_names == ("Bees", "Team 1")
    assert fewer.objectives[1].ideal == 3
    more = problem(teams={"count": 4}, replan={"file": EARLIER})
    assert more.team_names == ("Owls", "Bees", "Team 1", "Team 2")
    with refused("'Bees is locked' cannot hold", "4 seats"):
        problem(teams={"count": 4}, replan={"file": EARLIER, "lock": ["Bees"]})


def test_a_replan_keeps_teams_in_their_sections():
    earlier = table({"late": "p6 p7 p8", "early": "p0 p1"})
    built = problem(teams={"count": 2, "within": "section"}, replan={"file": earlier})
    assert built.team_names == ("early", "A Team 1", "late", "B Team 1")


def test_being_dropped_from_a_squad_is_a_move():
    team = {"name": "Owls", "size": 3}
    built = problem(roster(), team=[team], replan={"file": table({"Owls": "p0 p1 p2"})})
    assert score(built, {"Owls": "p0 p5 p6"})["moves"] == 2
