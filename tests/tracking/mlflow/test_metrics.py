import pytest

from tests.tracking.outcomes import history_rows
from tracking.mlflow.metrics import MetricSeries, safe_key


def steps(points, key):
    return [point.step for point in points if point.key == key]


def test_many_islands_and_epochs_keep_the_volume_small_and_the_overall_series_whole():
    points = list(MetricSeries().points(history_rows(130, islands=64)))
    assert steps(points, "hypervolume") == list(range(1, 131))
    assert steps(points, "island_7/hypervolume") == [*range(1, 101), 110, 120, 130]
    assert steps(points, "islands/hypervolume_median") == steps(points, "island_7/hypervolume")
    assert not steps(points, "island_8/hypervolume")


def test_work_is_summed_over_islands_even_when_they_come_apart():
    series, rows = MetricSeries(), history_rows(2)
    list(series.points(rows[:2]))
    assert {point.key: point.value for point in series.points([rows[2]])}["evaluations"] == 300


def test_a_value_that_is_not_finite_is_left_out():
    (row,) = history_rows(1, islands=1)
    row |= {"overall.best.cohesion": float("inf"), "overall.hypervolume": None}
    keys = {point.key for point in MetricSeries().points([row])}
    assert keys & {"best.cohesion", "hypervolume", "front_size"} == {"front_size"}


@pytest.mark.parametrize("name", ["best.depth.Équipe 1", "island_0/front_size", "front.csv"])
def test_a_good_key_is_kept(name):
    assert safe_key(name) == name


def test_bad_keys_stay_apart_and_inside_their_folder():
    assert safe_key("cost $") != safe_key("cost %")
    assert not {"", ".."} & set(safe_key("/../a//b").split("/"))
