"""Generated problems repeat, can be solved, and have the shape that was asked for."""

import tomllib

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, milp

from problems import generators
from problems.errors import InputError
from problems.generators.lfr import lfr

KINDS = ["experts", "squads", "cohesion", "roster", "grouping"]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def teams_of(problem):
    return tomllib.loads(problem.read_text())["team"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_seed_alone_decides_the_files(kind, tmp_path):
    for name, seed in [("a", 1), ("b", 1), ("c", 2)]:
        getattr(generators, kind)(tmp_path / name, seed=seed)
    assert contents(tmp_path / "a") == contents(tmp_path / "b") != contents(tmp_path / "c")


def test_other_files_are_never_replaced_but_the_same_call_may_be_repeated(tmp_path):
    generators.roster(tmp_path, seed=1)
    before = contents(tmp_path)
    assert generators.roster(tmp_path, seed=1) == [tmp_path / "problem.toml"]
    with pytest.raises(InputError, match=r"people\.csv: it is already there"):
        generators.cohesion(tmp_path, seed=1)
    with pytest.raises(InputError, match="cannot be written"):
        generators.cohesion(tmp_path / "people.csv", seed=1)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("experts", {"people": 10}, "people must be a whole number from 23"),
        ("experts", {"degree": 200}, "degree must be a number from 1 to 199"),
        ("experts", {"mixing": float("nan")}, "mixing"),
        ("experts", {"eligible": 201}, "eligible"),
        ("squads", {"law": "gama"}, "Did you mean 'gamma'"),
        ("squads", {"people": 11}, "people must be a whole number from 12"),
        ("cohesion", {"teams": 51}, "teams"),
        ("grouping", {"people": 10**6}, "people"),
        ("roster", {"size": 2.5}, "size"),
        ("roster", {"seed": -1}, "seed"),
    ],
)
def test_a_bad_option_is_named_and_nothing_is_written(kind, options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        getattr(generators, kind)(tmp_path / "out", **{"seed": 1} | options)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("mixing", [0, 0.3, 1])
@pytest.mark.parametrize(
    ("nodes", "degree"), [(23, 1), (23, 22), (50, 2.5), (200, 50), (200, 101.36), (3000, 8)]
)
def test_lfr_gives_a_simple_graph_with_exactly_the_ties_asked_for(nodes, degree, mixing):
    for seed in range(3):
        first, second, _ = lfr(np.random.default_rng(seed), nodes, degree, mixing)
        assert len({*zip(first, second, strict=True)}) == len(first) == round(nodes * degree / 2)
        assert ((first >= 0) & (first < second) & (second < nodes)).all()


@pytest.mark.parametrize("mixing", [0.1, 0.3, 0.6])
def test_lfr_has_hubs_and_communities_with_the_mixing_asked_for(mixing):
    first, second, community = lfr(np.random.default_rng(1), 5000, 16, mixing)
    degrees, sizes = np.bincount(np.append(first, second)), np.bincount(community)
    assert (community[first] != community[second]).mean() == pytest.approx(mixing, abs=0.05)
    assert degrees.max() > 6 * np.median(degrees)
    assert sizes.max() > 3 * np.median(sizes)


def pools(problem):
    skills = pd.read_csv(problem.parent / "skills.csv")
    return [
        set(skills["person"][(skills["skill"] == skill) & (skills["level"] >= least)])
        for team in teams_of(problem)
        for skill, least in team["roles"].items()
    ]


@pytest.mark.parametrize(
    "options", [{}, {"people": 23, "skills": 8}, {"eligible": 1}, {"people": 40, "skills": 300}]
)
def test_all_eight_settings_can_be_filled(options, tmp_path):
    problems = generators.experts(tmp_path, seed=3, **options)
    assert [problem.name for problem in problems] == [f"setting-{n}.toml" for n in range(1, 9)]
    for problem, sizes in zip(problems, generators.SETTINGS, strict=True):
        assert tuple(len(team["roles"]) for team in teams_of(problem)) == sizes
        fits = nx.Graph(dict(enumerate(pools(problem))))
        assert len(nx.bipartite.maximum_matching(fits, range(sum(sizes)))) == 2 * sum(sizes)


def test_the_eligible_are_about_as_many_as_asked(tmp_path):
    for problem in generators.experts(tmp_path, seed=1, people=2000, degree=4, eligible=150):
        assert len(set().union(*pools(problem))) == pytest.approx(150, abs=5)


@pytest.mark.parametrize("law", generators.LAWS)
def test_squads_totals_can_be_met_together_but_not_by_the_deepest_teams(law, tmp_path):
    (problem,) = generators.squads(tmp_path, seed=1, law=law, people=60)
    scores, teams = pd.read_csv(tmp_path / "people.csv", index_col="id"), teams_of(problem)
    assert scores.min(axis=None) == 0
    assert scores[scores > 0].stack().mean() == pytest.approx(40, abs=4)
    rules = [LinearConstraint(np.tile(np.eye(60), 3), ub=1)]
    for own, team in zip(np.eye(3), teams, strict=True):
        least = pd.Series(team["min_total"])
        deepest = scores[team["skills"]].sum(axis=1).nlargest(team["size"]).index
        assert (scores.loc[deepest, least.index].sum() < least).any()
        rules.append(LinearConstraint(np.repeat(own, 60), team["size"], team["size"]))
        rules.append(LinearConstraint(np.kron(own, scores[least.index].T), lb=least))
    assert milp(np.zeros(180), constraints=rules, integrality=1).success


def test_quotas_hold_each_department_and_leave_no_team_empty(tmp_path):
    generators.cohesion(tmp_path, seed=1, people=23, teams=7, departments=9)
    quotas = pd.read_csv(tmp_path / "quotas.csv", index_col=0)
    departments = pd.read_csv(tmp_path / "people.csv")["department"].value_counts()
    assert quotas.sum(axis=1).to_dict() == departments.to_dict()
    assert set(quotas.sum()) == {3, 4}


@pytest.mark.parametrize(("people", "teams"), [(120, 10), (7, 7), (7, 1), (23, 5)])
def test_grouping_ranges_can_hold_everyone(people, teams, tmp_path):
    sizes = pd.DataFrame(
        teams_of(*generators.grouping(tmp_path, seed=1, people=people, teams=teams))
    )
    assert sizes["min_size"].min() >= 1
    assert sizes["min_size"].sum() <= people <= sizes["max_size"].sum()


@pytest.mark.parametrize("people", [6, 30, 10_000])
def test_everyone_on_a_roster_names_five_different_others(people, tmp_path):
    generators.roster(tmp_path, seed=1, people=people)
    survey = pd.read_csv(tmp_path / "people.csv")
    named = (survey["likes"] + "; " + survey["dislikes"]).str.split("; ")
    assert len(survey) == people
    assert {len({own, *others}) for own, others in zip(survey["id"], named, strict=True)} == {6}
