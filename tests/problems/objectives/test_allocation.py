"""Choices in lists and grids, and the rules chosen, barred and capacity."""

import numpy as np
import pandas as pd
import pytest

from problems.errors import InputError
from problems.loading import build
from tests import plain
from tests.problems.allocations import random_allocation
from tests.problems.cases import problem, refused, roster, score

PROJECTS = pd.DataFrame({"project": ["Maps", "Chess", "Birds"], "lead": ["Ito", "Ito", "Rao"]})
TEAMS = {"file": PROJECTS, "min_size": 0, "max_size": 2}
LISTS = {"kind": "choices", "columns": ["first", "second"]}
CHOSEN = {"kind": "chosen"}


def bids(*choices):
    first, second = zip(*(each.partition(" ")[::2] for each in choices), strict=True)
    return roster(len(choices)).assign(first=first, second=second)


@pytest.mark.parametrize("seed", range(40))
def test_allocations_are_scored_plainly_and_refused_only_if_impossible(seed):
    case, rng = random_allocation(seed), np.random.default_rng(seed)
    try:
        built = build(case.description())
    except InputError:
        assert case.least() is None
        return
    judged, names, model = case.judge(), np.array(built.team_names), built.model
    assert list(names) == list(case.teams())
    for _ in range(60):
        solution = rng.permutation(np.arange(len(model.seat_team)))
        solution[solution >= model.people] = -1
        placed = names[model.seat_team[np.argsort(solution)[-model.people :]]]
        ranks, violation = plain.values(model, solution)
        keeps_all = plain.is_valid(model, solution) and not violation
        assert judged(placed.tolist()) == (ranks if keeps_all else None)


@pytest.mark.parametrize(
    ("headers", "cells", "keys"),
    [
        ("{}", ["1", "2"], {}),
        ("Rank the projects [{}]", ["1st choice", "2nd choice"], {}),
        ("Which? - {}", ["Top", "Fine"], {"order": ["top", "fine"]}),
    ],
)
def test_a_grid_of_ranks_means_what_lists_of_choices_do(headers, cells, keys):
    people = bids("Maps Chess", "Birds Maps", "Maps", "")
    for name in PROJECTS["project"]:
        chose = [people["first"] == name, people["second"] == name]
        people[headers.format(name)] = np.select(chose, cells, "")
    grid = {"kind": "choices", "grid": "ranks", **keys}
    for teams in ({"Maps": "p1 p2", "Chess": "p0 p3"}, {"Birds": "p0 p2", "Chess": "p1 p3"}):
        one, other = (
            score(problem(people, teams=TEAMS, objective=[goal], rule=[CHOSEN]), teams)
            for goal in (LISTS, grid)
        )
        assert one == other
    assert one == {"choices": 6, "violation": 3}


def test_ratings_cost_what_they_lack_of_ones_highest_and_0_is_not_chosen():
    people = roster(3).assign(Maps=[5, 2, None], Chess=[3, 2, None], Birds=[0, None, None])
    goal = {"kind": "choices", "grid": "ratings"}
    built = problem(people, teams=TEAMS, objective=[goal], rule=[CHOSEN])
    assert score(built, {"Chess": "p0 p1", "Birds": "p2"}) == {"choices": 2, "violation": 0}
    assert score(built, {"Birds": "p0 p1", "Maps": "p2"}) == {"choices": 7, "violation": 2}
    assert "No team is listed by p2: any is open to them." in built.notes


@pytest.mark.parametrize(
    ("columns", "keys", "phrases"),
    [
        ({"Maps": [1, 0]}, {"grid": "ranks"}, ["row 2, column 'Maps'", "0 is not a rank"]),
        ({"Maps": [1, 2]}, {"columns": "Maps"}, ["there is no team '1'", 'grid = "ranks"']),
        ({"Mops": [1, 2]}, {"grid": "ranks", "columns": "Mops"}, ["Did you mean 'Maps'"]),
        ({}, {"grid": "ratings"}, ["a grid needs a column for each team"]),
        ({"Maps": 1, "Why? [Maps]": 1}, {"grid": "ranks"}, ["both stand for Maps"]),
    ],
)
def test_a_bad_grid_is_refused(columns, keys, phrases):
    with refused(*phrases):
        problem(roster(2).assign(**columns), teams=TEAMS, objective=[{"kind": "choices", **keys}])


@pytest.mark.parametrize(
    ("choices", "tables", "phrases"),
    [
        (["Maps"] * 3 + ["Birds"], {}, ["3 people (p0, p1 and p2)", "Over-asked: Maps (takes 2)."]),
        (
            ["Maps Chess"] * 4 + ["Birds"],
            {"rule": [CHOSEN, {"kind": "capacity", "by": "lead", "max": 3}]},
            ["4 people", "have 3 places", "Over-asked: lead Ito (takes 3, over Maps and Chess)."],
        ),
        (
            ["Maps", "Birds"],
            {"rule": [CHOSEN, {"kind": "barred", "people": "p0", "team": "Maps"}]},
            ["'p0 not in Maps' cannot hold with", "no team is open to p0"],
        ),
        (
            ["Maps", "Birds"],
            {"rule": [CHOSEN, {"kind": "together", "people": ["p0", "p1"]}]},
            ["no team with room for them is open to all of p0 and p1"],
        ),
        (
            ["Maps", "Maps"],
            {"rule": [CHOSEN, {"kind": "apart", "people": ["p0", "p1"]}]},
            ["too few teams are open to p0 and p1"],
        ),
        (
            ["Maps", "Birds", "Maps Birds"],
            {"teams": TEAMS | {"min_size": 1}},
            ["Chess must run, with 1, but nobody may join", "`optional`"],
        ),
        (
            ["Maps", "Maps", "Maps Chess", "Birds"],
            {"teams": TEAMS | {"min_size": 2, "optional": True}},
            ["Chess (cannot reach its least size)", "Birds (cannot reach its least size)"],
        ),
        (
            [""] * 4,
            {
                "teams": TEAMS | {"min_size": 1},
                "rule": [{"kind": "capacity", "by": "lead", "max": 1}],
            },
            ["lead Ito takes 1, but Maps and Chess must run, with 2"],
        ),
    ],
)
def test_what_cannot_be_done_is_refused_with_what_is_over_asked(choices, tables, phrases):
    with refused(*phrases):
        problem(bids(*choices), **{"teams": TEAMS, "objective": [LISTS], "rule": [CHOSEN]} | tables)


def test_a_capacity_column_is_given_once_for_each_value():
    def loaded(load, most="load"):
        rule = {"kind": "capacity", "by": "lead", "max": most}
        return problem(roster(4), teams=TEAMS | {"file": PROJECTS.assign(load=load)}, rule=[rule])

    built = loaded([None, 2, None])
    assert score(built, {"Maps": "p0 p1", "Chess": "p2 p3"})["violation"] == 2
    assert score(built, {"Maps": "p0", "Chess": "p1", "Birds": "p2 p3"})["violation"] == 0
    with refused("row 2, column 'load'", "Ito has 3 here, but 2 in row 1"):
        loaded([2, 3, 2])
    with refused("has no column 'laod'. Did you mean 'load'"):
        loaded(2, "laod")
    with refused("`max` must be a whole number of people, not 2.5"):
        loaded(2, 2.5)
    with refused("capacity needs a `file` under [teams]"):
        problem(rule=[{"kind": "capacity", "by": "lead", "max": 2}])
