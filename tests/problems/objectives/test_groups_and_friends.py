"""friendless, together and apart by a column, and several values that count as one."""

from itertools import combinations

import numpy as np
import pytest

from tests.problems.cases import problem, refused, roster, score


def drawn_teams(seed):
    people = np.random.default_rng(seed).permutation(12).reshape(3, 4).tolist()
    return people, {str(n): " ".join(f"p{one}" for one in team) for n, team in enumerate(people, 1)}


@pytest.mark.parametrize("seed", range(5))
def test_friendless_counts_those_who_named_someone_and_got_none(seed):
    rng = np.random.default_rng(seed)
    named = [set(rng.choice(12, rng.integers(4)).tolist()) for _ in range(12)]
    people = roster().assign(likes=[";".join(f"p{one}" for one in each) for each in named])
    built = problem(people, objective=[{"kind": "friendless", "likes": "likes"}])
    teams, typed = drawn_teams(seed)
    others = [(named[one] - {one}, team) for team in teams for one in team]
    alone = sum(bool(friends) and friends.isdisjoint(team) for friends, team in others)
    assert score(built, typed)["friendless"] == alone
    assert "likes" not in built.people


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["together", "apart"])
def test_a_column_binds_each_pair_that_shares_a_value(kind, seed):
    cells = ["a", "A", "a;b", "b", "c", "c", "d", *[""] * 5]
    built = problem(roster().assign(lift=cells), rule=[{"kind": kind, "column": "lift"}])
    teams, typed = drawn_teams(seed)
    values = [set(cell.lower().split(";")) - {""} for cell in cells]
    pairs = [set(pair) for pair in combinations(range(12), 2) if values[pair[0]] & values[pair[1]]]
    joined = sum(pair <= set(team) for pair in pairs for team in teams)
    assert score(built, typed)["violation"] == (joined if kind == "apart" else len(pairs) - joined)


@pytest.mark.parametrize("seed", range(3))
def test_several_values_score_as_if_they_had_been_typed_alike(seed):
    people = roster().assign(subject=[*"aabbcccddde", ""])
    merged = people.replace({"subject": {"b": "a", "e": "d"}})

    def scored(people, mix, lone, value):
        goals = [{"kind": "mix", "values": mix}, {"kind": "no_lone", "values": lone}]
        rule = {"kind": "count", "column": "subject", "value": value, "min": 1, "max": 2}
        goals = [goal | {"column": "subject"} for goal in goals]
        return score(problem(people, objective=goals, rule=[rule]), drawn_teams(seed)[1])

    as_one = scored(people, [["a", "b"], ["d", "e"]], [["a", "b"], "c"], ["d", "e"])
    assert as_one == scored(merged, None, ["a", "c"], "d")


@pytest.mark.parametrize(
    ("key", "keys", "phrases"),
    [
        ("rule", {"kind": "together", "column": "section"}, ["section A together", "6 seats"]),
        ("rule", {"kind": "apart", "column": "gender"}, ["gender f apart", "too few teams"]),
        ("rule", {"kind": "apart", "column": "age", "people": ["p0"]}, ["cannot be used together"]),
        ("objective", {"kind": "mix", "column": "gender", "values": ["f", "m"]}, ["count as one"]),
        ("objective", {"kind": "mix", "column": "gender", "values": [["f", "x"]]}, ["value 'x'"]),
        (
            "objective",
            {"kind": "no_lone", "column": "gender", "values": ["f", ["f", "m"]]},
            ["'f' is in two of the `values`"],
        ),
        ("objective", {"kind": "friendless", "dislikes": "id"}, ["takes no `dislikes`"]),
    ],
)
def test_contradictions_are_refused(key, keys, phrases):
    with refused(*phrases):
        problem(**{key: [keys]})
