"""Rounds and rematches as users meet them, against counts made from the tables alone."""

from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import islands
from tests import plain
from tests.problems.cases import MIX, problem, refused, roster, solutions, table

QUICK = {"backend": "inline", "mlflow": False, "islands": 1}


def pairs_of(teams):
    groups = teams.groupby([key for key in ("round", "team") if key in teams])["person"]
    return Counter(pair for _, team in groups for pair in combinations(sorted(set(team)), 2))


def rematches(teams, *past):
    met = {pair for each in past for pair in pairs_of(each)}
    return sum(times - (pair not in met) for pair, times in pairs_of(teams).items())


def schedule(teams, size, rounds, **tables):
    tables = {"teams": {"size": size, "rounds": rounds}, "objective": []} | tables
    return problem(roster(teams * size), **tables)


def in_rounds(*rounds):
    return pd.concat([table(teams).assign(round=n) for n, teams in enumerate(rounds, 1)])


@pytest.mark.parametrize("shape", [(3, 3, 4), (4, 4, 5), (5, 3, 7), (6, 3, 8)])
def test_a_schedule_without_rematches_is_found_and_ends_the_run(shape):
    result = islands.solve(schedule(*shape), epochs=200, **QUICK)
    assert list(result.teams)[:4] == ["round", "team", "person", "role"]
    assert (result.teams.groupby(["round", "person"]).size() == 1).all()
    assert len(result.teams) == np.prod(shape)
    assert rematches(result.teams) == result.front["rematches"][0] == 0
    assert result.summary["stop_reason"] == "complete"
    assert list(result.solutions) == ["solution", "round", "team", "person", "role"]


@pytest.mark.parametrize("algorithm", ["nsga2", "moca", "ga", "aco", "graph"])
def test_other_objectives_add_up_and_rules_hold_in_every_round(algorithm):
    tables = {
        "objective": [MIX, {"kind": "balance", "column": "age", "over": "worst"}],
        "rule": [{"kind": "apart", "people": ["p0", "p1"]}],
    }
    built, one = schedule(4, 3, 3, **tables), problem(teams={"size": 3}, **tables)
    result = islands.solve(built, algorithm=algorithm, epochs=2, **QUICK)
    choice = result.pick()
    each = [islands.score(one, teams) for _, teams in choice.teams.groupby("round")]
    assert all(score.feasible for score in each)
    expected = {name: sum(score.objectives[name] for score in each) for name in ("mix", "balance")}
    expected["rematches"] = rematches(choice.teams)
    assert choice.objectives == pytest.approx(expected)
    assert islands.score(built, choice.teams).objectives == pytest.approx(expected)


@pytest.mark.parametrize("rounds", [None, 2])
def test_teams_of_the_past_count_as_meetings(rounds):
    first = islands.solve(schedule(4, 3, 2), **QUICK).teams
    second = table({"A": "p0 p1 gone", "B": "p2 p3 p4"})
    built = schedule(4, 3, rounds, objective=[{"kind": "rematches", "earlier": [first, second]}])
    assert any("1 person left: gone" in note for note in built.notes)
    found = islands.solve(built, epochs=2, **QUICK).pick()
    assert found.objectives["rematches"] == rematches(found.teams, first, second)
    assert islands.score(built, first[first["round"] <= (rounds or 1)]).objectives == {
        "rematches": 12 * (rounds or 1)
    }


@pytest.mark.parametrize(
    "tables",
    [
        {"teams": {"size": 3, "rounds": 2}},
        {"teams": {"count": 2, "min_size": 2, "max_size": 4, "rounds": 2}},
        {"teams": {"size": 2, "within": "gender", "rounds": 2}},
        {"teams": {"quotas": np.array([[1, 1], [2, 2]]), "by": "gender", "rounds": 2}},
        {"teams": {"rounds": 2}, "team": [{"name": "A", "size": 5}]},
        {"teams": {"size": 3, "rounds": 2}, "rule": [{"kind": "together", "people": ["p0", "p1"]}]},
        {
            "teams": {"size": 3},
            "objective": [{"kind": "rematches", "earlier": table({"A": "p0 p1 p2 p3 p4"})}],
        },
    ],
)
def test_the_rematches_that_cannot_be_avoided_are_told_and_enumeration_agrees(tables):
    built = problem(roster(6), **{"objective": []} | tables)
    values = np.array([plain.values(built.model, each) for each in solutions(built.model)])
    least, told = values[values[:, -1] == 0, 0].min(), built.objectives[0].ideal
    assert 0 < told <= least
    assert any(f"At least {told:g} rematch" in note for note in built.notes)
    assert islands.solve(built, algorithm="exhaustive", **QUICK).front["rematches"][0] == least


def test_rounds_with_wrong_sizes_are_still_scored():
    teams = in_rounds(
        {"1": "p0 p1 p2", "2": "p3 p4 p5"}, {"1": "p0 p1 p3 p4", "2": "p2", "extra": "p5"}
    )
    score = islands.score(schedule(2, 3, 3), teams)
    assert score.objectives == {"rematches": rematches(teams)}
    assert "Round 2: extra is a team too many." in score.broken
    assert "Round 3: 6 people have no team: p0, p1, p2, p3, p4 and p5." in score.broken
    assert score.teams["size"].tolist() == [3, 3, 4, 1, 1, 0, 0]


def test_a_replan_keeps_each_round_and_its_locked_team():
    before = islands.solve(schedule(4, 3, 3), **QUICK).teams
    people = roster().replace({"id": {"p11": "new"}})
    locked = before[before["team"] == "Team 2"].query("person != 'p11'")
    built = problem(
        people,
        teams={"size": 3, "rounds": 3},
        objective=[],
        replan={"file": before, "lock": "Team 2"},
    )
    choice = islands.solve(built, epochs=2, **QUICK).pick()
    assert choice.objectives == {"moves": 0, "rematches": 0}
    assert len(locked.merge(choice.teams, on=["round", "team", "person"])) == len(locked)
    turned = choice.teams.assign(round=choice.teams["round"] % 3 + 1)
    score = islands.score(built, turned)
    assert score.objectives["moves"] == 33 - len(
        turned.merge(before, on=["round", "team", "person"])
    )
    assert score.broken == ("Broken rule: Team 2 is locked.",)


def test_what_cannot_be_read_as_rounds_is_refused():
    built, teams = schedule(2, 3, 2), {"1": "p0 p1 p2", "2": "p3 p4 p5"}
    with refused("2 rounds", "column `round`"):
        islands.score(built, table(teams))
    with refused("only 2 rounds"):
        islands.score(built, in_rounds(teams, teams, teams))
    with refused("'soon' is not a round"):
        islands.score(built, table(teams).assign(round="soon"))
    with refused("`rounds` must be at least 1"):
        schedule(2, 3, 0)
    with refused("'rematches at most 1' cannot hold", "below 2"):
        schedule(2, 3, 2, objective=[{"kind": "rematches", "at_most": 1}])


def test_a_symmetric_schedule_is_taken_even_if_it_has_a_few_rematches():
    result = islands.solve(schedule(8, 4, 10), epochs=5, **QUICK)
    assert rematches(result.teams) == result.front["rematches"][0] <= 20
