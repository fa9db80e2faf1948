import numpy as np
import pytest
from scipy import stats

from islands.sweeps.heat_maps import draw_maps
from islands.sweeps.plan import plan_sweep
from islands.sweeps.rank_test import holm_corrected, midranks, rank_test
from islands.sweeps.summary import OVERALL, summarise
from islands.sweeps.worker import CellResult

FAILED, INFEASIBLE = "failed", "infeasible"


def cell_result(value):
    if value == FAILED:
        return CellResult("failed", "it broke")
    figures = {"front_size": 1, "seconds": 1.0, "evaluations": 1, "moves": 0}
    if value == INFEASIBLE:
        return CellResult("done", "epochs", figures | {"feasible": False, "hypervolume": 9.0})
    return CellResult("done", "epochs", figures | {"feasible": True, "hypervolume": value})


def summary_of(*problems, own=lambda number: {"population": 10 + number}):
    """Each problem gives, by variant, the hypervolume of each seed."""
    grid = {
        "generate": [{"kind": "cohesion", "people": 6, "seed": list(range(len(problems)))}],
        "variant": [{"name": name, **own(number)} for number, name in enumerate(problems[0])],
        "seeds": len(next(iter(problems[0].values()))),
    }
    plan = plan_sweep(grid, None, None)
    values = dict(zip(plan.problems, problems, strict=True))
    results = {
        cell.key: cell_result(
            values[cell.trial.problem.name][cell.trial.configuration.name][cell.seed]
        )
        for cell in plan.cells
    }
    return plan, *summarise(plan, results)


def test_the_rank_test_agrees_with_scipy():
    random = np.random.default_rng(0)
    for size, method in ((7, "exact"), (45, "asymptotic")):
        low, high = random.normal(0, 1, size), random.normal(0, 1, size + 2)
        low, high = low - low.mean(), high - high.mean() + 0.7
        expected = stats.mannwhitneyu(low, high, method=method).pvalue
        assert rank_test([(low, high)]) == pytest.approx(expected)
        assert rank_test([(high, low)]) == 1
    low, high = np.array([1.0, 1, 2, 2, 3]), np.array([2.0, 3, 3, 4])
    every_order = stats.PermutationMethod(n_resamples=np.inf)
    one_sided = stats.mannwhitneyu(low, high, alternative="less", method=every_order).pvalue
    assert rank_test([(low, high)]) == pytest.approx(2 * one_sided)


def test_problems_add_their_evidence_whatever_their_scales():
    pairs = [(np.array([scale]), np.array([2 * scale])) for scale in 10.0 ** np.arange(6)]
    assert rank_test(pairs) == pytest.approx(2 / 2**6)


def test_rounding_errors_and_infinities_tie():
    assert midranks(np.array([0.1 + 0.2, np.inf, 0.3, np.inf, 0])).tolist() == [
        2.5,
        4.5,
        2.5,
        4.5,
        1,
    ]


def test_the_correction_counts_every_pair():
    assert holm_corrected([0.02, 0.001, 0.5], configurations=4) == pytest.approx([0.1, 0.006, 1])


def test_a_clear_lead_over_enough_seeds_names_the_winner():
    _, table, verdicts = summary_of({"a": [1, 2, 3, 4, 5], "b": [6, 7, 8, 9, 20]})
    assert verdicts == {"cohesion": "The best is [b], ahead of every other (p ≤ 0.0079)."}
    assert table[["median", "iqr", "verdict"]].values.tolist() == [[3, 2, "behind"], [8, 2, "best"]]


def test_three_seeds_name_no_winner_however_alike_they_are():
    _, table, verdicts = summary_of({"a": [1, 1, 1], "b": [2, 2, 2]})
    assert "needs at least 4 seeds" in verdicts["cohesion"]
    assert set(table["verdict"]) == {"level"}


def test_those_that_overlap_are_named_together():
    values = {"a": [11, 13, 15, 17, 19], "b": [10, 12, 14, 16, 18], "c": [1, 2, 3, 4, 5]}
    verdict = summary_of(values)[2]["cohesion"]
    assert verdict == "No winner: [a] and [b] cannot be told apart; 1 other is behind."


def test_an_infeasible_run_ranks_last_and_a_failed_one_is_counted():
    _, table, _ = summary_of({"a": [INFEASIBLE] * 6, "b": [1, 1, 1, 1, 1, FAILED]})
    counts = table[["verdict", "done", "infeasible", "failed"]].values.tolist()
    assert counts == [["behind", 6, 6, 0], ["best", 5, 0, 1]]


def test_the_overall_verdict_leaves_out_what_did_not_run_everywhere():
    first = {"a": [4, 5, 6], "b": [1, 2, 3], "c": [7, 8, 9]}
    second = {"a": [0.4, 0.5, 0.6], "b": [0.1, 0.2, 0.3], "c": [FAILED] * 3}
    verdict = summary_of(first, second)[2][OVERALL]
    assert verdict.startswith("The best is [a]")
    assert verdict.endswith("some problem: [c].")


def test_hypervolumes_of_different_objectives_are_not_compared():
    names = ("cohesion", "disagreement")
    values = {"a": [1] * 6, "b": [2] * 6}
    _, table, verdicts = summary_of(values, own=lambda number: {"objectives": names[number]})
    assert verdicts["cohesion"].startswith("Not compared")
    assert table["p"].isna().all()


def test_names_in_heat_maps_are_text_and_never_formulas():
    plan, table, _ = summary_of({r"$\nonsense{$": [1], "班": [FAILED]})
    maps = draw_maps(plan, table)
    assert set(maps) == {"maps/hypervolume.png", "maps/front_size.png", "maps/seconds.png"}
    assert all(picture.startswith(b"\x89PNG") for picture in maps.values())
