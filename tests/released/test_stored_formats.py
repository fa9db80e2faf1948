"""Run folders that a release has written must open and resume in every later one.

`format-1/` is two epochs on the departments example, with another algorithm on each island. It is
never made again: if these tests fail, the code must learn to read it.
"""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import islands
from tests.islands.commands import command, summary, teams

STORED = Path(__file__).with_name("format-1")
ALGORITHMS = ["nsga2", "moca", "ga", "aco"]  # each keeps a memory of its own


@pytest.fixture
def front(here):
    return pd.read_csv(shutil.copytree(STORED, here / "run") / "front.csv")


def test_it_opens_with_the_results_that_it_had(front):
    result = islands.open_run("run")
    pd.testing.assert_frame_equal(result.front, front)
    assert result.teams.to_dict() == teams("run/teams.csv").to_dict()
    command("report", "run")
    assert "Every rule holds" in command("score", "run", "run/teams.csv").out


def test_it_resumes_and_keeps_its_best(front):
    command("resume", "run", "--epochs", 1)
    assert summary("run")["epochs"] == 3
    history = pd.read_parquet("run/history.parquet")
    assert history.algorithm.tolist() == ALGORITHMS * 3
    gains = (pd.read_csv("run/front.csv").max() - front.max())[["cohesion", "disagreement"]]
    assert (gains > -1e-9).all()
