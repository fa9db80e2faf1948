"""The comparison with pymoo and pygmo at equal evaluations."""

import numpy as np
import pytest
from pymoo.problems import get_problem

from benchmarks.peers import pygmo_islands
from benchmarks.sections import pymoo_defaults


def test_only_feasible_solutions_within_the_budget_are_scored():
    recorder = pymoo_defaults.Recorder()
    recorder(np.zeros((2, 1)), {"F": np.array([[1.0], [2]]), "G": np.array([[1.0], [0]])})
    recorder(np.zeros((2, 1)), {"F": np.array([[3.0], [0]]), "G": np.zeros((2, 1))})
    assert recorder.feasible(3).tolist() == [[2], [3]]


def test_a_verdict_needs_a_significant_difference():
    low, high = [1, 2, 3, 4, 5], [6, 7, 8, 9, np.inf]
    pairs = [(low, high), (high, low), (low, low)]
    assert [pymoo_defaults.verdict(*pair) for pair in pairs] == ["+", "-", ""]


@pytest.mark.skipif(not pygmo_islands.installed(), reason="needs pygmo")
@pytest.mark.parametrize("name", ["osy", "g7"])
def test_all_that_pygmo_evaluates_is_recorded(name):
    for setting in pygmo_islands.settings_for(get_problem(name)):
        problem = get_problem(name)
        problem.callback = pymoo_defaults.Recorder()
        pygmo_islands.search(problem, 200, 0, setting)
        assert sum(len(batch["F"]) for batch in problem.callback.batches) >= 200
