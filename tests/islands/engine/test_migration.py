"""Topologies and the policies of migration."""

import networkx as nx
import numpy as np
import pytest

from cluster.inline import InlineWorkers
from islands.engine import migration
from islands.engine.island import Island, Population
from islands.engine.settings import Settings
from tests.searches import evolved, example

RANDOM = np.random.default_rng(0)


def routes(topology, count):
    graph = nx.empty_graph(count, nx.DiGraph)
    for island in range(count):
        senders = migration.senders(topology, Island(island, {}), count, seed=0)
        graph.add_edges_from((sender, island) for sender in senders)
    return graph


def numbered(*numbers):
    column = np.array(numbers)[:, None]
    return Population(column, np.column_stack([column, np.zeros(len(numbers))]))


@pytest.mark.parametrize(
    ("topology", "shape"),
    [
        ("ring", nx.cycle_graph(12, nx.DiGraph)),
        ("full", nx.complete_graph(12, nx.DiGraph)),
        ("torus", nx.grid_2d_graph(3, 4, periodic=True).to_directed()),
        ("none", nx.empty_graph(12, nx.DiGraph)),
    ],
)
def test_a_topology_has_its_shape(topology, shape):
    assert nx.is_isomorphic(routes(topology, 12), shape)


@pytest.mark.parametrize("topology", ["ring", "full", "torus", "random"])
@pytest.mark.parametrize("count", [1, 2, 7])
def test_every_island_hears_from_another_and_never_from_itself(topology, count):
    graph = routes(topology, count)
    assert not nx.number_of_selfloops(graph)
    assert all(bool(degree) == (count > 1) for _, degree in graph.in_degree)


def test_a_large_full_topology_delivers_only_the_best():
    sent = {island: numbered(100 - island) for island in range(50)}
    arriving = migration.arrivals(Settings(islands=50, topology="full"), sent, [Island(0, {})])
    assert arriving[0][0].solutions.ravel().tolist() == list(range(51, 59))


def test_selection_and_replacement_follow_their_policies():
    population, best = numbered(*range(20)), numbered(-2, -1, 0, 1)
    usual = Settings(migrants=3)
    chance = Settings(migrants=3, selection="random", replacement="random")
    chosen, drawn = (migration.emigrants(s, best, population, RANDOM) for s in (usual, chance))
    assert chosen.solutions.ravel().tolist() == [-2, -1, 0]
    assert len(set(drawn.solutions.ravel()) & set(range(20))) == 3
    assert migration.residents(usual, population, 3, RANDOM).size == 20
    assert migration.residents(chance, population, 3, RANDOM).size == 17
    assert migration.residents(chance, population, 64, RANDOM).size == 10


@pytest.mark.parametrize("algorithm", ["nsga2", "moca", "ga", "aco"])
@pytest.mark.parametrize("replacement", ["worst", "random"])
def test_what_one_island_finds_reaches_the_others_only_by_migration(algorithm, replacement):
    def best_by_epoch_and_island(topology):
        history = evolved(
            example("departments"),
            algorithm=algorithm,
            objectives="disagreement",
            local_search=False,
            population=4,
            generations=2,
            migration_interval=1,
            topology=topology,
            replacement=replacement,
        ).history_table()
        return history["best.disagreement"].to_numpy().reshape(2, 4)

    shared, isolated = best_by_epoch_and_island("full"), best_by_epoch_and_island("none")
    assert shared[1].min() >= shared[0].max() - 1e-12
    assert isolated[1].min() < isolated[0].max()


class Shuffled(InlineWorkers):
    """Finishes tasks in a random order, as a cluster might."""

    def collect(self, timeout):
        self._queue.rotate(int(RANDOM.integers(len(self._queue))))
        return super().collect(timeout)


@pytest.mark.parametrize("topology", ["full", "random"])
def test_islands_that_run_ahead_give_the_same_front_in_any_order(topology):
    settings = {"generations": 11, "migration_interval": 2, "topology": topology, "islands": 5}
    in_order = evolved(example("departments"), **settings)
    shuffled = evolved(example("departments"), Shuffled(), **settings)
    assert (shuffled.front.solutions == in_order.front.solutions).all()
    assert (shuffled.moves, shuffled.generations) == (in_order.moves, 11)


def test_a_generation_is_as_much_work_whatever_the_migration_interval():
    often, seldom = (
        evolved(example("departments"), generations=16, migration_interval=interval).moves
        for interval in (1, 16)
    )
    assert often == pytest.approx(seldom, rel=0.25)
