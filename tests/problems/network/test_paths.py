"""Every way to find distances agrees with networkx, and with the others to the last bit."""

import os

import networkx as nx
import numpy as np
import pytest

from problems.network import dijkstra, hub_labels, label_cache, shortest_paths
from problems.network.graph import Ties

SHAPES = {
    "random": lambda: nx.gnm_random_graph(150, 500, seed=1),
    "scattered": lambda: nx.gnm_random_graph(150, 110, seed=2),
    "hubs": lambda: nx.barabasi_albert_graph(150, 2, seed=3),
    "chain": lambda: nx.path_graph(150),
    "grid": lambda: nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12)),
    "complete": lambda: nx.complete_graph(40),
    "no ties": lambda: nx.empty_graph(40),
}
WEIGHTS = {
    "real": lambda random, count: random.random(count),
    "equal": lambda random, count: np.full(count, 0.1),
    "many zeros": lambda random, count: random.integers(0, 3, count) / 3,
    "kilometres": lambda random, count: random.uniform(100, 20_000, count),
}


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(label_cache, "cache_folder", lambda: tmp_path)
    return tmp_path / "networks"


@pytest.fixture
def large(monkeypatch):
    """Treat every network as large, and as worth its labels."""
    monkeypatch.setattr(shortest_paths, "SMALL_WORK", 0)
    monkeypatch.setattr(shortest_paths, "LABEL_SHARE", 100)


def make(shape="hubs", weights="real"):
    graph, random = SHAPES[shape](), np.random.default_rng(0)
    one, other = np.array(graph.edges, np.int64).reshape(-1, 2).T
    weight = WEIGHTS[weights](random, len(one))
    ties, _ = Ties.merged(len(graph), one, other, weight, np.zeros(len(one)))
    return ties, random.permutation(len(graph))[:37]


def by_networkx(ties, among):
    graph = nx.empty_graph(ties.nodes)
    graph.add_weighted_edges_from(zip(ties.first, ties.second, ties.weight, strict=True))
    rows = [nx.single_source_dijkstra_path_length(graph, source) for source in among]
    return np.array([[row.get(target, np.inf) for target in among] for row in rows])


def forbid(monkeypatch, name):
    monkeypatch.setattr(shortest_paths, name, lambda *_: pytest.fail(f"{name} was called"))


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_all_methods_match_networkx_and_each_other(shape, weights):
    ties, among = make(shape, weights)
    rounded = shortest_paths.on_grid(ties)
    searched = dijkstra.by_dijkstra(rounded, among)
    looked_up = hub_labels.by_labels(hub_labels.build_labels(rounded.neighbours(), 10**9), among)
    np.testing.assert_allclose(searched, by_networkx(ties, among), rtol=1e-12, atol=1e-12)
    np.testing.assert_array_equal(searched, looked_up)
    np.testing.assert_array_equal(searched, dijkstra.by_scipy(rounded, among))


def test_a_small_network_needs_no_kernel_and_leaves_no_file(monkeypatch, cache):
    for name in ("by_dijkstra", "build_labels", "by_labels"):
        forbid(monkeypatch, name)
    ties, among = make("scattered", "many zeros")
    np.testing.assert_allclose(shortest_paths.shortest_paths(ties, among), by_networkx(ties, among))
    assert not cache.exists()


def test_a_later_problem_on_the_same_network_reuses_the_labels(large, monkeypatch):
    ties, among = make()
    shortest_paths.shortest_paths(ties, among)
    forbid(monkeypatch, "build_labels")
    forbid(monkeypatch, "by_dijkstra")
    others = np.arange(20)
    np.testing.assert_allclose(
        shortest_paths.shortest_paths(ties, others), by_networkx(ties, others)
    )


def test_a_changed_weight_gets_labels_of_its_own(large, cache):
    ties, among = make()
    shortest_paths.shortest_paths(ties, among)
    ties.weight[0] = 0
    np.testing.assert_allclose(shortest_paths.shortest_paths(ties, among), by_networkx(ties, among))
    assert len(list(cache.iterdir())) == 2


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:999], lambda data: data[:-999] + b"?" + data[-998:]],
    ids=["emptied", "cut short", "one byte"],
)
def test_damaged_labels_are_built_again(large, cache, damage):
    ties, among = make()
    first = shortest_paths.shortest_paths(ties, among)
    (file,) = cache.iterdir()
    damaged = damage(file.read_bytes())
    file.write_bytes(damaged)
    np.testing.assert_array_equal(shortest_paths.shortest_paths(ties, among), first)
    assert file.read_bytes() != damaged


def test_a_cache_that_cannot_be_written_does_no_harm(large, cache):
    cache.write_text("in the way")
    ties, among = make()
    np.testing.assert_allclose(shortest_paths.shortest_paths(ties, among), by_networkx(ties, among))


def test_the_cache_drops_the_oldest_labels_when_it_is_full(large, cache, monkeypatch):
    shortest_paths.shortest_paths(*make("complete"))
    (old,) = cache.iterdir()
    os.utime(old, (0, 0))
    monkeypatch.setattr(label_cache, "MOST_BYTES", old.stat().st_size)
    shortest_paths.shortest_paths(*make("no ties"))
    (kept,) = cache.iterdir()
    assert kept != old


def test_labels_over_budget_give_way_to_dijkstra_and_are_not_tried_again(large, monkeypatch):
    ties, among = make("random")
    monkeypatch.setattr(shortest_paths, "LABEL_SHARE", 0.01)
    with monkeypatch.context() as patch:
        forbid(patch, "by_labels")
        searched = shortest_paths.shortest_paths(ties, among)
        forbid(patch, "build_labels")
        shortest_paths.shortest_paths(ties, among)
    monkeypatch.setattr(shortest_paths, "LABEL_SHARE", 100)
    forbid(monkeypatch, "by_dijkstra")
    np.testing.assert_array_equal(shortest_paths.shortest_paths(ties, among), searched)


def test_labels_that_outgrow_their_room_are_given_up(monkeypatch):
    monkeypatch.setattr(hub_labels, "MOST_SLOTS", 500)
    assert hub_labels.build_labels(make("random")[0].neighbours(), 10**9) is None


def test_one_huge_weight_does_not_blur_the_small_ones(large):
    ties, among = make("chain")
    ties.weight[-1] = 1e15
    found = shortest_paths.shortest_paths(ties, among)
    np.testing.assert_allclose(found, by_networkx(ties, among), rtol=1e-12)
