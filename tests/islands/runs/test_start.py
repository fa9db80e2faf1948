"""A search that begins from given teams."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import islands
from problems.assignments.start import read_start
from tests.islands.commands import CLASS, QUIET, command, refusal

pytestmark = pytest.mark.usefixtures("here")

WEAK = {"islands": 1, "generations": 1, "local_search": False, "population": 4}
WEAK |= {"backend": "inline", "mlflow": False}
PEOPLE = pd.DataFrame({"id": [f"p{n}" for n in range(40)], "mark": np.arange(40)})
BEST = pd.DataFrame({"person": PEOPLE["id"], "team": np.arange(40) // 4})


def narrow(**teams):
    goal = {"kind": "narrow", "column": "mark"}
    teams = {"size": 4, **teams}
    return islands.build({"people": {"file": PEOPLE}, "teams": teams, "objective": [goal]})


@pytest.mark.parametrize("algorithm", ["nsga2", "moca", "ga", "aco", "graph"])
def test_the_result_is_never_worse_than_the_start(algorithm):
    result = islands.solve(narrow(), start=BEST, algorithm=algorithm, **WEAK)
    assert result.front["narrow"].tolist() == [30]


def test_no_point_of_a_thinned_front_is_worse_than_the_start(undisturbed):
    problem = islands.load(CLASS)
    given = islands.score(problem, undisturbed / "teams.csv").objectives
    front = islands.solve(problem, start=undisturbed, front_size=2, **WEAK).front
    gains = (front[list(given)] - pd.Series(given)) * [
        1 if objective.maximise else -1 for objective in problem.objectives
    ]
    assert front["violation"].eq(0).all()
    assert ((gains > 1e-9).any(axis=1) | (gains.abs() < 1e-9).all(axis=1)).all()


def test_a_resume_has_the_start_without_its_file_or_a_checkpoint():
    BEST[:-1].to_csv("teams.csv", index=False)
    first = islands.solve(narrow(), start="teams.csv", out="run", **WEAK)
    assert first.front["narrow"].tolist() == [30]
    assert any("do not fit" in note and "p39" in note for note in first.notes)
    for file in ("teams.csv", *Path("run/checkpoint").glob("state-*")):
        Path(file).unlink()
    again = islands.resume("run")
    assert again.teams.equals(first.teams)
    assert again.notes == first.notes


def test_what_fits_is_kept_in_each_round():
    problem = narrow(rounds=2)
    teams = pd.concat([BEST.assign(round=1), BEST[1:].assign(round=2)])
    seats = np.array(read_start(problem, teams).seats)
    assert len(set(seats)) == 80
    assert (seats < 0).sum() == 1
    assert (seats[seats >= 0] // 40 == np.flatnonzero(seats >= 0) // 40).all()
    for team in seats.reshape(-1, 4):
        assert len(set(problem.eligible[team[team >= 0]] // 4)) == 1


def test_the_command_may_replace_the_run_that_it_starts_from(undisturbed):
    shutil.copytree(undisturbed, "run")
    command("solve", CLASS, "--start", "run", "--overwrite", "--generations", 1, *QUIET)
    assert islands.open_run("run").summary["generations"] == 1
    assert "missing.csv" in refusal("solve", CLASS, "--start", "missing.csv", *QUIET)


@pytest.mark.parametrize(
    ("problem", "start", "words"),
    [
        ("zdt1", BEST, "needs a team problem"),
        (CLASS, [["a", "b"]], "not a list"),
        (CLASS, BEST, "p0"),
    ],
)
def test_a_start_that_cannot_be_read_is_refused(problem, start, words):
    with pytest.raises(islands.InputError, match=words):
        islands.solve(problem, start=start, out="run", **WEAK)
    assert not Path("run").exists()
