"""Rules as terms, and the contradictions that are named before a search."""

import numpy as np
import pytest

from problems import loading
from problems.errors import InputError
from tests.problems.cases import natural, problem, refused, roster, score, solutions

TEAMS = {"1": "p0 p3 p6 p7", "2": "p1 p2 p9 p11", "3": "p4 p5 p8 p10"}


def together(*people):
    return {"kind": "together", "people": [f"p{person}" for person in people]}


def apart(*people):
    return together(*people) | {"kind": "apart"}


def fixed(team, *people):
    return together(*people) | {"kind": "fixed", "team": team}


def women(**limits):
    return {"kind": "count", "column": "gender", "value": "F"} | limits


@pytest.mark.parametrize(
    ("rule", "label", "violation"),
    [
        (together(0, 3, 6), "p0, p3 and p6 together", 0),
        (together(0, 3, 1), "p0, p3 and p1 together", 2),
        (apart(0, 1, 4), "p0, p1 and p4 apart", 0),
        (apart(0, 3, 4), "p0, p3 and p4 apart", 1),
        (fixed(2, 1, 2), "p1 and p2 in Team 2", 0),
        (fixed("team 3", 1, 4), "p1 and p4 in Team 3", 1),
        (women(max=3), "at most 3 with gender F in every team", 0),
        (women(min=1, max=2), "1 to 2 with gender F in every team", 2),
    ],
)
def test_a_rule_measures_how_far_it_is_broken(rule, label, violation):
    built = problem(rule=[rule])
    assert built.term_labels[-1] == label
    assert score(built, TEAMS)["violation"] == violation


def test_being_left_out_breaks_together_and_fixed():
    built = problem(team=[{"name": "X", "size": 2}], rule=[together(0, 1), fixed("X", 0)])
    assert score(built, {"X": "p2 p3"})["violation"] == 2


def test_totals_are_scaled_by_the_largest_value_and_must_be_within_reach():
    ages = roster()["age"]
    built = problem(team=[{"name": "X", "size": 2, "min_total": {"age": 70}}])
    short = 70 - ages[5] - ages[6]
    assert score(built, {"X": "p5 p6"})["violation"] == pytest.approx(short / ages.max())
    with refused("[[team]] 1", "total age of at least 99", f"at most {ages.nlargest(2).sum()}"):
        problem(team=[{"name": "X", "size": 2, "min_total": {"age": 99}}])
    oldest = {"size": 1, "min_total": {"age": int(ages.max())}}
    with refused("3 teams would need"):
        problem(team=[oldest | {"name": name} for name in "XYZ"])


@pytest.mark.parametrize(
    ("rules", "phrases"),
    [
        ([together(0, 1), together(1, 2), apart(0, 2)], ["[[rule]] 3", "[[rule]] 1", "[[rule]] 2"]),
        ([fixed(1, 0), fixed(1, 1), apart(0, 1)], ["p0 and p1 would share"]),
        ([fixed(1, 0), fixed(2, 1), together(0, 1)], ["both Team 1 and Team 2"]),
        ([together(0, 1, 2), together(2, 3, 4)], ["no team has 5 seats"]),
        ([apart(0, 1, 2, 3)], ["too few teams"]),
        ([women(min=2)], ["3 teams would need 6 in all, but have at most 4"]),
        ([women(max=1)], ["3 teams would allow 3 in all, but have at least 4"]),
        ([women(max=2), together(0, 3, 6)], ["at least 3"]),
        ([women(min=1), together(1, 2, 4, 5)], ["at most 0"]),
        ([women(value="g", min=1)], ["nobody has the value 'g'"]),
        ([together(0, 99)], ["[[rule]] 1", "'p99' matches nobody"]),
        ([together(0)], ["at least two"]),
        ([apart(0, 0)], ["twice"]),
        ([fixed("Teem 1", 0)], ["no team 'Teem 1'", "'Team 1'"]),
    ],
)
def test_rules_that_cannot_hold_are_named(rules, phrases):
    with refused(*phrases):
        problem(rule=rules)


def test_rules_are_checked_against_sections_and_roles():
    sections = {"size": 3, "within": "section"}
    with refused("no team has seats that are open to p0 and p11"):
        problem(teams=sections, rule=[together(0, 11)])
    with refused("too few teams"):
        problem(teams=sections, rule=[apart(0, 1, 2)])
    with refused("no role is open to p6"):
        problem(team=[{"name": "X", "roles": {"age": 30}}], rule=[fixed("X", 6)])


@pytest.mark.parametrize("seed", range(60))
def test_rules_that_some_teams_keep_are_never_refused(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    seats, names = [
        ({"teams": {"count": 2, "min_size": 2}}, [1, 2]),
        ({"teams": {"count": 2, "within": "section"}}, ["A Team 1", "B Team 2"]),
        ({"team": [{"name": "X", "roles": ["code", "art"]}, {"name": "Y", "size": 2}]}, "XY"),
    ][seed % 3]
    rules = []
    for _ in range(2):
        two, team = rng.choice(6, 2, replace=False), names[rng.integers(2)]
        choices = [together(*two), apart(*two), fixed(team, two[0]), women(min=1), women(max=1)]
        rules.append(choices[rng.integers(5)])
    try:
        accepted = bool(problem(roster(6), rule=rules, **seats))
    except InputError:
        accepted = False
    monkeypatch.setattr(loading, "check_rules", lambda *_: None)
    built = problem(roster(6), rule=rules, **seats)
    assert accepted or all(natural(built, each)["violation"] for each in solutions(built.model))
