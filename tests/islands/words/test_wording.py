import json
import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import islands
from islands.words import AVOIDANCE, Wording, kinds
from problems.objectives.registry import OBJECTIVE_KINDS
from tests.islands.commands import EXAMPLES

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")

PEOPLE = pd.DataFrame(
    {
        "id": ["Ann", "Bo", "Cy", "Di", "Ed", "Flo"],
        "likes": ["Bo; Di", "Ann", "Flo", "", "Di", "Ann"],
        "avoids": ["Cy", "", "", "", "", ""],
        "free": ["Mon; Tue; Wed", "Tue; Wed", "", "Mon", "Tue", "Mon; Tue"],
        "mark": [70, 72, 74, 60, 80, np.nan],
        "sex": list("FFFMMM"),
        "town": ["Ayr", "Ayr", "Bath", "Bath", "Cork", "Deal"],
        "first": ["Red", "Red", "Blue", "Blue", "Red", ""],
        "second": ["Blue", "", "Red", "", "", ""],
        "lat": [0, 0, 0, 0, 0, 1],
        "lon": 0,
    }
)


def teams(*groups, names=("Red", "Blue", "Green")):
    pairs = zip(names, groups, strict=False)
    return pd.DataFrame(
        [(name, person) for name, group in pairs for person in group.split()],
        columns=["team", "person"],
    )


SPLIT = teams("Ann Bo Cy", "Di Ed Flo")


def problem(*goals, people=PEOPLE, **more):
    layout = {"names": ["Red", "Blue"], "count": 2}
    return islands.build({"people": {"file": people}, "teams": layout, "objective": goals} | more)


def said(*goals, table=SPLIT, **more):
    return islands.score(problem(*goals, **more), table).explain()


def sentences(explanation):
    return [goal["sentence"] for goal in explanation["goals"]]


def short(explanation):
    return [team["short"] for team in explanation["teams"]]


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        (
            {"kind": "cohesion", "likes": "likes", "dislikes": "avoids"},
            "3 of 5 people who named anyone are with someone they named. 3 of 6 wishes for a "
            "teammate are met. 1 person is with someone they would rather avoid.",
        ),
        (
            {"kind": "cohesion", "matrix": 4 - 2 * np.eye(6)[::-1]},
            "One teammate's rating of another is 4 on average.",
        ),
        (
            {"kind": "overlap", "column": "free", "at_least": 2},
            "1 of 2 teams has 2 or more times in common; 1 team has none.",
        ),
        ({"kind": "balance", "column": "mark"}, "Team averages of “mark” run from 70 to 72."),
        (
            {"kind": "narrow", "column": "mark", "weight": 0.1},
            "The gap between a team's highest and lowest “mark” is 12 on average, and 20 in the "
            "team that does worst.",
        ),
        ({"kind": "cost", "column": "mark"}, "“mark” comes to 356 in all, or 140 to 216 a team."),
        ({"kind": "mix", "column": "sex"}, "No team has a fair mix of “sex”."),
        (
            {"kind": "alike", "column": "town"},
            "3 of 6 people have their team's most common “town”.",
        ),
        ({"kind": "distinct", "column": "town"}, "1 of 2 teams has members with the same “town”."),
        (
            {"kind": "no_lone", "column": "town", "values": ["Bath"]},
            "2 people are alone in their team with their “town” (“Bath”).",
        ),
        (
            {"kind": "disagreement", "columns": ["sex", "town"]},
            "The share of answers to the 2 questions on which two teammates differ is 41.7% on "
            "average, and 33.3% in the team that does worst.",
        ),
        (
            {"kind": "geography", "columns": ["lat", "lon"]},
            "The distance between two teammates is 37.1 km on average, and 74.1 km in the team "
            "that does worst.",
        ),
        (
            {"kind": "choices", "columns": ["first", "second"]},
            "3 of 5 people have their first choice. 1 person is in a team that they did not "
            "choose.",
        ),
        (
            {"kind": "rematches", "earlier": teams("Ann Bo Di", "Cy Ed Flo")},
            "In 2 cases, two people share a team again.",
        ),
    ],
)
def test_a_kind_says_its_value_in_people_and_teams(goal, expected):
    explanation = said(goal)
    assert " ".join(sentences(explanation)) == expected
    assert all(goal["random"] for goal in explanation["goals"])


def test_every_kind_but_the_users_own_has_a_wording():
    assert set(OBJECTIVE_KINDS) - set(kinds.WORDINGS) <= {"custom"}


def test_a_kind_without_a_wording_gets_a_general_sentence(monkeypatch):
    monkeypatch.delitem(kinds.WORDINGS, "cost")
    assert sentences(said({"kind": "cost", "column": "mark", "name": "pay", "weight": 3})) == [
        "A team's score for “pay” (lower is better) is 178 on average, and 216 in the team that "
        "does worst."
    ]


@pytest.mark.parametrize(
    "file", sorted(EXAMPLES.glob("*/problem.toml")), ids=lambda f: f.parent.name
)
def test_every_objective_of_every_example_is_worded_as_json(file):
    result = islands.solve(file, generations=1, islands=1, backend="inline", mlflow=False)
    explanation = json.loads(json.dumps(result.explain(), allow_nan=False))
    assert {goal["objective"] for goal in explanation["goals"]} == set(result.pick().objectives)
    assert sum(len(team["members"]) for team in explanation["teams"]) == len(result.teams)


@pytest.mark.parametrize("named", [1, 12])  # fewer and more than there are teammates
def test_the_counts_agree_with_counting_by_hand_for_teams_of_any_sizes(named):
    random, ids = np.random.default_rng(named), [f"p{number}" for number in range(20)]
    likes = {one: set(random.choice(ids, named)) - {one} for one in ids}
    free = {one: set(random.choice([f"Slot {n}" for n in range(11)], 14)) for one in ids}
    cells = {"likes": likes, "free": free}
    people = pd.DataFrame({"id": ids} | {k: [*map(";".join, v.values())] for k, v in cells.items()})
    goals = {"kind": "cohesion", "likes": "likes"}, {"kind": "overlap", "column": "free"}
    wording = Wording(problem(*goals, people=people, teams={"size": 4}))
    for _ in range(5):
        table = pd.DataFrame({"person": ids[1:], "team": random.integers(1, 7, 19)})
        scored = wording.scored(table)
        words, groups = wording.of(scored), table.groupby("team").person.agg(set)
        met = [len(likes[one] & group) for group in groups for one in group if likes[one]]
        figures = [goal["figures"][0].value for goal in words["goals"]]
        assert figures[:2] == [np.count_nonzero(met), sum(met)]
        times = [card["times"].replace(" and ", ", ") for card in words["teams"] if card["times"]]
        common = [set.intersection(*map(free.get, group)) for group in groups]
        assert sorted(sorted(own.split(", ")) for own in times) == sorted(
            map(sorted, filter(None, common))
        )


def test_random_teams_are_the_middle_of_all_possible_ones_and_never_change():
    goal = {"kind": "cost", "column": "mark", "over": "worst"}
    assert said(goal)["goals"] == said(goal)["goals"]
    marks = PEOPLE.mark.fillna(0)
    highest = [max(sum(own), marks.sum() - sum(own)) for own in combinations(marks, 3)]
    quoted = float(said(goal)["goals"][0]["random"].split()[2])
    assert np.quantile(highest, 0.25) <= quoted <= np.quantile(highest, 0.75)


def test_a_card_has_common_times_and_what_falls_short():
    goals = {"kind": "overlap", "column": "free"}, {"kind": "mix", "column": "sex"}
    explanation = said(*goals, rule=[{"kind": "apart", "people": ["Ann", "Bo"]}])
    assert [team["times"] for team in explanation["teams"]] == ["Tue and Wed", ""]
    (rule, red), blue = short(explanation)
    assert rule == f"Breaks the rule: {explanation['broken'][0]}."
    assert red == "“sex”: 3 with “F”, where 1 to 2 would be fair."
    assert blue[0] == "No time suits everyone."


def test_times_from_a_grid_of_busy_days_are_named_without_the_question():
    busy = {"Busy? [Mon]": ["9am", "9am; 2pm", *["2pm"] * 4], "Busy? [Tue]": ["2pm"] * 6}
    goal = {"kind": "overlap", "columns": list(busy), "busy": True}
    explanation = said(goal, people=PEOPLE.assign(**busy))
    assert [team["times"] for team in explanation["teams"]] == ["Tue 9am", "Mon 9am and Tue 9am"]


def test_no_card_tells_who_named_or_avoids_whom():
    goal = {"kind": "cohesion", "likes": "likes", "dislikes": "avoids", "avoid_first": True}
    explanation = said(goal, table=teams("Ann Cy", "Bo Flo", "Di Ed"), teams={"size": 2})
    assert explanation["broken"] == [AVOIDANCE]
    assert short(explanation) == [[], [], []]
    assert short(said(goal)) == [["1 member is with nobody they named."]] * 2


def test_friends_are_counted_once_and_a_goal_without_weight_not_at_all():
    goals = [{"kind": kind, "likes": "likes"} for kind in ("cohesion", "friendless")]
    assert len(sentences(said(*goals, {"kind": "mix", "column": "sex", "weight": 0}))) == 2


def test_rounds_and_moves_count_every_place():
    later = teams("Ann Bo Di", "Cy Ed Flo")
    table = pd.concat([SPLIT.assign(round=1), later.assign(round=2)])
    explanation = said(
        {"kind": "friendless", "likes": "likes"},
        {"kind": "moves"},
        table=table,
        teams={"names": ["Red", "Blue"], "count": 2, "rounds": 2},
        replan={"file": pd.concat([SPLIT.assign(round=1), SPLIT.assign(round=2)])},
    )
    assert set(sentences(explanation)) == {
        "6 of 10 people who named anyone are with someone they named.",
        "2 people have to leave the team that they had.",
        "In 2 cases, two people share a team again.",
    }
    assert "each of the 2 rounds" in explanation["counting"]
    assert [team["round"] for team in explanation["teams"]] == [1, 1, 2, 2]


def test_a_trade_names_gains_costs_and_rules_and_turns_around():
    goals = {"kind": "friendless", "likes": "likes"}, {"kind": "balance", "column": "mark"}
    wording = Wording(problem(*goals, rule=[{"kind": "apart", "people": ["Ann", "Di"]}]))
    before, after = (
        wording.of(wording.scored(table)) for table in (SPLIT, teams("Ann Bo Di Ed", "Cy Flo"))
    )
    assert wording.trade(before, after) == {
        "gains": ["1 more person with someone they named"],
        "costs": [
            f"breaks the rule: {after['broken'][0]}",
            "team averages of “mark” within 3.5 instead of 2",
        ],
    }
    assert wording.trade(after, before)["costs"] == ["1 fewer person with someone they named"]
    assert wording.trade(after, after) == {"gains": [], "costs": []}


def test_people_go_by_their_names_unless_those_are_hidden():
    names = ["Ann Lee", "Ann Lee", "Cy Ng", "Di Ray", "Ed Orr", "Flo Day"]
    people = pd.DataFrame({"id": [f"s{n}" for n in range(6)], "Name": names, "mark": range(6)})

    def called(**keys):
        description = {"people": {"file": people, **keys}, "teams": {"size": 3}}
        return Wording(islands.build(description)).names[1:3]

    assert called() == ["Ann Lee (s1)", "Cy Ng"]
    assert called(hide=["Name"]) == ["s1", "s2"]


def test_words_survive_pickling_and_a_fault_in_them_loses_no_result(monkeypatch, tmp_path):
    marks = problem({"kind": "balance", "column": "mark"})
    score = islands.score(marks, SPLIT)
    assert pickle.loads(pickle.dumps(score)).explain() == score.explain()
    monkeypatch.setitem(kinds.WORDINGS, "balance", lambda goal: 1 / 0)
    with pytest.warns(UserWarning, match="could not be put into words"):
        islands.solve(marks, epochs=1, backend="inline", mlflow=False, out=tmp_path / "run")
    assert len(pd.read_csv(tmp_path / "run" / "teams.csv")) == 6
