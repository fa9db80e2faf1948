"""An objective of the user's own does all that a built-in kind does."""

import shutil
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import islands
from islands.runs.reporting import rewrite_report
from operators.scoring import user_functions
from problems import custom_input
from problems.model import CUSTOM
from problems.spec.input_files import Sources
from problems.tables import Upload
from tests.islands.commands import EXAMPLES, QUIET, command, finish, launch, refusal
from tracking.storage.folder import RunFolder

pytestmark = pytest.mark.usefixtures("here")

INLINE = {"backend": "inline", "mlflow": False}
SHORT = {"islands": 2, "epochs": 2, "migration_interval": 2, **INLINE}
MARKS = np.random.default_rng(0).integers(-20, 80, 400)


def awkward(members, data):
    """It depends on the members' order, raises for a team of one, and overwrites `members`.

    Two who are marked in the second column give NaN, and three in the third an exception.
    """
    value, spoilt, fatal = data[members[1], 0] * data[members[0], 0] / 10, 0.0, 0.0
    for place in range(len(members)):
        spoilt, fatal = spoilt + data[members[place], 1], fatal + data[members[place], 2]
        members[place] = -1
    if fatal > 2:
        raise ValueError("too many")
    return np.nan if spoilt > 1 else value


def built(count=9, teams=None, others=(), spoilt=(), fatal=(), tables=None, **keys):
    people = pd.DataFrame({"id": [f"p{n}" for n in range(count)], "mark": MARKS[:count]})
    people["spoilt"], people["fatal"] = (people.index.isin(x).astype(int) for x in (spoilt, fatal))
    own = {"kind": "custom", "name": "own", "function": awkward, "columns": [*people][1:], **keys}
    tables = tables or {"teams": teams or {"size": 3}}
    return islands.build({"people": {"file": people}, "objective": [own, *others], **tables})


def by_team(teams):
    groups = teams.groupby([name for name in ("round", "team") if name in teams])["person"]
    rows = [sorted(int(person[1:]) for person in team) for _, team in groups]
    return np.array([MARKS[team[0]] * MARKS[team[1]] / 10 for team in rows])


def splits(people):
    if not people:
        yield []
    for others in combinations(people[1:], 2):
        team = (people[0], *others)
        yield from ([team, *rest] for rest in splits([p for p in people if p not in team]))


SPLITS = list(splits(list(range(9))))
VALUES = np.array([[MARKS[a] * MARKS[b] / 10 for a, b, _ in split] for split in SPLITS])
RANGES = np.array([sum(np.ptp(MARKS[list(team)]) for team in split) for split in SPLITS])
NARROW = {"kind": "narrow", "column": "mark"}


@pytest.mark.parametrize("algorithm", ["nsga2", "moca", "ga", "aco", "exhaustive", "exact"])
@pytest.mark.parametrize(
    ("keys", "best"),
    [
        ({"weight": 0.5}, VALUES.sum(axis=1).min() / 2),
        ({"maximise": True, "over": "worst"}, VALUES.min(axis=1).max()),
    ],
)
def test_every_algorithm_finds_the_optimum(algorithm, keys, best):
    settings = INLINE if algorithm.startswith("ex") else SHORT
    result = islands.solve(built(**keys), algorithm=algorithm, **settings)
    assert result.front["own"].tolist() == pytest.approx([best])
    assert result.summary.get("proven", False) == algorithm.startswith("ex")


def test_a_range_that_is_wrong_misleads_no_proof_and_no_limit():
    best = VALUES.sum(axis=1).min()
    result = islands.solve(built(bounds=[1000, 1001]), algorithm="exact", **INLINE)
    assert (result.summary["bound"], result.front["own"][0]) == pytest.approx((best, best))
    searched = islands.solve(built(30, bounds=[1000, 1001]), **SHORT)
    assert not searched.summary.get("proven")
    assert islands.solve(built(bounds=[1000, 1001], at_most=best + 1), **SHORT).feasible


@pytest.mark.parametrize("settings", [SHORT, {"algorithm": "exact", **INLINE}])
def test_limits_priorities_and_fronts(settings):
    sums, limit = VALUES.sum(axis=1), float(np.quantile(VALUES.sum(axis=1), 0.2)) + 0.01
    result = islands.solve(built(others=[NARROW], at_most=limit), objectives="narrow", **settings)
    assert result.front["narrow"].tolist() == [RANGES[sums <= limit].min()]
    chosen = islands.solve(built(others=[NARROW], priority=1), **settings).pick().objectives
    tied = np.isclose(sums, sums.min())
    assert chosen == pytest.approx({"own": sums.min(), "narrow": RANGES[tied].min()})
    front = islands.solve(built(others=[NARROW]), **settings).front
    least = [RANGES[sums <= own + 1e-9].min() for own in front["own"]]
    assert (front["narrow"].tolist(), least[-1]) == (least, RANGES.min())


@pytest.mark.parametrize(
    ("arguments", "settings"),
    [
        ({"teams": {"size": 3, "rounds": 2}}, {}),
        ({"count": 200, "teams": {"size": 4}}, {"epochs": 3}),
        ({"teams": {"count": 3, "min_size": 2, "max_size": 5}}, {"local_search": False}),
        ({"tables": {"team": [{"name": "A", "size": 3}]}}, {"algorithm": "graph"}),
        ({"tables": {"team": [{"name": n, "size": 3, "optional": True} for n in "AB"]}}, {}),
    ],
)
def test_results_hold_the_functions_own_values(arguments, settings):
    problem = built(maximise=True, **arguments)
    result = islands.solve(problem, **SHORT | settings)
    assert result.feasible
    assert "not_finite" not in result.summary
    assert result.pick().objectives["own"] == pytest.approx(by_team(result.teams).sum())
    assert islands.score(problem, result.teams).objectives == result.pick().objectives


def test_teams_with_nan_are_left_out_counted_and_named():
    problem = built(spoilt=[0, 1, 2])
    result = islands.solve(problem, **SHORT)
    apart = [all(team[1] > 2 for team in split) for split in SPLITS]
    assert result.front["own"].tolist() == pytest.approx([VALUES[apart].sum(axis=1).min()])
    assert result.summary["not_finite"] > 0
    assert "awkward was NaN or infinite for some teams." in result.notes
    given = islands.score(problem, pd.DataFrame({"person": problem.ids, "team": [*"111222333"]}))
    assert np.isnan(given.objectives["own"])
    assert given.teams["own"].isna().tolist() == [True, False, False]
    assert "awkward gives a number" in given.broken[0]


def test_if_no_teams_have_numbers_the_result_is_infeasible():
    assert not islands.solve(built(spoilt=range(9)), out="run", **SHORT).feasible
    assert islands.open_run("run").front["own"].isna().all()


def test_an_exception_ends_the_run_with_its_line_and_team():
    line = awkward.__code__.co_firstlineno + 10
    words = rf"test_custom.py, line {line}: awkward raised ValueError for members = \[3, 5, 8\]"
    with pytest.raises(islands.WorkFailed, match=words):
        islands.solve(built(fatal=[3, 5, 8]), algorithm="exhaustive", **INLINE)
    lone = pd.DataFrame({"person": built().ids, "team": [*"111122223"]})
    with pytest.raises(islands.InputError, match=r"IndexError for members = \[8\]"):
        islands.score(built(), lone)


def test_a_stored_run_opens_without_its_code_and_resumes_in_a_new_process(monkeypatch):
    problem = built(30, others=[NARROW], spoilt=[0, 1])
    first = islands.solve(problem, out="run", **SHORT)
    page = Path("run/report.html").read_text()
    with monkeypatch.context() as patch:
        for module in (user_functions, custom_input):
            patch.delattr(module, "compiled")
        opened = islands.open_run("run")
        assert opened.solutions.equals(first.solutions)
        assert opened.front.equals(first.front)
        command("pick", "run", "--knee")
        command("export", "run", "--as", "names")
        rewrite_report(RunFolder("run"))
    assert Path("run/report.html").read_text() == page
    finish(launch("resume", "run", "--epochs", 1))
    resumed, unbroken = islands.open_run("run"), islands.solve(problem, **SHORT | {"epochs": 3})
    assert resumed.front.equals(unbroken.front)
    assert resumed.summary["not_finite"] == unbroken.summary["not_finite"]


def test_a_plain_sum_becomes_a_built_in_term():
    tables = {"team": [{"name": "A", "size": 3}]}
    problem = built(function=lambda members, data: data[members, 0].sum(), tables=tables)
    assert CUSTOM not in {term.kind for term in problem.model.terms}
    assert islands.solve(problem, **INLINE).front["own"][0] == np.sort(MARKS[:9])[:3].sum()
    pair = pd.DataFrame({"person": ["p0", "p1"], "team": "A"})
    assert islands.score(problem, pair).objectives["own"] == MARKS[:2].sum()


def test_the_example_is_the_published_efficiency_and_its_file_is_watched():
    shutil.copytree(EXAMPLES / "custom", "own")
    command("solve", "own", "--generations", 2, *QUIET)
    result, opinions = islands.open_run("run"), pd.read_csv("own/opinions.csv", index_col=0)
    teams = [list(team) for _, team in result.teams.groupby("team")["person"]]
    each = [(1 + opinions.loc[team, team].to_numpy().mean()) / 2 for team in teams]
    assert result.pick().objectives["efficiency"] == pytest.approx(np.mean(each))
    Path("own/objectives.py").write_text("")
    assert "has changed" in refusal("resume", "run")


def test_code_can_be_refused_before_any_of_it_runs():
    source = b"open('ran', 'w').close()"
    Path("own.py").write_bytes(source)
    Path("people.csv").write_text("id\na\nb\n")
    Path("problem.toml").write_text(
        'people.file = "people.csv"\nteams.size = 2\n'
        'objective = [{kind = "custom", function = "own.py:f"}]'
    )
    description = Sources.from_file(Path("problem.toml")).description
    for attempt in (
        lambda: islands.load("problem.toml", allow_code=False),
        lambda: islands.build(description, allow_code=False),
        lambda: Sources.from_uploads(description, {"own.py": Upload("own.py", source)}, "sent"),
    ):
        with pytest.raises(islands.InputError, match="runs code"):
            attempt()
    assert not Path("ran").exists()
