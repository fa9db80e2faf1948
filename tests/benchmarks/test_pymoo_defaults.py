"""The comparison with pymoo at equal evaluations."""

import numpy as np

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


def test_kept_runs_of_pymoo_give_the_same_row(tmp_path, capsys):
    brief = ["--match", "osy", "--seeds", "1", "--evaluations", "200"]
    rows = []
    for _ in range(2):
        pymoo_defaults.main([*brief, "--keep", str(tmp_path / "kept.json")])
        rows.append(capsys.readouterr().out.splitlines()[-1].split(" | ")[:5])
    assert rows[0] == rows[1]
    assert rows[0][0] == "| osy, hypervolume ↑"
