"""Runs of release 0.2.0 that stopped in the middle of a long chain open, and go on."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import islands
from tests.islands.commands import summary


@pytest.mark.parametrize("name", ["shared", "front"])
def test_a_run_opens_as_it_was_and_resumes_to_no_worse(name, here, monkeypatch):
    monkeypatch.setattr("islands.teams.work_budget.GENERATION_NANOSECONDS", 1e6)
    run = shutil.copytree(Path(__file__).with_name("0.2.0") / name, here / "run")
    stored, epochs = pd.read_csv(run / "front.csv"), summary(run)["epochs"]
    opened = islands.open_run(run).front
    pd.testing.assert_frame_equal(opened[stored.columns], stored, check_dtype=False)
    resumed = islands.resume(run, epochs=2)
    assert resumed.summary["epochs"] == epochs + 2
    assert resumed.front["cohesion"].max() >= stored["cohesion"].max() - 1e-9
