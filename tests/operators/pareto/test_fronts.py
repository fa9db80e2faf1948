"""Sorting, crowding, the archive and thinning, against moocore and plain loops."""

import moocore
import numpy as np
import pytest

from operators.pareto.archive import front_rows
from operators.pareto.sorting import best_first
from operators.pareto.subset_selection import selected_rows
from operators.pareto.thinning import thinned_rows


def feasible(points):
    return np.column_stack([points, np.zeros(len(points))]).astype(float)


def on_a_sphere(count, objectives, seed):
    points = np.abs(np.random.default_rng(seed).normal(size=(count, objectives)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize("objectives", [2, 3, 5])
@pytest.mark.parametrize("seed", range(3))
def test_rows_come_in_moocores_order_of_fronts_and_repeats_follow(objectives, seed):
    points = np.random.default_rng(seed).integers(6, size=(300, objectives))
    order, distinct = best_first(feasible(points)), len(np.unique(points, axis=0))
    assert sorted(order) == list(range(300))
    assert len(np.unique(points[order[:distinct]], axis=0)) == distinct
    for rows in (order[:distinct], order[distinct:]):
        assert (np.diff(moocore.pareto_rank(points)[rows]) >= 0).all()


def test_a_smaller_violation_wins_whatever_the_objectives():
    scores = np.array([[0, 0, 2], [9, 9, 0], [5, 5, 1], [1, 9, 1], [8, 8, 0]], float)
    assert best_first(scores).tolist() in ([4, 1, 2, 3, 0], [4, 1, 3, 2, 0])


@pytest.mark.parametrize("seed", range(3))
def test_crowding_is_the_sum_of_scaled_gaps_between_neighbours(seed):
    points = np.random.default_rng(seed).random((80, 3))
    fronts, crowding = moocore.pareto_rank(points), np.zeros(80)
    for front in set(fronts):
        rows = np.flatnonzero(fronts == front)
        for column in points.T:
            order = rows[np.argsort(column[rows])]
            crowding[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / np.ptp(column[rows])
            crowding[order[[0, -1]]] = np.inf
    ranked, expected = best_first(feasible(points)), np.lexsort((-crowding, fronts))
    np.testing.assert_array_equal(fronts[ranked], fronts[expected])
    np.testing.assert_allclose(crowding[ranked], crowding[expected])


def test_repeated_scores_survive_last():
    assert best_first(feasible([[0, 0], [0, 0], [5, 5]])).tolist() == [0, 2, 1]


@pytest.mark.parametrize("objectives", [1, 2, 4, 7])
@pytest.mark.parametrize("seed", range(3))
def test_the_archive_holds_each_non_dominated_point_once(objectives, seed):
    points = (on_a_sphere(1500, objectives, seed) * 12).round()
    kept = points[front_rows(feasible(points), 0, 1e-11)]
    expected = np.unique(moocore.filter_dominated(points), axis=0) if objectives > 1 else [[12]]
    assert sorted(kept.tolist()) == np.array(expected).tolist()


def test_rounding_error_makes_no_new_point():
    scores = feasible([[0.3 + 0.7 - 0.1, 2], [0.9, 1], [0.9, 1 - 1e-16]])
    assert front_rows(scores, 0, 1e-11).tolist() == [1]


def test_only_the_least_violation_is_kept():
    scores = np.array([[0, 0, 3], [5, 1, 2], [1, 5, 2], [-9, -9, 4]], float)
    assert front_rows(scores, 0, 1e-11).tolist() == [1, 2]


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_thinning_keeps_the_extremes_and_more_volume_than_chance(objectives):
    points = on_a_sphere(600, objectives, 0)
    kept = points[thinned_rows(points, 40)]
    assert len(kept) == 40
    assert (kept.min(axis=0) == points.min(axis=0)).all()
    corner = np.full(objectives, 1.1)
    assert moocore.hypervolume(kept, ref=corner) > moocore.hypervolume(points[:40], ref=corner)


def test_a_front_can_be_thinned_to_fewer_points_than_objectives():
    assert len(thinned_rows(on_a_sphere(30, 4, 0), 1)) == 1


@pytest.mark.parametrize("objectives", [3, 4, 6])
def test_selection_by_volume_keeps_what_must_stay_and_more_volume_than_thinning(objectives):
    points, corner = on_a_sphere(600, objectives, 0), np.full(objectives, 1.1)
    rows = selected_rows(points, 60, first=[7])
    assert len(set(rows)) == 60
    assert {7, *points.argmin(axis=0)} <= set(rows)
    thinned = points[thinned_rows(points, 60, first=[7])]
    assert moocore.hypervolume(points[rows], ref=corner) > moocore.hypervolume(thinned, ref=corner)
