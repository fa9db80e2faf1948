"""`most_teams`, against plain enumeration of the teams."""

from collections import Counter
from itertools import combinations, product

import pandas as pd
import pytest

import islands
from tests.problems.cases import problem, refused, table

QUICK = {"backend": "inline", "mlflow": False, "islands": 1}
PEOPLE = pd.DataFrame({"id": list("abcde"), "fee": [1, 2, 4, 8, 16], "most": [2, 3, None, 2, 1]})
FEE, MOST = (dict(zip(PEOPLE["id"], PEOPLE[key].fillna(1), strict=True)) for key in ("fee", "most"))
SIZES = {"A": 2, "B": 2, "C": 3}
RULES = {
    "none": ([], lambda teams: True),
    "apart": ([{"kind": "apart", "people": ["a", "b"]}], lambda teams: not shared(teams, "ab")),
    "together": (
        [{"kind": "together", "people": ["a", "e"]}, {"kind": "together", "people": list("acd")}],
        lambda teams: shared(teams, "ae") and shared(teams, "acd"),
    ),
    "fixed": (
        [
            {"kind": "fixed", "people": ["d", "e"], "team": "A"},
            {"kind": "fixed", "people": "d", "team": "B"},
        ],
        lambda teams: {"d", "e"} <= teams[0] and "d" in teams[1],
    ),
}


def shared(teams, people):
    return any(set(people) <= team for team in teams)


def committees(most="most", sizes=SIZES, **tables):
    return problem(
        {"file": PEOPLE, "most_teams": most},
        team=[{"name": name, "size": size} for name, size in sizes.items()],
        **{"objective": [{"kind": "cost", "column": "fee"}]} | tables,
    )


def allowed(teams, everyone):
    served = Counter(person for team in teams for person in team)
    return all(everyone <= served[person] <= most for person, most in MOST.items())


@pytest.mark.parametrize("algorithm", ["exhaustive", "ga"])
@pytest.mark.parametrize("everyone", [False, True])
@pytest.mark.parametrize("rule", RULES)
def test_the_cheapest_teams_are_found(rule, everyone, algorithm):
    rules, holds = RULES[rule]
    every = product(*([*map(set, combinations(FEE, size))] for size in SIZES.values()))
    costs = [
        sum(FEE[person] for team in teams for person in team)
        for teams in every
        if allowed(teams, everyone) and holds(teams)
    ]
    built = committees(rule=rules, teams={"place_everyone": everyone})
    result = islands.solve(built, algorithm=algorithm, epochs=5, **QUICK)
    teams = [set(team) for _, team in result.teams.groupby("team")["person"]]
    assert [len(team) for team in teams] == list(SIZES.values())
    assert allowed(teams, everyone)
    assert holds(teams)
    assert result.front["cost"][0] == min(costs)
    score = islands.score(built, result.teams)
    assert (score.feasible, score.objectives) == (True, {"cost": min(costs)})


def test_someone_in_too_many_teams_is_scored_and_named():
    score = islands.score(committees(), table({"A": "a c", "B": "a b", "C": "a b c"}))
    assert score.objectives == {"cost": 15}
    assert score.broken == (
        "a is in 3 teams in place of at most 2.",
        "c is in 2 teams in place of at most 1.",
    )


def test_a_replan_keeps_all_of_someones_teams():
    before = table({"A": "d e", "B": "d b", "C": "a b c"})
    built = committees(replan={"file": before}, objective=[])
    result = islands.solve(built, epochs=1, **QUICK)
    assert len(result.teams.merge(before, on=["team", "person"])) == 7
    assert islands.score(built, table({"A": "a e", "B": "d b", "C": "a b d"})).objectives == {
        "moves": 2
    }


def test_rounds_count_rematches_within_a_round_too():
    built = committees(2, {"A": 3, "B": 3}, teams={"rounds": 2}, objective=[])
    result = islands.solve(built, epochs=2, **QUICK)
    teams = result.teams.groupby(["round", "team"])["person"]
    met = Counter(pair for _, team in teams for pair in combinations(sorted(team), 2))
    assert result.front["rematches"][0] == met.total() - len(met) == 2


def test_what_cannot_be_staffed_or_read_is_refused():
    with refused("A, B and C cannot all be filled", "2 seats stay empty"):
        committees(2, {"A": 4, "B": 4, "C": 4})
    with refused("c may serve in 1 team at most"):
        committees(rule=[{"kind": "fixed", "people": ["a", "c"], "team": team} for team in "AB"])
    with refused("a and b would share a team"):
        committees(rule=[{"kind": kind, "people": ["a", "b"]} for kind in ("together", "apart")])
    with refused("`most_teams` must be a whole number of 1 or more", "not 0"):
        committees(0)
    with refused("`most_teams` needs teams that are listed"):
        problem({"file": PEOPLE, "most_teams": 2}, objective=[])


def on_projects(*rules):
    projects = pd.DataFrame({"project": ["A", "B"], "copies": [2, 1], "room": "attic"})
    teams = {"file": projects, "max_size": 3}
    return problem({"file": PEOPLE, "most_teams": "most"}, teams=teams, objective=[], rule=rules)


def test_someone_fixed_to_a_project_with_copies_may_serve_elsewhere_too():
    built = on_projects({"kind": "fixed", "people": ["a", "b", "c"], "team": "A"})
    assert islands.score(built, table({"A (1)": "a b c", "B": "a d e"})).feasible
    twice = islands.score(built, table({"A (1)": "a c", "A (2)": "a", "B": "b d e"}))
    assert twice.broken == ("Broken rule: b in A.",)


def test_a_capacity_that_leaves_someone_out_is_refused():
    with refused("Over-asked: room attic (takes 4"):
        on_projects({"kind": "capacity", "by": "room", "max": 4})
