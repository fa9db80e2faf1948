"""Built problems against each objective's definition, worked out here from the raw tables."""

import math
from collections import Counter
from itertools import combinations, permutations

import krippendorff
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from problems import model as kinds
from problems.loading import build
from tests.problems.cases import MIX, natural, problem, refused, roster, score, solutions

TEAMS = {"1": "p0 p3 p6 p7", "2": "p1 p2 p9 p11", "3": "p4 p5 p8 p10"}
MEMBERS = [[int(name[1:]) for name in team.split()] for team in TEAMS.values()]


def value(goal, people=None, **tables):
    return score(problem(people, objective=[goal], **tables), TEAMS)[goal["kind"]]


def outside(team, everyone):
    fair = {key: len(team) * n / len(everyone) for key, n in Counter(everyone).items()}
    have = Counter(team)
    return sum(max(0, math.floor(x) - have[k], have[k] - math.ceil(x)) for k, x in fair.items())


def hours(team):
    return [set(cell.split(";")) for cell in team]


DEFINITIONS = [
    ({"kind": "mix", "column": "gender"}, outside),
    ({"kind": "distinct", "column": "code"}, lambda team, _: len(team) - len(set(team))),
    ({"kind": "narrow", "column": "age"}, lambda team, _: max(team) - min(team)),
    ({"kind": "balance", "column": "age"}, lambda team, all_: abs(np.mean(team) - np.mean(all_))),
    ({"kind": "cost", "column": "age"}, lambda team, _: sum(team)),
    (
        {"kind": "no_lone", "column": "gender", "values": ["F"]},
        lambda team, _: team.count("f") == 1,
    ),
    (
        {"kind": "alike", "column": "hours"},
        lambda team, _: len(team) - max(sum(h in own for own in hours(team)) for h in "abcde"),
    ),
    (
        {"kind": "overlap", "column": "hours", "at_least": 2},
        lambda team, _: max(0, 2 - len(set.intersection(*hours(team)))),
    ),
]


@pytest.mark.parametrize("over", ["sum", "worst"])
@pytest.mark.parametrize("blanks", [[], [0, 5]])
@pytest.mark.parametrize(("goal", "definition"), DEFINITIONS)
def test_column_objectives_follow_their_definitions(goal, definition, blanks, over):
    people = roster().astype(object)
    people.loc[blanks, goal["column"]] = None
    column = people[goal["column"]]
    teams = [definition(column[team].dropna().tolist(), column.dropna()) for team in MEMBERS]
    expected = sum(teams) if over == "sum" else max(teams)
    assert value(goal | {"over": over, "weight": 2}, people) == pytest.approx(2 * expected)


@pytest.mark.parametrize(("goal", "definition"), [DEFINITIONS[0], DEFINITIONS[3]])
def test_mix_and_balance_aim_at_each_sections_own_shares_and_mean(goal, definition):
    people = roster().astype(object)
    people["gender"] = list("fffffmmmmmff")
    people.loc[1, goal["column"]] = None
    built = problem(people, objective=[goal], teams={"size": 3, "within": "section"})
    teams = [[0, 1, 5], [2, 3, 4], [6, 7, 8], [9, 10, 11]]
    column = people[goal["column"]]
    own = {name: part.dropna() for name, part in column.groupby(people["section"])}
    expected = sum(
        definition(column[t].dropna().tolist(), own[people.section[t[0]]]) for t in teams
    )
    named = {str(n): " ".join(f"p{member}" for member in team) for n, team in enumerate(teams)}
    assert expected > 0
    assert score(built, named)[goal["kind"]] == pytest.approx(expected)


@pytest.mark.parametrize("level", ["nominal", "ordinal", "interval", "ratio"])
def test_disagreement_is_minus_alpha_with_blanks_missing(level):
    people = roster().astype({"code": float})
    people.loc[[1, 6], "code"] = np.nan
    answers = people[["code", "art"]].to_numpy()
    expected = -sum(krippendorff.alpha(answers[t], level_of_measurement=level) for t in MEMBERS)
    goal = {"kind": "disagreement", "columns": ["code", "art"], "level": level}
    assert value(goal, people) == pytest.approx(expected)
    words = ["never", "seldom", "often", "always"]
    for name in ("code", "art"):
        people[name] = people[name].map(dict(enumerate(words)))
    if level != "ratio":
        assert value(goal | {"order": words}, people) == pytest.approx(expected)


def test_casottis_two_raters_have_an_alpha_of_minus_a_sixth():
    people = pd.DataFrame([["a", 0, 0, 1, 0], ["b", 0, 1, 0, 0]], columns=["id", *"wxyz"])
    built = problem(people, objective=[{"kind": "disagreement", "columns": list("wxyz")}])
    assert score(built, {"1": "a b"})["disagreement"] == pytest.approx(1 / 6)


def test_cohesion_is_the_same_from_every_form_of_pair_data():
    stated, ids = np.random.default_rng(1).integers(-1, 2, (12, 12)), roster()["id"].tolist()
    expected = sum(stated[pair] for team in MEMBERS for pair in permutations(team, 2)) / 12
    labelled = pd.DataFrame(stated, ids, ids)
    pairs = labelled.stack().rename_axis(["from", "to"]).rename("value").reset_index()
    people = roster().assign(
        likes=["; ".join(labelled.columns[row > 0]).upper() for row in stated],
        dislikes=[", ".join(labelled.columns[row < 0]) for row in stated],
    )
    for data in (
        {"matrix": stated},
        {"matrix": labelled.iloc[::-1].sample(frac=1, axis=1, random_state=0)},
        {"matrix": labelled.reset_index(drop=True)},
        {"pairs": pairs[pairs["value"] != 0]},
        {"likes": "likes", "dislikes": "dislikes"},
    ):
        assert value({"kind": "cohesion"} | data, people) == pytest.approx(expected)


def test_a_matrix_labelled_with_numbers_is_not_taken_for_a_bare_one(tmp_path):
    people = pd.DataFrame({"id": [1, 2, 3, 4]})
    (tmp_path / "m.csv").write_text(",4,3,2,1\n4,0,8,0,0\n3,0,0,0,0\n2,0,0,0,0\n1,0,0,0,0\n")
    goal = {"kind": "cohesion", "matrix": tmp_path / "m.csv"}
    built = problem(people, teams={"size": 2}, objective=[goal])
    assert score(built, {"a": "1 2", "b": "3 4"})["cohesion"] == 2
    with refused("m.csv", "no row for 5"):
        problem(pd.DataFrame({"id": [1, 2, 3, 4, 5]}), objective=[goal])


def test_sparse_data_about_many_people_stays_sparse():
    people = roster(2000).assign(likes=[f"p{(n + 1) % 2000}" for n in range(2000)])
    goals = [{"kind": "cohesion", "likes": "likes"}]
    goals += [{"kind": "trust", "likes": "likes", "weights": [1, 0, 0]}]
    built = problem(people, objective=goals)
    assert [term.kind for term in built.model.terms] == [kinds.LINKS] * 2
    assert natural(built, np.arange(2000))["cohesion"] == pytest.approx(0.75)
    assert built.objectives[0].ideal >= 0.75


def test_geography_is_in_great_circle_kilometres_or_the_given_distance():
    people = pd.DataFrame({"id": list("abc"), "lat": [0, 90, None], "lon": [10, 0, 5]})
    built = problem(people, objective=[{"kind": "geography", "columns": ["lat", "lon"]}])
    assert score(built, {"1": "a b c"})["geography"] == pytest.approx(6371.0088 * math.pi / 2)
    pairs = pd.DataFrame({"from": list("abb"), "to": list("bac"), "value": [4, 6, 2]})
    for data in ({"pairs": pairs}, {"matrix": np.array([[0, 5, 0], [5, 0, 2], [0, 0, 0]])}):
        built = problem(people, objective=[{"kind": "geography"} | data])
        assert score(built, {"1": "a b c"})["geography"] == 7


def test_trust_adds_stated_trust_shared_skills_and_emotional_intelligence():
    rng = np.random.default_rng(2)
    people = roster()[["id", "code", "art"]].assign(ei=rng.random(12))
    stated = rng.uniform(-1, 1, (12, 12))
    has = [{skill for skill in ("code", "art") if people[skill][at]} for at in range(12)]
    expected = sum(
        0.25 * stated[i, j]
        + 0.5 * len(has[i] & has[j]) / max(1, len(has[i] | has[j]))
        + 0.25 * people["ei"][j]
        for team in MEMBERS
        for i, j in permutations(team, 2)
    )
    goal = {"kind": "trust", "matrix": stated, "emotional": "ei"}
    assert value(goal, people) == pytest.approx(expected)
    with refused("row 1", "-1 to 1"):
        value(goal | {"matrix": stated * 9}, people)


@pytest.mark.parametrize("measure", ["sum", "diameter", "mst"])
def test_communication_follows_shortest_paths_and_the_age_of_ties(measure):
    rng = np.random.default_rng(3)
    graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(14, 4, 0.3, seed=1), "p{}".format)
    for _, _, tie in graph.edges(data=True):
        tie.update(weight=rng.random(), year=int(rng.integers(2010, 2020)))
    dist, oldest = nx.floyd_warshall(graph), min(year for *_, year in graph.edges(data="year"))
    expected = 0
    for team in TEAMS.values():
        pairs = [(a, b, dist[a][b]) for a, b in combinations(team.split(), 2)]
        ages = [2021 - graph.get_edge_data(a, b, {"year": oldest})["year"] for a, b, _ in pairs]
        within = nx.Graph((a, b, {"weight": length}) for a, b, length in pairs)
        expected += {
            "sum": within.size("weight") + 0.1 * sum(ages),
            "diameter": max(length for *_, length in pairs),
            "mst": nx.minimum_spanning_tree(within).size("weight"),
        }[measure]
    goal = {"kind": "communication", "measure": measure}
    assert value(goal, network={"ties": graph, "now": 2021}) == pytest.approx(expected)


def test_levels_from_a_history_match_selvarajahs_example():
    history = pd.DataFrame(
        {"project": list("vwxyz"), "year": [2009, 2011, 2014, 2017, 2013], "people": list("aabbc")}
    ).assign(skills="AI")
    built = build(
        {
            "network": {"history": history, "now": 2019},
            "team": [{"name": "T", "roles": ["ai"]}],
            "objective": [{"kind": "expertise"}],
        }
    )
    assert built.ids == ("a", "b", "c")
    assert [score(built, {"T": one})["expertise"] for one in "ab"] == pytest.approx([0.24, 0.36])


def test_depth_and_breadth_are_one_anchored_objective_a_team():
    teams = [
        {"name": "X", "size": 2, "skills": ["code", "art"]},
        {"name": "Y", "min_size": 1, "max_size": 3, "skills": ["age"]},
    ]
    built, people = (
        problem(team=teams, objective=[{"kind": "depth"}, {"kind": "breadth"}]),
        roster(),
    )
    scores, ages = people[["code", "art"]].to_numpy(), sorted(people["age"])
    assert score(built, {"X": "p0 p1", "Y": "p2"}) == {
        "depth.X": scores[:2].sum(),
        "depth.Y": people["age"][2],
        "breadth.X": (scores[:2] > 0).sum(),
        "breadth.Y": 1,
        "violation": 0,
    }
    ranked = np.sort(scores, axis=0)
    assert built.objectives[0][1:] == (True, ranked[-2:].sum(), ranked[:2].sum(), True)
    assert built.objectives[1][2:4] == (sum(ages[-3:]), ages[0])


def test_choices_cost_their_rank_and_nothing_for_those_who_chose_none():
    people = pd.DataFrame({"id": list("abcd"), "first": [*"xxy", ""], "second": [*"Yxz", ""]})
    goal = {"kind": "choices", "columns": ["first", "second"]}
    built = problem(people, teams={"names": list("xyz")}, objective=[goal])
    assert score(built, {"x": "b", "y": "a d", "z": "c"})["choices"] == 0 + 1 + 0 + 1
    assert score(built, {"x": "c", "y": "b d", "z": "a"})["choices"] == 2 + 2 + 0 + 2
    with refused("row 1", "no team 'x'", "`names`"):
        problem(people, objective=[goal])


def test_overlap_reads_ticked_slots_and_days_that_list_times():
    ticks = pd.DataFrame({"id": list("abcd"), "mon": ["Yes", "x", "no", ""], "tue": [1, 0, 0, ""]})
    days = ticks.assign(mon=["am;pm", "pm", "none", ""], tue=["am", "pm", "", ""])
    for people in (ticks, days):
        goal = {"kind": "overlap", "columns": ["mon", "tue"], "at_least": 2}
        built = problem(people, teams={"size": 2}, objective=[goal])
        assert score(built, {"1": "a b", "2": "c d"})["overlap"] == 1 + 2


def test_terms_that_share_a_name_add_up_with_the_maximised_subtracted():
    liking = {"kind": "cohesion", "matrix": np.ones((12, 12)), "name": "fit", "weight": 2}
    mixed = problem(objective=[MIX | {"name": "fit", "weight": 3}, liking])
    assert not mixed.objectives[0].maximise
    assert score(mixed, TEAMS)["fit"] == pytest.approx(3 * value(MIX) - 2 * 3)
    assert mixed.term_labels == ("mix of gender", "cohesion")
    both = problem(objective=[liking, liking])
    assert both.objectives[0].maximise
    assert score(both, TEAMS)["fit"] == pytest.approx(12)


@pytest.mark.parametrize("over", ["sum", "worst"])
@pytest.mark.parametrize(
    "seats",
    [
        {"teams": {"count": 2}},
        {"teams": {"count": 3, "min_size": 1}},
        {"teams": {"count": 1}},
        {"teams": {"size": 1}},
        {"team": [{"name": "X", "min_size": 1, "max_size": 3}, {"name": "Y", "size": 2}]},
        {"team": [{"name": "X", "roles": {"code": 2, "art": 1}}, {"name": "Y", "roles": ["art"]}]},
        {"team": [{"name": "X", "roles": ["code", "art", "age"], "multi_role": True}]},
    ],
)
def test_every_solution_lies_between_the_ideal_and_the_worst(seats, over):
    rng = np.random.default_rng(4)
    people = roster(5).astype(object)
    people.loc[0, ["age", "gender", "hours"]] = None
    people["gain"] = rng.normal(size=5)
    goals = [goal for goal, _ in DEFINITIONS] + [{"kind": "cost", "column": "gain"}]
    goals += [{"kind": "cohesion", "matrix": rng.normal(size=(5, 5))}, {"kind": "trust"}]
    goals += [{"kind": "communication", "measure": m} for m in ("sum", "diameter", "mst")]
    goals += [{"kind": "disagreement", "columns": c} for c in (["code", "art"], ["age", "art"])]
    goals += [{"kind": "expertise"}] * ("roles" in seats.get("team", [{}])[0])
    goals = [goal | {"name": f"o{at}", "over": over} for at, goal in enumerate(goals)]
    ties = pd.DataFrame({"from": ["p0", "p1", "p3"], "to": ["p1", "p2", "p4"], "weight": [1, 2, 3]})
    built = problem(people, objective=goals, network={"ties": ties}, **seats)
    found = pd.DataFrame(natural(built, solution) for solution in solutions(built.model))
    for name, maximise, ideal, worst, _ in built.objectives:
        low, high = (worst, ideal) if maximise else (ideal, worst)
        assert -math.inf < low - 1e-9 <= found[name].min() <= found[name].max() <= high + 1e-9, name
